// Saves the spec or the proof file of the editor's text.
import { hideNotice, showFailure, showNotice } from "./panel";
import type { Bytes } from "./protocol";
import type { Workbench } from "./workbench";

/** A browser may read the file some time after the click. */
const KEEP_MILLISECONDS = 60_000;

function save(name: string, bytes: Bytes): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_MILLISECONDS);
}

export async function download({ checker, shelf }: Workbench, extension: "mm0" | "mmb"): Promise<void> {
  const name = shelf.chosen.replace(/mm1$/, extension);
  const refusal = `${name} was not written`;
  try {
    const reply = await checker.ask({ name: "build" });
    if (!reply) {
      return showNotice("error", refusal, "The text was not checked to its end.");
    }
    const { verdict, text } = reply.answer;
    const [spec, proofs] = reply.files;
    if (!spec || !proofs) {
      return showNotice("error", refusal, text);
    }
    save(name, extension === "mm0" ? spec : proofs);
    if (text) {
      showNotice("warning", verdict === "sorry" ? "A verifier will refuse this pair" : `${name} was written`, text);
    } else {
      hideNotice();
    }
  } catch (error) {
    showFailure(refusal, error);
  }
}
