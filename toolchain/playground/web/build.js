// node build.js MODULE FOLDER: writes the page around a WebAssembly module. `cargo xtask playground` runs it.
import { build } from "esbuild";
import assert from "node:assert";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { argv } from "node:process";
import { deflateSync } from "node:zlib";

const [modulePath, folder] = argv.slice(2);
const OPTIONS = { bundle: true, minify: true, target: "es2022" };

async function bundle(entry, format) {
  const { outputFiles } = await build({ ...OPTIONS, entryPoints: [entry], format, write: false });
  return outputFiles[0].text;
}

/** The module compiles the library once here, so that no visitor has to wait for it. */
async function compileLibrary(module) {
  const { Engine } = await import(`data:text/javascript,${encodeURIComponent(await bundle("src/engine.ts", "esm"))}`);
  const engine = new Engine(await globalThis.WebAssembly.compile(module), () => {});
  const takeSnapshot = () => engine.call({ name: "snapshot" }).files[0];
  engine.call({ name: "start", inputs: [""] });
  let report;
  do {
    report = engine.call({ name: "check", inputs: ['import "mm0:library";'] }).answer;
  } while (report.verdict === "unfinished");
  if (report.verdict !== "passed") {
    throw new Error(`the library does not compile:\n${report.remarks.map((remark) => remark.message).join("\n")}`);
  }
  // One that cannot be read would only make the page slow, so no test would notice.
  const snapshot = takeSnapshot();
  engine.call({ name: "start", inputs: [snapshot] });
  assert(snapshot.length > 0 && Buffer.compare(takeSnapshot(), snapshot) === 0, "the snapshot cannot be read back");
  return snapshot;
}

/** A browser's cache must not mix the files of two builds, so their names have their hashes. */
function writeAsset(stem, extension, bytes) {
  const name = `${stem}-${createHash("sha256").update(bytes).digest("hex").slice(0, 12)}.${extension}`;
  writeFileSync(join(folder, name), bytes);
  return name;
}

function writeLicences(inputs) {
  const packages = new Set(inputs.flatMap((input) => /^node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const notice = (path) => `${path.replace("node_modules/", "")}\n\n${readFileSync(join(path, "LICENSE"), "utf8")}`;
  const own = `MM0 in Rust\n\n${readFileSync("../../../LICENSE", "utf8")}`;
  writeFileSync(join(folder, "licences.txt"), [own, ...[...packages].sort().map(notice)].join("\n\n"));
}

const module = readFileSync(modulePath);
const built = {
  module: writeAsset("mm0", "wasm", module),
  library: writeAsset("library", "bin", deflateSync(await compileLibrary(module))),
  worker: await bundle("src/worker.ts", "iife"),
  tutorial: readFileSync("../../../docs/tutorial.md", "utf8"),
};
const { metafile } = await build({
  ...OPTIONS,
  entryPoints: ["src/main.ts"],
  outfile: join(folder, "playground.js"),
  define: { BUILT: JSON.stringify(built) },
  metafile: true,
});
writeLicences(Object.keys(metafile.inputs));
for (const name of ["index.html", "page.css", "editor.css", "icon.svg"]) {
  copyFileSync(join("static", name), join(folder, name));
}
