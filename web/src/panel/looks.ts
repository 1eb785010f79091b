// Colours and switches.

import { byId } from "../dom.ts";
import { COLORS, type Look, SWITCHES } from "../state.ts";
import type { Store } from "../store.ts";

const input = (id: string): HTMLInputElement => byId(id, HTMLInputElement);

export class Looks {
  constructor(private readonly store: Store) {
    const follow = (id: string, read: (input: HTMLInputElement) => Look): void => {
      input(id).oninput = (): void => {
        store.change({ look: { ...store.state.look, ...read(input(id)) } });
      };
    };
    for (const name of COLORS) follow(name, ({ value }) => ({ [name]: value }));
    for (const name of SWITCHES) follow(name, ({ checked }) => ({ [name]: checked }));
    follow("transparent", ({ checked }) => ({
      background: checked ? "transparent" : input("background").value,
    }));
    store.onChange(this.update.bind(this));
  }

  update(): void {
    const look = { ...this.store.drawn?.controls.look, ...this.store.state.look };
    for (const name of COLORS) {
      const color = look[name];
      if (color?.startsWith("#")) input(name).value = color;
    }
    for (const name of SWITCHES) input(name).checked = look[name] ?? false;
    input("transparent").checked = look.background === "transparent";
  }
}
