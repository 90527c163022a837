// The files that the tutorial builds up.

/** The tutorial's blocks name their file after `mm1`, but for those of its first. */
const FIRST_FILE = "nat";
const HEADING_OR_BLOCK = /^## ([^\n]+)$|^```mm1 ?(\w*)\n(.*?)^```$/gms;

/** Each by its file's name. The tutorial's headings become comments. */
export function examplesOf(tutorial: string): Map<string, string> {
  const examples = new Map<string, string>();
  let comment = "";
  for (const [, heading, stem, code] of tutorial.matchAll(HEADING_OR_BLOCK)) {
    if (heading !== undefined) {
      comment = `-- ${heading}\n`;
      continue;
    }
    const name = `${stem || FIRST_FILE}.mm1`;
    const before = examples.has(name) ? `${examples.get(name)}\n` : "";
    examples.set(name, before + comment + code);
    comment = "";
  }
  return examples;
}
