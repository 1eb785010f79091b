// The page's end of a worker. The page's own thread never runs the engine.

import type { Answer, FromWorker, Job, Refused, Size, ToWorker } from "./protocol.ts";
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
  request: ToWorker;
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
  /** Why a worker that had a GPU has crashed. Later ones do without. */
  private fault: string | undefined;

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
  ): Promise<Answer<J["kind"]>> {
    if (this.task) throw new Error("an engine was given two jobs at once");
    return new Promise((resolve, reject) => {
      this.task = { request: { kind: "request", job, state, size }, resolve, reject, onProgress } as Task;
      void this.send(this.task);
    });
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

  private async send(task: Task): Promise<void> {
    try {
      const module = await (compiled ??= WebAssembly.compileStreaming(
        fetch(new URL(ENGINE_URL, import.meta.url)),
      ));
      if (this.task !== task) return;
      this.worker ??= this.start(module);
      this.post(task.request);
    } catch (error) {
      compiled = undefined;
      this.stop({ message: `The engine could not be loaded: ${refusedBy(error).message}` });
    }
  }

  /** wgpu panics on some of a browser's errors, such as those of a lost device. The CPU then has a try. */
  private recover(message: string): void {
    const { task } = this;
    const mayBeGpu = this.wantsGpu && this.fault === undefined;
    // A second crash shows that the GPU was not the cause.
    this.fault = mayBeGpu ? message : undefined;
    if (mayBeGpu) this.task = undefined;
    this.stop({ message: `The engine stopped, perhaps for want of memory (${message})` });
    if (mayBeGpu && task) void this.send((this.task = task));
  }

  private start(module: WebAssembly.Module): Worker {
    const worker = new Worker(new URL(WORKER_URL, import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<FromWorker>): void => {
      if (worker === this.worker) this.receive(data);
    };
    worker.onerror = (event): void => {
      if (worker === this.worker) this.receive({ kind: "crash", message: event.message || "no worker" });
    };
    const wantsGpu = this.wantsGpu && this.fault === undefined;
    worker.postMessage({ kind: "start", module, wantsGpu } satisfies ToWorker);
    return worker;
  }

  private post(message: ToWorker): void {
    this.worker?.postMessage(message);
  }

  private receive(message: FromWorker): void {
    switch (message.kind) {
      case "answer":
        this.finish()?.resolve({ ...message.answer, ...(this.fault && { fault: this.fault }) });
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
        this.recover(message.message);
    }
  }

  private finish(): Task | undefined {
    const task = this.task;
    clearInterval(task?.watchdog);
    this.task = undefined;
    return task;
  }
}
