// Search, and links and boxes in the formulas of a proof. The pages can be read without it.
"use strict";

/** @typedef {[name: string, kind: string, file?: string]} Name */
/** @typedef {[formula: string, comment: string]} Texts */

const MOST_RESULTS = 40;
const DEEPEST_INDENT = 12;
const pages = new URL(".", /** @type {HTMLScriptElement} */ (document.currentScript).src);
const input = /** @type {HTMLInputElement} */ (document.getElementById("search"));
const results = /** @type {HTMLElement} */ (document.getElementById("results"));

/** @type {Name[]} */
let names = [];
/** @type {Texts[]} */
let texts = [];
/** The same in lower case. @type {{ names: string[], texts: string[] }} */
const folded = { names: [], texts: [] };
let wantsFirst = false;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(string | Node)[]} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} part */
function load(part) {
  document.head.append(Object.assign(document.createElement("script"), { src: new URL(`search.${part}.js`, pages) }));
}

/**
 * The places of the declarations that fit, best first.
 * @param {string} query
 */
function find(query) {
  const whole = query.toLowerCase();
  const words = whole.split(/\s+/);
  // Metamath's labels have dashes and dots where names have underscores.
  const label = whole.replace(/[-.]/g, "_");
  /** @type {number[][]} */
  const ranks = [[], [], [], [], [], []];
  folded.names.forEach((name, place) => {
    const text = folded.texts[place] ?? "";
    const at = /\w/.test(whole[0]) ? name.indexOf(label) : -1;
    if (names[place][0] === query) ranks[0].push(place);
    else if (name === label || name === `_${label}` || text.startsWith(`${whole}\n`)) ranks[1].push(place);
    else if (at >= 0) ranks[at === 0 ? 2 : 3].push(place);
    else if (text.includes(whole)) ranks[4].push(place);
    else if (words.every((word) => name.includes(word) || text.includes(word))) ranks[5].push(place);
  });
  for (const rank of ranks.slice(2, 4)) rank.sort((first, second) => names[first][0].length - names[second][0].length);
  return ranks.flat();
}

/** @param {number} place */
function result(place) {
  const [name, kind, file] = names[place];
  const [formula, comment] = texts[place] ?? ["", ""];
  const heading = element("span", "", element("span", `kind ${kind}`, kind), " ", element("b", "", name), " ");
  heading.append(element("code", "", formula));
  const link = element("a", "", heading, element("small", "", comment));
  link.href = new URL(file ?? `${name}.html`, pages).href;
  return link;
}

function search() {
  const query = input.value.trim();
  results.hidden = query === "";
  if (results.hidden) return;
  const found = find(query);
  const rest = found.length - MOST_RESULTS;
  results.replaceChildren(...found.slice(0, MOST_RESULTS).map(result));
  if (rest > 0) results.append(element("p", "note", `and ${rest} more`));
  if (found.length === 0) results.append(element("p", "note", texts.length > 0 ? "Nothing fits." : "Searching…"));
  if (wantsFirst) results.querySelector("a")?.click();
}

/** @param {KeyboardEvent} event */
function press(event) {
  const stops = [input, ...results.querySelectorAll("a")];
  const here = stops.findIndex((stop) => stop === document.activeElement);
  if (event.key === "/" && here !== 0) input.select();
  else if (here < 0) return;
  else if (event.key === "ArrowDown") stops[Math.min(here + 1, stops.length - 1)].focus();
  else if (event.key === "ArrowUp") stops[Math.max(here - 1, 0)].focus();
  else if (event.key === "Escape") results.hidden = true;
  else if (event.key === "Enter" && here === 0) {
    // The names may not be here yet.
    wantsFirst = names.length === 0;
    results.querySelector("a")?.click();
  } else return;
  event.preventDefault();
}

/**
 * Splits a formula as MM0 does, and keeps the spaces.
 * @param {string} text
 * @param {string} left
 * @param {string} right
 */
function split(text, left, right) {
  const pieces = [];
  for (let start = 0, end = 1; end <= text.length; end++) {
    if (end === text.length || left.includes(text[end - 1]) || right.includes(text[end])) {
      pieces.push(text.slice(start, end));
      start = end;
    }
  }
  return pieces;
}

/**
 * Nests the parts of a formula in boxes, as `formula.rs` does for a statement.
 * @param {(string | Node)[][]} parts
 * @param {number[]} levels Those of the breaks between the parts.
 * @param {number} edge The level of the line that the box would start.
 * @returns {HTMLElement}
 */
function box(parts, levels, edge) {
  if (levels.length === 0) return element("span", "", ...parts.flat());
  const level = Math.min(...levels);
  const made = element("span", `hang${Math.min(level, DEEPEST_INDENT) - Math.min(edge, DEEPEST_INDENT)}`);
  for (let start = 0, end = 0; end <= levels.length; end++) {
    if (end < levels.length && levels[end] !== level) continue;
    if (start > 0) made.append(" ");
    made.append(box(parts.slice(start, end + 1), levels.slice(start, end), start > 0 ? level : edge));
    start = end + 1;
  }
  return made;
}

/**
 * Sets the rows as they come near the screen, so that a long proof opens at once.
 * @param {HTMLElement} table
 */
function setProof(table) {
  /** For a term's token its page, and for a variable its class. @type {Map<string, string>} */
  const tokens = new Map(Object.entries(JSON.parse(table.dataset.tokens ?? "{}")));
  /** @param {string} piece */
  const mark = (piece) => {
    const meaning = tokens.get(piece);
    if (meaning === undefined) return piece;
    if (!meaning.endsWith(".html")) return element("var", meaning, piece);
    return Object.assign(element("a", "", piece), { href: meaning });
  };
  /** @param {string} text */
  const markAll = (text) => split(text, ` (${table.dataset.left}`, ` )${table.dataset.right}`).map(mark);
  /** @param {Element} cell */
  const set = (cell) => {
    const parts = (cell.textContent ?? "").split("\n").map(markAll);
    const levels = [...(cell.getAttribute("data-levels") ?? "")].map((digit) => parseInt(digit, 36));
    cell.replaceChildren(box(parts, levels, 0));
  };
  const watcher = new IntersectionObserver(
    (entries) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        watcher.unobserve(target);
        set(target);
      }
    },
    { rootMargin: "100% 0px" },
  );
  table.querySelectorAll("td:last-child").forEach((cell) => watcher.observe(cell));
}

document.addEventListener("names", (event) => {
  names = /** @type {CustomEvent<Name[]>} */ (event).detail;
  folded.names = names.map(([name]) => name.toLowerCase());
  search();
  wantsFirst = false;
  load("texts");
});
document.addEventListener("texts", (event) => {
  texts = /** @type {CustomEvent<Texts[]>} */ (event).detail;
  folded.texts = texts.map((both) => both.join("\n").toLowerCase());
  if (!results.hidden && !results.contains(document.activeElement)) search();
});
document.addEventListener("keydown", press);
document.addEventListener("click", (event) => {
  if (event.target instanceof Element && event.target.closest("header") === null) results.hidden = true;
});
input.addEventListener("focus", () => load("names"), { once: true });
input.addEventListener("input", search);
input.addEventListener("click", search);
if (document.activeElement === input) input.dispatchEvent(new Event("focus"));

const proof = document.getElementById("proof");
if (proof !== null) setProof(proof);
