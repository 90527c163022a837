// Keeps a worker checking the latest text, and replaces one that is stuck or has trapped.
import type { Call, Program, Remark, Reply, Report, Task } from "./protocol";
import { Runner } from "./runner";

/** A check starts after typing has paused for so many milliseconds. */
const PAUSE = 120;
/** Once the text has changed, a statement of the old one may run for this long. */
const PATIENCE = 1000;
const WATCH_INTERVAL = 200;

const NO_REPORT: Report = { verdict: "unfinished", reached: 0, remarks: [], names: [] };

interface Question {
  call: Call;
  resolve(reply: unknown): void;
  reject(error: unknown): void;
}

/** The work on one version of the text. */
interface Job {
  text: string;
  /** What the present worker has found. */
  report: Report;
  /** The statement at which a worker was lost. Only what is before `end` is checked again. */
  halt?: Remark;
  end: number;
  questions: Question[];
}

export interface Listener {
  report(report: Report): void;
  /** Is told again and again while a check is slow. */
  busy(offset: number): void;
}

export class Checker {
  readonly #program: Promise<Program>;
  readonly #listener: Listener;
  #runner?: Runner;
  #job = newJob("");
  #isWorking = false;
  #pause?: number;

  constructor(program: Promise<Program>, listener: Listener) {
    this.#program = program;
    this.#listener = listener;
  }

  setText(text: string): void {
    for (const question of this.#job.questions.splice(0)) {
      question.resolve(undefined);
    }
    this.#job = newJob(text);
    clearTimeout(this.#pause);
    this.#pause = setTimeout(() => {
      this.#pause = undefined;
      void this.#work();
    }, PAUSE);
  }

  /** Waits until the check has passed the call's offset, or has ended. There is no reply if the text changes first. */
  ask<T extends Task>(call: Call<T>): Promise<Reply<T> | undefined> {
    return new Promise((resolve, reject) => {
      this.#job.questions.push({ call, resolve, reject });
      if (this.#pause === undefined) {
        void this.#work();
      }
    });
  }

  stop(): void {
    if (this.#isWorking) {
      this.#runner?.end("the check was stopped here");
    }
  }

  async #work(): Promise<void> {
    if (this.#isWorking) {
      return;
    }
    this.#isWorking = true;
    const program = await this.#program;
    while (this.#job.report.verdict === "unfinished" || this.#job.questions.length > 0) {
      const job = this.#job;
      const runner = (this.#runner ??= new Runner(program));
      const question = takeReadyQuestion(job);
      await (question ? this.#answer(job, runner, question) : this.#advance(job, runner));
    }
    this.#isWorking = false;
  }

  async #answer(job: Job, runner: Runner, question: Question): Promise<void> {
    if (job.halt && (question.call.offset ?? Infinity) >= job.end) {
      return question.resolve(undefined);
    }
    try {
      question.resolve(await runner.call(question.call));
    } catch (error) {
      question.reject(error);
      this.#runner = undefined;
      job.report = NO_REPORT;
    }
  }

  async #advance(job: Job, runner: Runner): Promise<void> {
    const watch = setInterval(() => this.#watch(job, runner), WATCH_INTERVAL);
    try {
      job.report = (await runner.call({ name: "check", inputs: [job.text.slice(0, job.end)] })).answer;
    } catch (error) {
      this.#runner = undefined;
      haltAt(job, runner.statement?.offset ?? job.report.reached, (error as Error).message);
    }
    clearInterval(watch);
    if (job === this.#job) {
      this.#listener.report(withHalt(job));
    }
  }

  #watch(job: Job, runner: Runner): void {
    const { statement } = runner;
    if (job === this.#job) {
      this.#listener.busy(statement?.offset ?? job.report.reached);
    } else if (statement && performance.now() - statement.since > PATIENCE) {
      runner.end("the text has changed");
    }
  }
}

function newJob(text: string): Job {
  return { text, report: NO_REPORT, end: text.length, questions: [] };
}

function takeReadyQuestion({ report, questions }: Job): Question | undefined {
  const isReady = ({ call }: Question) => report.verdict !== "unfinished" || (call.offset ?? Infinity) < report.reached;
  const index = questions.findIndex(isReady);
  return index < 0 ? undefined : questions.splice(index, 1)[0];
}

/** The statements before it get a second try, for their goals and messages, but no third. */
function haltAt(job: Job, offset: number, message: string): void {
  const lineLength = job.text.slice(offset).search(/\n|$/);
  job.end = job.halt ? 0 : offset;
  job.halt = { from: offset, to: offset + lineLength, severity: "error", message };
  job.report = job.end === 0 ? { ...NO_REPORT, verdict: "failed" } : NO_REPORT;
}

function withHalt({ report, halt }: Job): Report {
  if (!halt) {
    return report;
  }
  const verdict = report.verdict === "passed" ? "failed" : report.verdict;
  return { ...report, verdict, remarks: [...report.remarks, halt] };
}
