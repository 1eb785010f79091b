// The formula of each part, and the condition that cuts them all.

import { byId, make } from "../dom.ts";
import type { Outline, Refused } from "../protocol.ts";
import { withFormula, withOnly, withStart } from "../state.ts";
import type { Store } from "../store.ts";
import { Field } from "./field.ts";

export class Formulas {
  private readonly formula: Field;
  private readonly condition: Field;
  private readonly chooser = byId("part", HTMLSelectElement);
  private outline: Outline = { parts: [], isModel: false };
  /** Whether the edit in hand replaces all of the formula. */
  private isReplacing = false;

  /** `leave` is called before a scene gives way to a new formula. */
  constructor(
    private readonly store: Store,
    private readonly leave: () => void,
  ) {
    const addParameter = (name: string): void => {
      store.reshape((shape) => withStart(shape, name, 1));
    };
    this.formula = new Field("formula", addParameter);
    this.condition = new Field("condition", addParameter);

    const [formula, condition] = [this.formula.input, this.condition.input];
    formula.addEventListener("beforeinput", () => {
      this.isReplacing = formula.selectionEnd - formula.selectionStart === formula.value.length;
    });
    formula.addEventListener("input", () => {
      this.edit(formula.value);
    });
    condition.addEventListener("input", () => {
      store.reshape((shape) => ({ ...shape, condition: condition.value }));
    });
    this.chooser.onchange = this.update.bind(this);
    store.onChange(this.update.bind(this));
  }

  /** To be called before the state changes to that source. */
  open(outline: Outline): void {
    this.outline = outline;
    const options = outline.parts.map(({ name }, index) => make("option", {}, name ?? `Part ${index + 1}`));
    this.chooser.replaceChildren(...options);
    this.chooser.hidden = options.length < 2;
    const hint = outline.parts.length
      ? "x^2 + y^2 + z^2 = 1"
      : "This scene has no formula. Type one to start afresh.";
    this.formula.input.placeholder = hint;
  }

  /** Returns whether the cause is in one of the fields. */
  point(refused: Refused | undefined): boolean {
    const own = refused?.field === this.part ? refused : undefined;
    const cut = refused?.field === "condition" ? refused : undefined;
    // An empty field is no mistake.
    this.formula.point(this.formula.input.value.trim() ? own : undefined);
    this.condition.point(cut);
    return (own ?? cut) !== undefined;
  }

  private get part(): number {
    return Math.max(this.chooser.selectedIndex, 0);
  }

  /** A wholly new formula would be lost in the old one's ball and camera, so it starts a new scene. */
  private edit(formula: string): void {
    const { parts } = this.outline;
    if (parts.length === 0 || (parts.length === 1 && this.isReplacing)) {
      this.leave();
      this.open({ parts: [{ formula, name: null }], isModel: false });
      this.store.change(withOnly(this.store.state, formula));
    } else {
      this.store.reshape((shape) => withFormula(shape, this.part, formula));
    }
  }

  private update(): void {
    const { formulas, condition } = this.store.state.shape;
    const written = this.outline.parts[this.part]?.formula.replace(/\n\s+/g, "\n");
    this.formula.text = formulas.get(this.part) ?? written ?? "";
    this.condition.text = condition;
  }
}
