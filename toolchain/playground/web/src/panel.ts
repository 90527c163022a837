// The panel beside the editor: the status, a notice, the goal and the messages.
import type { Diagnostic } from "@codemirror/lint";
import type { EditorView } from "@codemirror/view";
import { byId, make } from "./dom";
import { messagesOf } from "./findings";

export type Tone = "good" | "warning" | "error" | "busy";

export function showStatus(tone: Tone, text: string, canStop = false): void {
  byId("status").className = tone;
  byId("status").textContent = text;
  byId("stop").hidden = !canStop;
}

function counted(count: number, noun: string): string[] {
  return count === 0 ? [] : [`${count} ${noun}${count === 1 ? "" : "s"}`];
}

export function showVerdict(hasPassed: boolean, messages: Diagnostic[]): void {
  const count = (severity: string) => messages.filter((message) => message.severity === severity).length;
  const warnings = counted(count("warning"), "warning");
  if (hasPassed) {
    showStatus(warnings.length > 0 ? "warning" : "good", ["No errors", ...warnings].join(", "));
  } else {
    const [errors = "Errors, which the text hides"] = counted(count("error"), "error");
    showStatus("error", [errors, ...warnings].join(", "));
  }
}

export function showNotice(tone: Tone, title: string, text = ""): void {
  byId("notice").className = tone;
  byId("notice").hidden = false;
  byId("notice-title").textContent = title;
  byId("notice-text").textContent = text;
  byId("notice").scrollIntoView({ block: "nearest" });
}

export function showFailure(title: string, error: unknown): void {
  showNotice("error", title, error instanceof Error ? error.message : String(error));
}

export function hideNotice(): void {
  byId("notice").hidden = true;
}

export function showGoal(goal: string): void {
  byId("goal").textContent = goal;
}

export function showMessages(view: EditorView): void {
  const item = ({ from, severity, message }: Diagnostic, index: number) => {
    const place = make("button", "place", `Line ${view.state.doc.lineAt(from).number}`);
    place.addEventListener("click", () => {
      // An edit may have moved it since.
      const anchor = messagesOf(view.state)[index]?.from ?? 0;
      view.dispatch({ selection: { anchor }, scrollIntoView: true });
      view.focus();
    });
    return make("li", severity, place, make("pre", "", message));
  };
  byId("messages").replaceChildren(...messagesOf(view.state).map(item));
}
