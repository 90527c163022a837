// Ties the editor to the shelf, the checker and the panel.
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, type ViewUpdate } from "@codemirror/view";
import { Checker } from "./checker";
import { byId } from "./dom";
import { editorParts } from "./editor";
import { messagesOf, showReport } from "./findings";
import { showFailure, showGoal, showMessages, showStatus, showVerdict } from "./panel";
import type { Program, Report } from "./protocol";
import type { Shelf } from "./shelf";

export class Workbench {
  readonly checker: Checker;
  readonly shelf: Shelf;
  readonly #view: EditorView;
  readonly #parts: Extension;
  #isLoaded = false;

  constructor(program: Promise<Program>, shelf: Shelf) {
    this.shelf = shelf;
    this.checker = new Checker(program, {
      report: (report) => this.#showReport(report),
      busy: (offset) => showStatus("busy", `Checking line ${this.#view.state.doc.lineAt(offset).number}…`, true),
    });
    this.#parts = [editorParts(this.checker), EditorView.updateListener.of((update) => this.#follow(update))];
    // In a shadow root CodeMirror needs no inline styles, which the page's policy forbids.
    const root = byId("editor").shadowRoot ?? undefined;
    this.#view = new EditorView({ parent: root, root });
    void program.then(() => (this.#isLoaded = true));
  }

  open(name: string): void {
    this.shelf.chosen = name;
    byId("texts").replaceChildren(...this.shelf.names.map((own) => new Option(own, own, false, own === name)));
    byId("reset").textContent = this.shelf.original === undefined ? "Remove" : "Reset";
    this.#view.setState(EditorState.create({ doc: this.shelf.text, extensions: this.#parts }));
    this.#view.dispatch({ scrollIntoView: true });
    showGoal("");
    showMessages(this.#view);
    this.#check();
  }

  /** An example goes back to the tutorial's text, which can be undone. Any other text is removed. */
  reset(): void {
    const { original, chosen } = this.shelf;
    if (original !== undefined) {
      this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert: original } });
    } else if (confirm(`Remove ${chosen} from this browser?`)) {
      this.shelf.remove(chosen);
      forgetLink();
      this.open(this.shelf.chosen);
    }
  }

  #follow({ docChanged, selectionSet, state }: ViewUpdate): void {
    if (docChanged) {
      this.shelf.text = state.doc.toString();
      forgetLink();
      this.#check();
    }
    if (docChanged || selectionSet) {
      this.#findGoal().catch((error) => showFailure("The goal cannot be shown", error));
    }
  }

  #check(): void {
    this.checker.setText(this.#view.state.doc.toString());
    if (this.#isLoaded) {
      showStatus("busy", "Checking…");
    }
  }

  async #findGoal(): Promise<void> {
    const { doc, selection } = this.#view.state;
    const reply = await this.checker.ask({ name: "hover", offset: selection.main.head });
    const now = this.#view.state;
    if (now.doc === doc && now.selection.main.head === selection.main.head) {
      showGoal(reply?.answer?.goal ?? "");
    }
  }

  #showReport(report: Report): void {
    showReport(this.#view, report);
    showMessages(this.#view);
    if (report.verdict !== "unfinished") {
      showVerdict(report.verdict === "passed", messagesOf(this.#view.state));
    }
  }
}

/** The address must not go on showing a link to another text than the editor's. */
export function forgetLink(): void {
  if (location.hash) {
    history.replaceState(null, "", location.pathname + location.search);
  }
}
