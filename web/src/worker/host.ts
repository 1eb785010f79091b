// What the engine imports. `engine/src/host.rs` is the other side.

import type { FromWorker } from "../protocol.ts";

/** JavaScript Promise Integration, where the browser has it. */
const { Suspending, promising } = WebAssembly as {
  Suspending?: new (wait: () => Promise<void>) => unknown;
  promising?: (exported: () => void) => () => Promise<void>;
};

/** The request in hand, and what has come of it. */
export const desk = {
  request: "",
  file: new Uint8Array(),
  isCancelled: false,
  json: "",
  bytes: new Uint8Array(),
  panic: "",
};

export function post(message: FromWorker, transfer: Transferable[] = []): void {
  postMessage(message, { transfer });
}

export const request = (): string => desk.request;
export const file = (): Uint8Array => desk.file;
export const isCancelled = (): boolean => desk.isCancelled;

/** The bytes are a view of the engine's memory, which is about to be used again. */
export function reply(json: string, bytes: Uint8Array): void {
  [desk.json, desk.bytes] = [json, bytes.slice()];
}

export function progress(stage: string): void {
  post({ kind: "progress", stage });
}

export function panicked(message: string): void {
  desk.panic = message;
}

let wake: (() => void) | undefined;

export const canSuspend = (): boolean => Suspending !== undefined;

export const suspend = Suspending
  ? new Suspending(() => new Promise((resolve) => (wake = resolve)))
  : (): void => undefined;

export function resume(): void {
  wake?.();
}

// A timer would wait for 4 ms.
const { port1: bell, port2: listener } = new MessageChannel();
listener.onmessage = resume;

export function resumeAfterMessages(): void {
  if (canSuspend()) bell.postMessage(null);
}

/** Calls one of the engine's exports, in such a way that it may suspend. */
export async function enter(exported: () => void): Promise<void> {
  if (promising) await promising(exported)();
  else exported();
}
