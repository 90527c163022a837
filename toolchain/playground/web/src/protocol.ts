// What the page, the worker and the module say to each other. `../../src/lib.rs` has the module's side.

export type Bytes = Uint8Array<ArrayBuffer>;

export interface Remark {
  from: number;
  to: number;
  severity: "error" | "warning" | "info";
  message: string;
}

export type Name = [from: number, to: number, kind: string];

export interface Report {
  verdict: "passed" | "failed" | "unfinished";
  /** Where the first statement starts that has not been run. */
  reached: number;
  remarks: Remark[];
  names: Name[];
}

/** Either may be empty. */
export interface Description {
  statement: string;
  doc: string;
}

export interface Hover extends Description {
  from: number;
  to: number;
  goal: string;
}

export interface Completions {
  from: number;
  options: (Description & { name: string; kind: string })[];
}

export interface Outcome {
  verdict: "valid" | "invalid" | "sorry" | "limit";
  text: string;
}

/** The module's functions, with the JSON that each gives. */
export interface Answers {
  start: null;
  snapshot: null;
  check: Report;
  hover: Hover | null;
  complete: Completions;
  build: Outcome;
  verify: Outcome;
}

export type Task = keyof Answers;

export interface Call<T extends Task = Task> {
  name: T;
  offset?: number;
  inputs?: (string | Bytes)[];
}

export interface Reply<T extends Task = Task> {
  answer: Answers[T];
  files: Bytes[];
}

/** A worker gets this first, and then calls. */
export interface Program {
  module: WebAssembly.Module;
  library: Bytes;
}

export type News = { reply: Reply } | { reached: number } | { failure: string };
