// Takes the files that are dropped or chosen. A pair is verified, and an MM1 file is opened.
import { type Tone, showFailure, showNotice } from "./panel";
import type { Bytes, Outcome, Program } from "./protocol";
import { Runner } from "./runner";
import { LONGEST_TEXT } from "./sharing";
import { type Workbench, forgetLink } from "./workbench";

const LONGEST_FILE = 256 << 20;

const VERDICTS: Record<Outcome["verdict"], [Tone, string]> = {
  valid: ["good", "proves"],
  invalid: ["error", "does not prove"],
  sorry: ["warning", "leaves a gap in the proof of"],
  limit: ["warning", "is too large to check here against"],
};

async function read(file: File, mostBytes: number): Promise<Bytes> {
  if (file.size > mostBytes) {
    throw new Error(`${file.name} has more than ${mostBytes >> 20} MiB; use the mm0 command`);
  }
  return new Uint8Array(await file.arrayBuffer());
}

export class Inbox {
  readonly #program: Promise<Program>;
  readonly #workbench: Workbench;
  /** Half a pair, which waits for the other. */
  #half: { spec?: File; proofs?: File } = {};

  constructor(program: Promise<Program>, workbench: Workbench) {
    this.#program = program;
    this.#workbench = workbench;
  }

  async take(files: File[]): Promise<void> {
    const named = (pattern: RegExp) => files.filter((file) => pattern.test(file.name));
    const sources = named(/\.mm1$/i);
    const specs = named(/\.mm0$/i);
    const proofs = named(/\.mm[bu]$/i);
    try {
      if (sources.length + specs.length + proofs.length < files.length || specs.length > 1 || proofs.length > 1) {
        throw new Error("Give one .mm0 with its .mmb or .mmu to verify, or an .mm1 to edit.");
      }
      for (const source of sources) {
        await this.#open(source);
      }
      if (specs[0] || proofs[0]) {
        await this.#match(specs[0] ?? this.#half.spec, proofs[0] ?? this.#half.proofs);
      }
    } catch (error) {
      showFailure("The files were not checked", error);
    }
  }

  async #open(source: File): Promise<void> {
    const text = new TextDecoder().decode(await read(source, LONGEST_TEXT));
    forgetLink();
    this.#workbench.open(this.#workbench.shelf.add(source.name.replace(/\.mm1$/i, ""), text));
  }

  async #match(spec?: File, proofs?: File): Promise<void> {
    if (!spec || !proofs) {
      this.#half = { spec, proofs };
      return showNotice("busy", `Now give the ${spec ? ".mmb" : ".mm0"} that goes with ${(spec ?? proofs)?.name}`);
    }
    this.#half = {};
    showNotice("busy", `Verifying ${proofs.name}…`);
    const { verdict, text } = await this.#verify(spec, proofs);
    const [tone, verb] = VERDICTS[verdict];
    showNotice(tone, `${proofs.name} ${verb} ${spec.name}`, text);
  }

  /** A worker of its own leaves the editor's check alone, and gives its memory back. */
  async #verify(spec: File, proofs: File): Promise<Outcome> {
    const inputs = [spec.name, await read(spec, LONGEST_FILE), proofs.name, await read(proofs, LONGEST_FILE)];
    const runner = new Runner({ ...(await this.#program), library: new Uint8Array() });
    try {
      return (await runner.call({ name: "verify", inputs })).answer;
    } finally {
      runner.end("it has finished");
    }
  }
}

/** This comes before the editor, which would insert the files as text. */
export function watchDrops(take: (files: File[]) => void): void {
  const listen = (type: "dragover" | "dragleave" | "drop") => {
    const handle = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) {
        return;
      }
      event.preventDefault();
      event.stopPropagation();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") {
        take([...event.dataTransfer.files]);
      }
    };
    addEventListener(type, handle, { capture: true });
  };
  listen("dragover");
  listen("dragleave");
  listen("drop");
}
