// What the pictures are drawn on, and how right and how fast that is.

import { byId, make, onClick } from "../dom.ts";
import type { Answer } from "../protocol.ts";
import { WELCOME } from "../state.ts";
import { Errand } from "./errand.ts";

export function showDevice({ hasGpu, isOnGpu, fault }: Answer<"picture">): void {
  byId("backend", HTMLElement).textContent = isOnGpu ? "GPU" : "CPU";
  byId("device", HTMLElement).textContent = isOnGpu
    ? "Drawing on your GPU, by WebGPU."
    : `Drawing on the CPU's vector lanes, since ${hasGpu ? "this scene is not for a GPU" : reason(fault)}. The pictures are the same.`;
}

function reason(fault: string | null): string {
  if (fault) return `the GPU was given up (${fault})`;
  if (!isSecureContext) return "WebGPU needs https or localhost";
  if ("gpu" in navigator && !("Suspending" in WebAssembly)) {
    return "this browser lacks JavaScript Promise Integration, by which the engine waits for WebGPU";
  }
  return "this browser offers no WebGPU";
}

export function offerCheck(): void {
  const errand = new Errand("check-output");
  onClick("check", () =>
    errand.run(async (engine, progress) => {
      const check = await engine.run({ kind: "check" }, WELCOME, [1, 1], progress);
      const benchmark = await engine.run({ kind: "benchmark" }, WELCOME, [1, 1], progress);
      return [verdict(check), ...check.failures.map((failure) => make("pre", {}, failure)), table(benchmark)];
    }, true),
  );
}

function verdict({ onGpu, answers, wrong, fault }: Answer<"check">): HTMLElement {
  if (fault) return make("p", { className: "error" }, `Failed: the GPU was given up (${fault}).`);
  const hasPassed = wrong === 0;
  const counts = `${answers.toLocaleString("en")} answers against exact arithmetic, ${wrong} wrong.`;
  const share = onGpu === null ? "" : ` It finished ${onGpu.toLocaleString("en")} rays itself.`;
  const text = `${hasPassed ? "Passed" : "Failed"} on the ${onGpu === null ? "CPU" : "GPU"}: ${counts}${share}`;
  return make("p", { className: hasPassed ? "passed" : "error" }, text);
}

function table({ rows }: Answer<"benchmark">): HTMLElement {
  const row = (tag: "th" | "td", cells: string[]): HTMLElement =>
    make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
  const millions = (rate: number | null): string =>
    rate === null ? "–" : (rate / 1e6).toLocaleString("en", { maximumSignificantDigits: 3 });
  return make(
    "table",
    {},
    make("caption", {}, "Millions of camera rays a second"),
    row("th", ["Surface", "GPU", "One core"]),
    ...rows.map(({ name, gpu, cpu }) => row("td", [name, millions(gpu), millions(cpu)])),
  );
}
