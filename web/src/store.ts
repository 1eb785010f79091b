// The one place where the state changes.

import type { Controls } from "./protocol.ts";
import type { Shape, State } from "./state.ts";

export class Store {
  /** The last state that had a picture, and what came with that. */
  drawn: { state: State; controls: Controls } | undefined;
  private readonly listeners: (() => void)[] = [];

  constructor(private current: State) {}

  get state(): State {
    return this.current;
  }

  /** The state, with a shape that is known to have a picture. */
  get drawable(): State {
    return { ...this.current, shape: this.drawn?.state.shape ?? this.current.shape };
  }

  change(changes: Partial<State>): void {
    this.current = { ...this.current, ...changes };
    for (const listener of this.listeners) listener();
  }

  reshape(change: (shape: Shape) => Shape): void {
    this.change({ shape: change(this.current.shape) });
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }
}
