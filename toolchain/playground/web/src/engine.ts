// Calls the WebAssembly module, in a worker or in the build.
import type { Answers, Bytes, Call, Reply, Task } from "./protocol";

type Exports = Record<Task, (offset: number) => void> & {
  memory: WebAssembly.Memory;
  input(length: number): number;
};

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** It is of no more use once a call has thrown. */
export class Engine {
  readonly #exports: Exports;
  #outputs: Bytes[] = [];
  #panic?: string;

  constructor(module: WebAssembly.Module, reached: (offset: number) => void) {
    const host = {
      milliseconds: () => performance.now(),
      output: (address: number, length: number) => this.#outputs.push(this.#view(address, length).slice()),
      panicked: (address: number, length: number) => (this.#panic = decoder.decode(this.#view(address, length))),
      reached,
    };
    this.#exports = new WebAssembly.Instance(module, { host }).exports as unknown as Exports;
  }

  call<T extends Task>({ name, offset = 0, inputs = [] }: Call<T>): Reply<T> {
    try {
      for (const input of inputs) {
        const bytes = typeof input === "string" ? encoder.encode(input) : input;
        this.#view(this.#exports.input(bytes.length), bytes.length).set(bytes);
      }
      this.#exports[name](offset);
    } catch (trap) {
      throw new Error(this.#explain(trap), { cause: trap });
    }
    const [json, ...files] = this.#outputs.splice(0);
    return { answer: JSON.parse(decoder.decode(json)) as Answers[T], files };
  }

  #view(address: number, length: number): Bytes {
    return new Uint8Array(this.#exports.memory.buffer, address, length);
  }

  #explain(trap: unknown): string {
    const text = String(trap);
    if (this.#panic !== undefined) {
      return `the compiler has a bug: ${this.#panic}`;
    }
    // Browsers differ in the class of this error, and in its words.
    if (/call stack|recursion/i.test(text)) {
      return "this recurses too deeply for a browser's stack\nhelp: the mm0 command has room for more";
    }
    // Only the allocator aborts without a panic.
    if (/unreachable/i.test(text)) {
      return "this takes more memory than the playground has\nhelp: the mm0 command has room for more";
    }
    return `the compiler has crashed: ${text}`;
  }
}
