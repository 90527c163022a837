// Hover and completion, from the compiler.
import { type CompletionContext, type CompletionResult, autocompletion } from "@codemirror/autocomplete";
import type { Extension } from "@codemirror/state";
import { type Tooltip, hoverTooltip } from "@codemirror/view";
import type { Checker } from "./checker";
import { make } from "./dom";
import type { Description } from "./protocol";

/** Of Markdown, only code is set apart, and a link is left as its words. */
function prose(markdown: string): HTMLElement {
  const piece = (text: string, index: number) =>
    index % 2 === 1 ? make("code", "", text) : text.replace(/\[([^[\]]*)\]\([^()]*\)/g, "$1");
  return make("p", "", ...markdown.split(/`+/).map(piece));
}

function describe({ statement, doc }: Description): HTMLElement {
  const card = make("div", "description", make("pre", "", statement));
  if (doc.trim()) {
    card.append(prose(doc.trim()));
  }
  return card;
}

async function hover(checker: Checker, offset: number): Promise<Tooltip | null> {
  const found = (await checker.ask({ name: "hover", offset }))?.answer;
  if (!found?.statement) {
    return null;
  }
  return { pos: found.from, end: found.to, create: () => ({ dom: describe(found) }) };
}

async function complete(checker: Checker, context: CompletionContext): Promise<CompletionResult | null> {
  if (!context.explicit && !context.matchBefore(/[A-Za-z_][\w-]*/)) {
    return null;
  }
  const found = (await checker.ask({ name: "complete", offset: context.pos }))?.answer;
  if (!found) {
    return null;
  }
  const options = found.options.map((option) => ({
    label: option.name,
    detail: option.kind,
    info: option.statement ? () => describe(option) : undefined,
  }));
  // The compiler has chosen and ranked them.
  return { from: found.from, options, filter: false };
}

export function assistance(checker: Checker): Extension {
  return [
    hoverTooltip((_, offset) => hover(checker, offset), { hideOnChange: true }),
    autocompletion({ override: [(context) => complete(checker, context)], icons: false }),
  ];
}
