// Starts the page, and connects its controls.
import { byId } from "./dom";
import { download } from "./download";
import { examplesOf } from "./examples";
import { Inbox, watchDrops } from "./inbox";
import { openLink, share } from "./links";
import { hideNotice, showFailure, showNotice, showStatus } from "./panel";
import { loadProgram } from "./program";
import type { Program } from "./protocol";
import { Shelf } from "./shelf";
import { Workbench, forgetLink } from "./workbench";

/** Without a program the text can still be edited and shared, and all else waits. */
const program = new Promise<Program>((resolve) => {
  loadProgram().then(resolve, (error) => {
    showStatus("error", "No compiler");
    showFailure("The compiler cannot be loaded", error);
  });
});
const shelf = new Shelf(examplesOf(BUILT.tutorial), () =>
  showNotice("warning", "This browser does not keep the text", "Share it as a link before you leave."),
);
const workbench = new Workbench(program, shelf);
const inbox = new Inbox(program, workbench);
const texts = byId<HTMLSelectElement>("texts");
const picker = byId<HTMLInputElement>("picker");

function onClick(id: string, act: () => unknown): void {
  byId(id).addEventListener("click", act);
}

onClick("reset", () => workbench.reset());
onClick("share", () => share(workbench));
onClick("open", () => picker.click());
onClick("spec", () => download(workbench, "mm0"));
onClick("proofs", () => download(workbench, "mmb"));
onClick("stop", () => workbench.checker.stop());
onClick("dismiss", hideNotice);
texts.addEventListener("change", () => {
  forgetLink();
  workbench.open(texts.value);
});
picker.addEventListener("change", () => {
  void inbox.take([...(picker.files ?? [])]);
  picker.value = "";
});
watchDrops((files) => void inbox.take(files));
addEventListener("hashchange", () => void openLink(workbench));

workbench.open(shelf.chosen);
void openLink(workbench);
