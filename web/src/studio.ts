// Keeps the picture up with the state: drafts while it changes, and the full picture once it is still.
//
// There are two workers. The sketcher draws on the CPU, so a new formula shows before any shader is
// compiled. The painter refines, on the GPU if there is one, and drafts too once it has proven faster.

import { Engine, refusedBy } from "./engine.ts";
import type { Picture, Quality, Refused, Size } from "./protocol.ts";
import type { Shape, State } from "./state.ts";

/** How long the state must stay still before it is refined, in milliseconds. */
const STILLNESS = 120;

/** How long a stale job may go unheard before its worker is replaced. That loses a GPU's kernels. */
const PATIENCE = { cpu: 700, gpu: 3000 };

export interface Audience {
  showPicture(picture: Picture, state: State): void;
  /** With none, the shape has been taken. */
  showRefusal(refused: Refused | undefined): void;
  showBusy(isBusy: boolean): void;
  /** What the painter draws on. */
  showDevice(isOnGpu: boolean, fault: string | null): void;
}

interface Frame extends State {
  readonly size: Size;
}

export class Studio {
  private readonly sketcher = new Engine(false);
  private readonly painter = new Engine(true);
  private wanted: Frame | undefined;
  private shown: { frame: Frame; quality: Quality } | undefined;
  /** The last one that had no picture. The one that is shown stands in for it. */
  private refused: Shape | undefined;
  private drafting: { engine: Engine; shape: Shape } | undefined;
  private refining: Frame | undefined;
  private timer: number | undefined;
  /** Pixels a second, in each engine's last plain picture. */
  private readonly rates = new Map<Engine, number>();
  /** What the GPU has kernels for. */
  private compiled: Shape | undefined;

  constructor(private readonly audience: Audience) {}

  show(state: State, size: Size): void {
    this.wanted = { ...state, size };
    if (this.drafting && this.drafting.shape !== state.shape) this.cancel(this.drafting.engine);
    this.goOn();
  }

  /** What can be drawn of all that is wanted. */
  private get target(): Frame | undefined {
    if (!this.wanted || this.wanted.shape !== this.refused) return this.wanted;
    return this.shown && { ...this.wanted, shape: this.shown.frame.shape };
  }

  private goOn(): void {
    clearTimeout(this.timer);
    const { target, shown } = this;
    const isShown = target && shown && isSame(target, shown.frame);
    this.audience.showBusy(target !== undefined && !(isShown && shown.quality === "full"));
    if (this.refining && !(target && isSame(target, this.refining))) this.cancel(this.painter);
    if (!target || this.drafting) return;
    if (!isShown) {
      void this.draft(target);
    } else if (shown.quality === "draft") {
      this.timer = window.setTimeout(() => void this.refine(target, "sharp"), STILLNESS);
    } else if (shown.quality === "sharp") {
      void this.refine(target, "full");
    }
  }

  private async draft(frame: Frame): Promise<void> {
    const engine = this.suitsGpu(frame.shape) ? this.painter : this.sketcher;
    this.drafting = { engine, shape: frame.shape };
    try {
      this.present(await this.draw(engine, frame, "draft"), frame, "draft");
      if (frame.shape === this.wanted?.shape) this.audience.showRefusal(undefined);
    } catch (error) {
      const refused = refusedBy(error);
      if (!refused.isCancelled) this.refuse(frame, refused);
    }
    this.drafting = undefined;
    this.goOn();
  }

  private async refine(frame: Frame, quality: Quality): Promise<void> {
    // The end of its job comes back here.
    if (this.painter.isBusy) return;
    this.refining = frame;
    const isCurrent = (): boolean => this.shown !== undefined && isSame(this.shown.frame, frame);
    try {
      const picture = await this.draw(this.painter, frame, quality);
      if (isCurrent()) this.present(picture, frame, quality);
      else picture.bitmap.close();
    } catch (error) {
      const refused = refusedBy(error);
      if (!refused.isCancelled && isCurrent()) {
        // What is shown is the best that there will be.
        this.shown = { frame, quality: "full" };
        this.audience.showRefusal(refused);
      }
    }
    this.refining = undefined;
    this.goOn();
  }

  private async draw(engine: Engine, { size, ...state }: Frame, quality: Quality): Promise<Picture> {
    if (engine === this.painter && !engine.isRunning) this.compiled = undefined;
    const picture = await engine.run({ kind: "picture", quality }, state, size);
    if (quality !== "full") this.rates.set(engine, (picture.size[0] * picture.size[1]) / picture.seconds);
    if (engine === this.painter) {
      this.compiled = picture.isOnGpu ? state.shape : undefined;
      this.audience.showDevice(picture.isOnGpu, picture.fault);
    }
    return picture;
  }

  private present(picture: Picture, frame: Frame, quality: Quality): void {
    this.shown = { frame, quality };
    this.audience.showPicture(picture, frame);
  }

  private refuse(frame: Frame, refused: Refused): void {
    // If the stand-in itself has failed, there is nothing left to try.
    if (frame.shape === this.shown?.frame.shape) this.shown = { frame, quality: "full" };
    else this.refused = frame.shape;
    if (frame.shape === this.wanted?.shape) this.audience.showRefusal(refused);
  }

  /** A new value of a parameter needs no new kernel. */
  private suitsGpu({ source, formulas, condition }: Shape): boolean {
    const { compiled, painter, sketcher, rates } = this;
    const isCompiled =
      compiled?.source === source && compiled.formulas === formulas && compiled.condition === condition;
    const isFaster = (rates.get(painter) ?? 0) >= (rates.get(sketcher) ?? 0);
    return isCompiled && isFaster && painter.isRunning && !painter.isBusy;
  }

  private cancel(engine: Engine): void {
    engine.cancel(engine === this.painter && this.compiled ? PATIENCE.gpu : PATIENCE.cpu);
  }
}

function isSame(a: Frame, b: Frame): boolean {
  return a.shape === b.shape && a.look === b.look && a.camera === b.camera && a.size === b.size;
}
