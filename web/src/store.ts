// The one place where the state changes.

import type { Controls } from "./protocol.ts";
import type { Shape, State } from "./state.ts";

export class Store {
  /** The last state that had a picture, and what came with that. */
  drawn: { state: State; controls: Controls } | undefined;
  /** The last shape that had none. */
  refused: Shape | undefined;
  private readonly listeners: (() => void)[] = [];

  constructor(private current: State) {}

  get state(): State {
    return this.current;
  }

  /** The state, with the shape that is shown in place of one that was refused. */
  get drawable(): State {
    const { current, drawn } = this;
    return drawn && current.shape === this.refused ? { ...current, shape: drawn.state.shape } : current;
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
