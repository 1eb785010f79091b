// Turning, panning and zooming, and resizing the ball: by mouse, touch and keyboard.

import { rounded } from "./dom.ts";
import { HOME, type Vector } from "./state.ts";
import type { Store } from "./store.ts";

/** The degrees of turn for a drag across the picture's height. */
const SWING = 180;

/** The zoom for one notch of the wheel, and the pixels of scrolling that count as one. */
const NOTCH = 1.1;
const NOTCH_PIXELS = 100;

/** How far a key drags, in heights of the picture. */
const KEY_DRAG = 1 / 36;

const LEAST_ZOOM = 1e-2;
const MOST_ZOOM = 1e9;

const ARROWS = new Map<string, [number, number]>([
  ["ArrowLeft", [-1, 0]],
  ["ArrowRight", [1, 0]],
  ["ArrowUp", [0, -1]],
  ["ArrowDown", [0, 1]],
]);

interface Point {
  x: number;
  y: number;
}

/** Drags are in heights of the picture, to the right and down. The surface follows, so the camera goes the other way. */
export class Navigation {
  private readonly pointers = new Map<number, Point>();

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly store: Store,
  ) {
    canvas.onpointerdown = (event): void => {
      canvas.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, this.placeOf(event));
    };
    canvas.onpointerup = canvas.onpointercancel = (event): void => void this.pointers.delete(event.pointerId);
    canvas.onpointermove = this.move.bind(this);
    canvas.onkeydown = this.press.bind(this);
    canvas.oncontextmenu = (): boolean => false;
    canvas.addEventListener("wheel", this.scroll.bind(this), { passive: false });
  }

  /** Also fits the camera to the parameters as they are now. */
  reset(): void {
    const { shape } = this.store.state;
    this.store.change({ camera: HOME, shape: { ...shape, starts: shape.values } });
  }

  zoom(notches: number): void {
    const { camera } = this.store.state;
    const zoom = Math.min(Math.max(camera.zoom * NOTCH ** notches, LEAST_ZOOM), MOST_ZOOM);
    this.store.change({ camera: { ...camera, zoom: rounded(zoom, 5) } });
  }

  private turn(right: number, down: number): void {
    const { camera } = this.store.state;
    const sign = this.store.drawn?.controls.isUpsideDown ? 1 : -1;
    const swung = (degrees: number, drag: number): number =>
      Number(((degrees + drag * SWING) % 360).toFixed(2));
    this.store.change({
      camera: { ...camera, turn: [swung(camera.turn[0], sign * right), swung(camera.turn[1], down)] },
    });
  }

  private pan(right: number, down: number): void {
    const controls = this.store.drawn?.controls;
    if (!controls) return;
    const { camera } = this.store.state;
    // To well under a pixel.
    const places = Math.min(Math.max(5 - Math.floor(Math.log10(Math.hypot(...controls.up))), 0), 100);
    const along = (axis: 0 | 1 | 2): number =>
      Number((camera.pan[axis] - right * controls.right[axis] + down * controls.up[axis]).toFixed(places));
    const pan: Vector = [along(0), along(1), along(2)];
    this.store.change({ camera: { ...camera, pan } });
  }

  private resize(notches: number): void {
    const radius = this.store.state.shape.radius ?? this.store.drawn?.controls.radius;
    if (radius) this.store.reshape((shape) => ({ ...shape, radius: rounded(radius * NOTCH ** notches, 4) }));
  }

  private placeOf({ clientX, clientY }: PointerEvent): Point {
    return { x: clientX / this.canvas.clientHeight, y: clientY / this.canvas.clientHeight };
  }

  private move(event: PointerEvent): void {
    const [from, to] = [this.pointers.get(event.pointerId), this.placeOf(event)];
    if (!from || (from.x === to.x && from.y === to.y)) return;
    this.pointers.set(event.pointerId, to);
    const [right, down] = [to.x - from.x, to.y - from.y];
    const other = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      const apart = ({ x, y }: Point): number => Math.hypot(x - other.x, y - other.y);
      const spread = apart(to) / apart(from);
      this.pan(right / 2, down / 2);
      if (spread > 0 && Number.isFinite(spread)) this.zoom(Math.log(spread) / Math.log(NOTCH));
    } else if (event.shiftKey || event.buttons > 1) {
      this.pan(right, down);
    } else {
      this.turn(right, down);
    }
  }

  private scroll(event: WheelEvent): void {
    event.preventDefault();
    // With Shift, some systems scroll sideways. A touchpad's pinch comes with Ctrl, in small steps.
    const delta = event.deltaY || event.deltaX;
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? delta : Math.sign(delta) * NOTCH_PIXELS;
    const notches = Math.min(Math.max((-pixels * (event.ctrlKey ? 10 : 1)) / NOTCH_PIXELS, -3), 3);
    if (event.shiftKey) this.resize(notches);
    else this.zoom(notches);
  }

  private press(event: KeyboardEvent): void {
    // Some keyboards type brackets with AltGr, which counts as both Ctrl and Alt.
    if (event.metaKey || (event.ctrlKey && !event.altKey)) return;
    const arrow = event.altKey ? undefined : ARROWS.get(event.key);
    if (arrow) this[event.shiftKey ? "pan" : "turn"](arrow[0] * KEY_DRAG, arrow[1] * KEY_DRAG);
    else if (event.key === "+" || event.key === "=") this.zoom(1);
    else if (event.key === "-") this.zoom(-1);
    else if (event.key === "]") this.resize(1);
    else if (event.key === "[") this.resize(-1);
    else if (event.key === "0") this.reset();
    else return;
    event.preventDefault();
  }
}
