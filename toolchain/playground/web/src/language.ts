// The colours that need no check: comments, strings, formulas, numbers and keywords.
import { HighlightStyle, LanguageSupport, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { StringStream } from "@codemirror/language";
import { tags } from "@lezer/highlight";

const KEYWORDS = new Set(
  `sort term def axiom theorem delimiter prefix infixl infixr notation coercion import input output do
   pub abstract local pure strict provable free prec`.split(/\s+/),
);
const ATOM = /^[\w!%&*/:<=>?^~+.@-]+/;

interface State {
  within: "code" | "formula" | "string";
  /** How many brackets are open. Keywords stand outside them. */
  depth: number;
}

function inCode(stream: StringStream, state: State): string | null {
  if (stream.match(/^--.*/)) {
    return "comment";
  }
  if (stream.match(ATOM)) {
    const word = stream.current();
    const isKeyword = state.depth === 0 && KEYWORDS.has(word);
    return isKeyword ? "keyword" : /^\d/.test(word) ? "number" : null;
  }
  const character = stream.next() ?? "";
  if (character === "$") {
    state.within = "formula";
    return "quote";
  }
  if (character === '"') {
    state.within = "string";
    return "string";
  }
  if ("([{".includes(character)) {
    state.depth += 1;
  } else if (")]}".includes(character)) {
    state.depth = Math.max(0, state.depth - 1);
  } else if (character === ";") {
    state.depth = 0;
  }
  return null;
}

function token(stream: StringStream, state: State): string | null {
  if (state.within === "code") {
    return inCode(stream, state);
  }
  const isFormula = state.within === "formula";
  if (stream.match(isFormula ? /^[^$]+/ : /^([^"\\]|\\.?)+/)) {
    return isFormula ? null : "string";
  }
  stream.next();
  state.within = "code";
  return isFormula ? "quote" : "string";
}

const language = StreamLanguage.define<State>({
  startState: () => ({ within: "code", depth: 0 }),
  token,
  languageData: { commentTokens: { line: "--" } },
});

const style = HighlightStyle.define([
  { tag: tags.comment, class: "comment" },
  { tag: tags.keyword, class: "keyword" },
  { tag: tags.number, class: "number" },
  { tag: tags.quote, class: "dollar" },
  { tag: tags.string, class: "string" },
]);

export const mm1 = new LanguageSupport(language, syntaxHighlighting(style));
