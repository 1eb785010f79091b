// A field for a formula or a condition, which can point at the place of an error.

import { byId, make } from "../dom.ts";
import type { Refused } from "../protocol.ts";

/** A longer text would take the page too long to lay out. */
const LONGEST = 20_000;

export class Field {
  readonly input: HTMLTextAreaElement;
  /** A copy of the text behind the field. It gives the field its height, and holds the mark. */
  private readonly mirror: HTMLElement;
  private readonly error: HTMLElement;
  /** What it stands for, which it may be too small to show. */
  private whole = "";
  hint: string;

  constructor(
    id: string,
    private readonly addParameter: (name: string) => void,
  ) {
    this.input = byId(id, HTMLTextAreaElement);
    this.mirror = byId(`${id}-mirror`, HTMLElement);
    this.error = byId(`${id}-error`, HTMLElement);
    this.hint = this.input.placeholder;
    this.input.addEventListener("input", () => {
      this.whole = this.input.value;
      this.mark(undefined);
    });
  }

  set text(text: string) {
    const isShown = text.length <= LONGEST;
    this.input.placeholder = isShown ? this.hint : "This is too long to show. Type to replace it.";
    // Setting a field's text moves its caret.
    if (text === this.whole) return;
    [this.whole, this.input.value] = [text, isShown ? text : ""];
    this.mark(undefined);
  }

  get isEmpty(): boolean {
    return this.whole.trim() === "";
  }

  point(refused: Refused | undefined): void {
    this.mark(refused?.place ?? undefined);
    this.input.ariaInvalid = String(refused !== undefined);
    this.error.replaceChildren();
    if (!refused) return;
    // The mark does the work of the message's excerpt, which is indented.
    const lines = refused.message.split("\n").filter((line) => !refused.place || !line.startsWith("    "));
    this.error.append(...lines.map((line) => make("p", {}, line.trim().replace(/^formula, l/, "L"))));
    const { word } = refused;
    if (word) {
      const onclick = (): void => {
        this.addParameter(word);
      };
      this.error.append(make("button", { type: "button", onclick }, `Add a slider for ${word}`));
    }
  }

  private mark(place: readonly [number, number] | undefined): void {
    const text = `${this.input.value} `;
    if (!place) {
      this.mirror.replaceChildren(text);
      return;
    }
    const [start, end] = [place[0], Math.max(place[1], place[0] + 1)];
    this.mirror.replaceChildren(
      text.slice(0, start),
      make("mark", {}, text.slice(start, end)),
      text.slice(end),
    );
  }
}
