// A worker: it hands one request at a time to the engine.

import init, { type InitOutput } from "#engine";

import type { Job, Refused, Size, ToWorker } from "../protocol.ts";
import type { Source, State } from "../state.ts";
import { desk, enter, post } from "./host.ts";
import { adjustRequests } from "./webgpu.ts";

let started: { engine: Promise<InitOutput>; wantsGpu: boolean } | undefined;
let fileSerial: number | undefined;

adjustRequests();

onmessage = ({ data }: MessageEvent<ToWorker>): void => {
  if (data.kind === "start") {
    started = { engine: init({ module_or_path: data.module }), wantsGpu: data.wantsGpu };
  } else if (data.kind === "cancel") {
    desk.isCancelled = true;
    post({ kind: "heard" });
  } else {
    desk.isCancelled = false;
    answer(data.job, data.state, data.size).catch(crash);
  }
};

// wgpu's callbacks run outside any request.
onunhandledrejection = ({ reason }: PromiseRejectionEvent): void => {
  crash(reason);
};

function crash(cause: unknown): void {
  post({ kind: "crash", message: desk.panic || String(cause) });
}

async function answer(job: Job, state: State, size: Size): Promise<void> {
  if (!started) throw new Error("the worker was not started");
  await readFile(state.shape.source);
  const request = { job, ...state, size, wantsGpu: started.wantsGpu };
  desk.request = JSON.stringify(request, (_, value: unknown) => (value instanceof Map ? [...value] : value));
  await enter((await started.engine).serve);

  const reply = JSON.parse(desk.json) as { answer: { size: Size }; refusal?: Refused };
  if (reply.refusal) {
    post({ kind: "refusal", refusal: reply.refusal });
  } else if (job.kind === "picture") {
    const pixels = new ImageData(new Uint8ClampedArray(desk.bytes.buffer), ...reply.answer.size);
    const bitmap = await createImageBitmap(pixels);
    post({ kind: "answer", answer: { ...reply.answer, bitmap } }, [bitmap]);
  } else {
    post({ kind: "answer", answer: { ...reply.answer, contents: new Blob([desk.bytes]) } });
  }
}

async function readFile(source: Source): Promise<void> {
  if (source.kind === "file" && source.serial !== fileSerial) {
    desk.file = new Uint8Array(await source.contents.arrayBuffer());
    fileSerial = source.serial;
  }
}
