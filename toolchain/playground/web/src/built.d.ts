/** What `build.js` puts in. */
declare const BUILT: {
  /** The addresses of the WebAssembly module and of the compiled library. */
  module: string;
  library: string;
  /** The texts of the worker's script and of the tutorial. */
  worker: string;
  tutorial: string;
};
