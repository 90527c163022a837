// The page's end of a worker.
import type { Call, News, Program, Reply, Task } from "./protocol";

/** The compiler stops a statement after 5 s by itself, unless the text lifts that limit. */
const LONGEST_SILENCE_SECONDS = 30;

// A worker from a blob is under the page's security policy, and can be started again without the network.
const script = URL.createObjectURL(new Blob([BUILT.worker], { type: "text/javascript" }));

/** It takes one call at a time. After one has failed, all do. */
export class Runner {
  /** Where the statement starts that the current call is at, and since when. */
  statement?: { offset: number; since: number };
  readonly #worker = new Worker(script);
  #pending?: { resolve(reply: unknown): void; reject(error: Error): void };
  #failure?: Error;
  #deadline?: number;

  constructor(program: Program) {
    this.#worker.addEventListener("message", ({ data }: MessageEvent<News>) => this.#hear(data));
    this.#worker.addEventListener("error", ({ message }) => this.end(`the worker has failed: ${message}`));
    this.#worker.postMessage(program);
  }

  call<T extends Task>(call: Call<T>): Promise<Reply<T>> {
    if (this.#failure) {
      return Promise.reject(this.#failure);
    }
    this.#worker.postMessage(call);
    this.#renewDeadline();
    return new Promise((resolve, reject) => (this.#pending = { resolve, reject }));
  }

  /** Ends the worker, and fails its call for this cause. */
  end(cause: string): void {
    clearTimeout(this.#deadline);
    this.#worker.terminate();
    this.#failure ??= new Error(cause);
    this.#pending?.reject(this.#failure);
  }

  #hear(news: News): void {
    if ("failure" in news) {
      this.end(news.failure);
    } else if ("reached" in news) {
      this.statement = { offset: news.reached, since: performance.now() };
      this.#renewDeadline();
    } else {
      clearTimeout(this.#deadline);
      this.statement = undefined;
      this.#pending?.resolve(news.reply);
    }
  }

  #renewDeadline(): void {
    const giveUp = () => this.end(`this has not ended after ${LONGEST_SILENCE_SECONDS} s, so it was stopped`);
    clearTimeout(this.#deadline);
    this.#deadline = setTimeout(giveUp, 1000 * LONGEST_SILENCE_SECONDS);
  }
}
