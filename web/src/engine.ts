// The page's end of a worker. The page's own thread never runs the engine.

import type { Answers, FromWorker, Job, Refused, Size, ToWorker } from "./protocol.ts";
import type { State } from "./state.ts";

/** The built files' addresses, which name their contents. */
declare const WORKER_URL: string;
declare const ENGINE_URL: string;

let compiled: Promise<WebAssembly.Module> | undefined;

export class Refusal extends Error {
  constructor(readonly refused: Refused) {
    super(refused.message);
  }
}

export function refusedBy(error: unknown): Refused {
  if (error instanceof Refusal) return error.refused;
  return { message: error instanceof Error ? error.message : String(error) };
}

const CANCELLED: Refused = { message: "cancelled", isCancelled: true };

interface Task {
  resolve: (answer: unknown) => void;
  reject: (error: unknown) => void;
  onProgress: ((stage: string) => void) | undefined;
  /** The timer that watches it, once it is cancelled. */
  watchdog?: number;
}

/** It does one job at a time, and starts a worker whenever it has none. */
export class Engine {
  private worker: Worker | undefined;
  private task: Task | undefined;
  private hasHeard = false;

  constructor(private readonly wantsGpu: boolean) {}

  get isBusy(): boolean {
    return this.task !== undefined;
  }

  /** Whether it has what earlier jobs have prepared. */
  get isRunning(): boolean {
    return this.worker !== undefined;
  }

  run<J extends Job>(
    job: J,
    state: State,
    size: Size,
    onProgress?: (stage: string) => void,
  ): Promise<Answers[J["kind"]]> {
    if (this.task) throw new Error("an engine was given two jobs at once");
    compiled ??= WebAssembly.compileStreaming(fetch(new URL(ENGINE_URL, import.meta.url)));
    const answer = new Promise((resolve, reject) => (this.task = { resolve, reject, onProgress }));
    const task = this.task;
    compiled.then(
      (module) => {
        if (this.task !== task) return;
        this.worker ??= this.start(module);
        this.post({ kind: "request", job, state, size });
      },
      (error: unknown) => {
        this.stop({ message: `The engine could not be loaded: ${refusedBy(error).message}` });
      },
    );
    return answer as Promise<Answers[J["kind"]]>;
  }

  /** Asks for the job to end. A worker that reads no message for so many milliseconds is stopped. */
  cancel(patience: number): void {
    if (!this.task || this.task.watchdog !== undefined) return;
    const ask = (): void => {
      this.hasHeard = false;
      this.post({ kind: "cancel" });
    };
    ask();
    this.task.watchdog = window.setInterval(() => {
      if (this.hasHeard) ask();
      else this.stop();
    }, patience);
  }

  /** Ends the worker at once, with any job. */
  stop(cause = CANCELLED): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.finish()?.reject(new Refusal(cause));
  }

  private start(module: WebAssembly.Module): Worker {
    const worker = new Worker(new URL(WORKER_URL, import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<FromWorker>): void => {
      if (worker === this.worker) this.receive(data);
    };
    worker.onerror = (event): void => {
      if (worker === this.worker) this.receive({ kind: "crash", message: event.message || "no worker" });
    };
    worker.postMessage({ kind: "start", module, wantsGpu: this.wantsGpu } satisfies ToWorker);
    return worker;
  }

  private post(message: ToWorker): void {
    this.worker?.postMessage(message);
  }

  private receive(message: FromWorker): void {
    switch (message.kind) {
      case "answer":
        this.finish()?.resolve(message.answer);
        break;
      case "refusal":
        this.finish()?.reject(new Refusal(message.refusal));
        break;
      case "progress":
        this.task?.onProgress?.(message.stage);
        break;
      case "heard":
        this.hasHeard = true;
        break;
      case "crash":
        this.stop({ message: `The engine stopped, perhaps for want of memory (${message.message})` });
    }
  }

  private finish(): Task | undefined {
    const task = this.task;
    clearInterval(task?.watchdog);
    this.task = undefined;
    return task;
  }
}
