// Keeps the picture up with the state: drafts while it changes, and the full picture once it is still.
//
// There are two workers. The sketcher draws on the CPU, so a new formula shows before any shader is
// compiled. The painter refines, on the GPU if there is one, and drafts too once it has proven faster.

import { Engine, refusedBy } from "./engine.ts";
import type { Answer, Quality, Refused, Size } from "./protocol.ts";
import type { Shape, State } from "./state.ts";

/** How long the state must stay still before it is refined, in milliseconds. */
const STILLNESS = 120;

/** How long a stale job may go unheard before its worker is replaced: if that has nothing of use, and else. */
const PATIENCE = { cold: 700, warm: 4000 };

type Picture = Answer<"picture">;

interface Audience {
  showPicture(picture: Picture, state: State, quality: Quality): void;
  /** With none, the shape has been taken. */
  showRefusal(refused: Refused | undefined, shape: Shape): void;
  showBusy(isBusy: boolean): void;
  /** With each of the painter's pictures. */
  showDevice(picture: Picture): void;
}

interface Frame extends State {
  readonly size: Size;
}

interface Shown {
  frame: Frame;
  quality: Quality;
  engine: Engine;
}

export class Studio {
  private readonly sketcher = new Engine(false);
  private readonly painter = new Engine(true);
  private wanted: Frame | undefined;
  private shown: Shown | undefined;
  /** The last one that had no picture. The one that is shown stands in for it. */
  private refused: Shape | undefined;
  private drafting: { engine: Engine; shape: Shape } | undefined;
  private refining: { engine: Engine; frame: Frame } | undefined;
  private timer: number | undefined;
  /** Pixels a second, in each engine's last plain picture. */
  private readonly rates = new Map<Engine, number>();
  /** Whether the last full picture may have had any. */
  private hasThinParts = false;
  /** Until the painter says otherwise. */
  private mayHaveGpu = "gpu" in navigator && "Suspending" in WebAssembly;
  /** What the GPU has kernels for. */
  private compiled: Shape | undefined;

  constructor(private readonly audience: Audience) {}

  show(state: State, size: Size): void {
    this.wanted = { ...state, size };
    const { drafting } = this;
    // A draft of the same shape is never cancelled, or a steady drag would show nothing.
    if (drafting && drafting.shape !== state.shape) {
      drafting.engine.cancel(isAlike(drafting.shape, state.shape) ? PATIENCE.warm : PATIENCE.cold);
    }
    this.goOn();
  }

  /** What can be drawn of all that is wanted. */
  private get target(): Frame | undefined {
    if (!this.wanted || this.wanted.shape !== this.refused) return this.wanted;
    return this.shown && { ...this.wanted, shape: this.shown.frame.shape };
  }

  private goOn(): void {
    clearTimeout(this.timer);
    const { target, shown, refining, sketcher, painter } = this;
    const isShown = target && shown && isSame(target, shown.frame);
    this.audience.showBusy(target !== undefined && !(isShown && shown.quality === "full"));
    if (refining && !(target && isSame(target, refining.frame))) {
      refining.engine.cancel(this.mayHaveGpu ? PATIENCE.warm : PATIENCE.cold);
    }
    // The end of every job comes back here.
    if (!target || this.drafting || sketcher.isBusy) return;
    if (!isShown) {
      void this.draft(this.suitsGpu(target.shape) ? painter : sketcher, target);
    } else if (refining) {
      return;
    } else if (shown.quality === "draft") {
      const engine = this.mayHaveGpu && !this.isCompiled(target.shape) ? sketcher : painter;
      this.timer = window.setTimeout(() => void this.refine(engine, target, "sharp"), STILLNESS);
    } else if (shown.quality === "sharp") {
      // The painter draws a sharp one in any case, to be timed.
      void this.refine(painter, target, shown.engine === painter ? "full" : "sharp");
    }
  }

  private async draft(engine: Engine, frame: Frame): Promise<void> {
    this.drafting = { engine, shape: frame.shape };
    try {
      this.present(await this.draw(engine, frame, "draft"), { frame, quality: "draft", engine });
      if (frame.shape === this.wanted?.shape) this.audience.showRefusal(undefined, frame.shape);
    } catch (error) {
      const refused = refusedBy(error);
      if (!refused.isCancelled) this.refuse(frame, refused);
    }
    this.drafting = undefined;
    this.goOn();
  }

  private async refine(engine: Engine, frame: Frame, quality: Quality): Promise<void> {
    this.refining = { engine, frame };
    const isCurrent = (): boolean => this.shown !== undefined && isSame(this.shown.frame, frame);
    try {
      const picture = await this.draw(engine, frame, quality);
      if (isCurrent()) this.present(picture, { frame, quality, engine });
      else picture.bitmap.close();
    } catch (error) {
      const refused = refusedBy(error);
      if (!refused.isCancelled && isCurrent()) this.refuse(frame, refused);
    }
    this.refining = undefined;
    this.goOn();
  }

  private async draw(engine: Engine, { size, ...state }: Frame, quality: Quality): Promise<Picture> {
    if (engine === this.painter && !engine.isRunning) this.compiled = undefined;
    const { hasThinParts } = this;
    const picture = await engine.run({ kind: "picture", quality, hasThinParts }, state, size);
    if (quality === "full") this.hasThinParts = picture.hasOverlay;
    else this.rates.set(engine, (picture.size[0] * picture.size[1]) / picture.seconds);
    if (engine === this.painter) {
      this.compiled = picture.isOnGpu ? state.shape : undefined;
      this.mayHaveGpu = picture.hasGpu;
      this.audience.showDevice(picture);
    }
    return picture;
  }

  private present(picture: Picture, shown: Shown): void {
    this.shown = shown;
    this.audience.showPicture(picture, shown.frame, shown.quality);
  }

  private refuse(frame: Frame, refused: Refused): void {
    // If the shape has had a picture, that is the best that there will be.
    if (frame.shape === this.shown?.frame.shape) this.shown = { ...this.shown, frame, quality: "full" };
    else this.refused = frame.shape;
    if (frame.shape === this.wanted?.shape) this.audience.showRefusal(refused, frame.shape);
  }

  private isCompiled(shape: Shape): boolean {
    return this.painter.isRunning && this.compiled !== undefined && isAlike(this.compiled, shape);
  }

  private suitsGpu(shape: Shape): boolean {
    const isFaster = (this.rates.get(this.painter) ?? 0) >= (this.rates.get(this.sketcher) ?? 0);
    return this.isCompiled(shape) && isFaster && !this.painter.isBusy;
  }
}

/** Whether only sliders tell them apart, so that they need the same kernels. */
function isAlike(a: Shape, b: Shape): boolean {
  return a.source === b.source && a.formulas === b.formulas && a.condition === b.condition;
}

function isSame(a: Frame, b: Frame): boolean {
  return a.shape === b.shape && a.look === b.look && a.camera === b.camera && a.size === b.size;
}
