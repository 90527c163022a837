// Shows a check's report in the editor: its messages, and what each name stands for.
import { type Diagnostic, forEachDiagnostic, setDiagnostics } from "@codemirror/lint";
import { type EditorState, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";
import type { Report } from "./protocol";

const setNames = StateEffect.define<DecorationSet>();

export const names = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, { effects, changes }) => effects.find((effect) => effect.is(setNames))?.value ?? old.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

/** The messages in order, where the edits since have moved them. */
export function messagesOf(state: EditorState): Diagnostic[] {
  const all: Diagnostic[] = [];
  forEachDiagnostic(state, (diagnostic, from, to) => all.push({ ...diagnostic, from, to }));
  return all.sort((first, second) => first.from - second.from);
}

/** What an unfinished check has not reached stays as it was, so that it does not flicker. */
export function showReport(view: EditorView, report: Report): void {
  const { state } = view;
  const isKept = (from: number) => report.verdict === "unfinished" && from >= report.reached;
  const isRenewed = (old: Diagnostic) => report.remarks.some(({ from }) => from === old.from);
  const keptMessages = messagesOf(state).filter((old) => isKept(old.from) && !isRenewed(old));
  const marks = report.names
    .filter(([from, to]) => from < to)
    .map(([from, to, kind]) => Decoration.mark({ class: kind }).range(from, to));
  const allNames = state.field(names).update({ filter: isKept, add: marks, sort: true });
  view.dispatch(setDiagnostics(state, [...report.remarks, ...keptMessages]), { effects: setNames.of(allNames) });
}
