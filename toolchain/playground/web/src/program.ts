// Loads what a worker runs.
import { inflate } from "./compression";
import type { Program } from "./protocol";

async function download(address: string): Promise<Blob> {
  const response = await fetch(address);
  if (!response.ok) {
    throw new Error(`the server answers ${response.status} for ${address}`);
  }
  return response.blob();
}

export async function loadProgram(): Promise<Program> {
  if (location.protocol === "file:") {
    throw new Error("a browser gives a file no WebAssembly; serve its folder, as with python3 -m http.server");
  }
  const [module, library] = await Promise.all([
    // Streaming would need a server that knows the type of a .wasm file.
    download(BUILT.module).then(async (blob) => WebAssembly.compile(await blob.arrayBuffer())),
    download(BUILT.library).then((blob) => inflate(blob, Infinity)),
  ]);
  return { module, library };
}
