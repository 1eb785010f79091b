// The formula of each part, and the condition that cuts them all.

import { byId, make } from "../dom.ts";
import type { Outline, Refused } from "../protocol.ts";
import { withFormula, withOnly, withStart } from "../state.ts";
import type { Store } from "../store.ts";
import { Field } from "./field.ts";

const LONGEST_NAME = 80;

export class Formulas {
  private readonly formula: Field;
  private readonly condition: Field;
  private readonly chooser = byId("part", HTMLSelectElement);
  /** The source's own, without their indentation. */
  private written: string[] = [];
  /** Whether the edit in hand replaces all of the formula. */
  private isReplacing = false;

  constructor(private readonly store: Store) {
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
    const options = outline.parts.map(({ name }, index) =>
      make("option", {}, name?.slice(0, LONGEST_NAME) ?? `Part ${index + 1}`),
    );
    this.chooser.replaceChildren(...options);
    this.chooser.hidden = options.length < 2;
    this.written = outline.parts.map(({ formula }) => formula.replace(/\n\s+/g, "\n"));
    this.formula.hint = options.length
      ? "x^2 + y^2 + z^2 = 1"
      : "This scene has no formula. Type one to start afresh.";
  }

  /** Returns whether the cause is in one of the fields. */
  point(refused: Refused | undefined): boolean {
    const own = refused?.field === this.part ? refused : undefined;
    const cut = refused?.field === "condition" ? refused : undefined;
    // An empty field is no mistake.
    this.formula.point(this.formula.isEmpty ? undefined : own);
    this.condition.point(cut);
    return (own ?? cut) !== undefined;
  }

  private get part(): number {
    return Math.max(this.chooser.selectedIndex, 0);
  }

  /** A wholly new formula would be lost in the old one's ball and camera, so it starts a new scene. */
  private edit(formula: string): void {
    const parts = this.written.length;
    if (parts === 0 || (parts === 1 && this.isReplacing)) {
      this.open({ parts: [{ formula, name: null }], isModel: false });
      this.store.change(withOnly(this.store.state, formula));
    } else {
      this.store.reshape((shape) => withFormula(shape, this.part, formula));
    }
  }

  private update(): void {
    const { formulas, condition } = this.store.state.shape;
    this.formula.text = formulas.get(this.part) ?? this.written[this.part] ?? "";
    this.condition.text = condition;
  }
}
