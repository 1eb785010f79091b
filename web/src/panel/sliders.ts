// A slider for each parameter, and one for the ball.

import { byId, make, rounded } from "../dom.ts";
import type { Controls, Parameter } from "../protocol.ts";
import { withStart, withValue } from "../state.ts";
import type { Store } from "../store.ts";

interface Handlers {
  slide: (position: number) => void;
  type: (value: number) => void;
  reset: () => void;
}

/** A label, a slider, its value to read or type, and a way back. */
class Slider {
  readonly element: HTMLElement;
  private readonly range = make("input", { type: "range" });
  private readonly number = make("input", { type: "number", step: "any" });
  private readonly undo = make("button", { type: "button", className: "plain" }, "↺");

  constructor(name: string, label: string, { slide, type, reset }: Handlers) {
    this.range.ariaLabel = name;
    this.number.ariaLabel = `Value of ${name}`;
    this.undo.ariaLabel = this.undo.title = `Reset ${name}`;
    this.range.oninput = (): void => {
      slide(this.range.valueAsNumber);
    };
    this.number.onchange = (): void => {
      if (Number.isFinite(this.number.valueAsNumber)) type(this.number.valueAsNumber);
    };
    this.undo.onclick = reset;
    const title = make("span", { title: name }, label);
    this.element = make("div", { className: "slider" }, title, this.range, this.number, this.undo);
  }

  set(value: number, [min, position, max]: [number, number, number], step: number, isMoved: boolean): void {
    Object.assign(this.range, { min, max, step, value: position, ariaValueText: String(value) });
    if (document.activeElement !== this.number) this.number.value = String(rounded(value, 7));
    this.undo.disabled = !isMoved;
  }
}

/** The ball's slider halves or doubles its radius this many times. */
const OCTAVES = 3;

export class Sliders {
  private readonly list = byId("parameters", HTMLElement);
  private readonly ball: Slider;
  private sliders = new Map<string, Slider>();

  constructor(private readonly store: Store) {
    const resize = (radius: number | undefined): void => {
      if (radius === undefined || radius > 0) store.reshape((shape) => ({ ...shape, radius }));
    };
    this.ball = new Slider("the ball's radius", "Ball", {
      slide: (octaves): void => {
        resize(rounded((store.drawn?.controls.radius ?? 1) * 2 ** octaves, 3));
      },
      type: resize,
      reset: (): void => {
        resize(undefined);
      },
    });
    byId("ball", HTMLElement).append(this.ball.element);
    store.onChange(this.update.bind(this));
  }

  update(): void {
    const controls = this.store.drawn?.controls;
    if (!controls) return;
    const { radius = controls.radius } = this.store.state.shape;
    const position = Math.log2(radius / controls.radius);
    this.ball.set(
      rounded(radius, 4),
      [-OCTAVES, position, OCTAVES],
      0.02,
      this.store.state.shape.radius !== undefined,
    );
    this.keep(controls);
    for (const parameter of controls.parameters) this.set(parameter);
  }

  /** A slider that is being dragged must stay where it is in the page. */
  private keep({ parameters }: Controls): void {
    const names = parameters.map(({ name }) => name);
    if (String(names) === String([...this.sliders.keys()])) return;
    this.sliders = new Map(names.map((name) => [name, this.sliders.get(name) ?? this.sliderFor(name)]));
    this.list.replaceChildren(...Array.from(this.sliders.values(), ({ element }) => element));
  }

  private sliderFor(name: string): Slider {
    const { store } = this;
    return new Slider(name, name, {
      slide: (value): void => {
        store.reshape((shape) => withValue(shape, name, value));
      },
      type: (value): void => {
        store.reshape((shape) => withStart(shape, name, value));
      },
      reset: (): void => {
        store.reshape((shape) => withValue(shape, name, shape.starts.get(name)));
      },
    });
  }

  /** It reaches twice as far from its start as that is from 0. */
  private set({ name, value, start, finestDigit }: Parameter): void {
    const { values, starts } = this.store.state.shape;
    const inSteps = (x: number): number => Number(`${Math.round(x / 10 ** finestDigit)}e${finestDigit}`);
    const [now, reach] = [values.get(name) ?? value, 2 * Math.abs(start || 1)];
    const range: [number, number, number] = [inSteps(start - reach), now, inSteps(start + reach)];
    this.sliders
      .get(name)
      ?.set(now, range, Number(`1e${finestDigit}`), values.get(name) !== starts.get(name));
  }
}
