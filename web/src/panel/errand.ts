// Long work that the visitor asks for. It has a worker of its own, so cancelling it is immediate.

import { byId, make } from "../dom.ts";
import { Engine, refusedBy } from "../engine.ts";

type Progress = (stage: string) => void;

/** It shows the stage and a way to cancel, and then the outcome. New work cancels the old. */
export class Errand {
  private readonly output: HTMLElement;
  private engine: Engine | undefined;

  constructor(id: string) {
    this.output = byId(id, HTMLElement);
  }

  async run(work: (engine: Engine, progress: Progress) => Promise<Node[]>, wantsGpu = false): Promise<void> {
    this.clear();
    const engine = (this.engine = new Engine(wantsGpu));
    const stage = make("span", {}, "Starting…");
    const cancel = make("button", { type: "button", onclick: this.clear.bind(this) }, "Cancel");
    this.output.replaceChildren(make("div", { className: "working" }, stage, cancel));
    const progress = (text: string): void => {
      stage.textContent = `${text.charAt(0).toUpperCase()}${text.slice(1)}…`;
    };
    const outcome = await work(engine, progress).catch((error: unknown) => [
      make("p", { className: "error" }, refusedBy(error).message),
    ]);
    if (engine !== this.engine) return;
    engine.stop();
    this.output.replaceChildren(...outcome);
  }

  clear(): void {
    this.engine?.stop();
    this.engine = undefined;
    this.output.replaceChildren();
  }
}
