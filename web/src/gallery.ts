// The built-in scenes. Their pictures are drawn here, when the gallery is first opened.

import { byId, make, onClick, paint } from "./dom.ts";
import { Engine, refusedBy } from "./engine.ts";
import type { Size } from "./protocol.ts";
import { type State, WELCOME, stateOf } from "./state.ts";

const THUMBNAIL: Size = [240, 240];

export function offerGallery(open: (state: State) => void): void {
  const [dialog, list] = [byId("gallery", HTMLDialogElement), byId("scenes", HTMLElement)];
  const engine = new Engine(false);
  /** Those that have no picture yet. */
  let waiting: { state: State; canvas: HTMLCanvasElement }[] | undefined;

  const entry = ({
    name,
    summary,
  }: {
    name: string;
    summary: string;
  }): { state: State; canvas: HTMLCanvasElement } => {
    const [state, canvas] = [stateOf({ kind: "builtIn", name }), make("canvas", { width: 1, height: 1 })];
    const onclick = (): void => {
      dialog.close();
      open(state);
    };
    const words = [make("strong", {}, name), make("span", {}, summary)];
    list.append(make("button", { type: "button", onclick }, canvas, ...words));
    return { state: { ...state, look: { occlusion: false } }, canvas };
  };
  const fill = async (): Promise<void> => {
    waiting ??= (await engine.run({ kind: "gallery" }, WELCOME, THUMBNAIL)).scenes.map(entry);
    for (let [next] = waiting; next; waiting.shift(), [next] = waiting) {
      const picture = await engine.run(
        { kind: "picture", quality: "sharp", hasThinParts: true },
        next.state,
        THUMBNAIL,
      );
      paint(next.canvas, picture.bitmap);
    }
    engine.stop();
  };

  onClick("open-gallery", async () => {
    dialog.showModal();
    await fill().catch((error: unknown) => {
      const { isCancelled, message } = refusedBy(error);
      if (!isCancelled) list.append(make("p", { className: "error" }, message));
    });
  });
  dialog.onclose = (): void => {
    engine.stop();
  };
  // Its contents fill it, so this is a click on its backdrop.
  dialog.onclick = ({ target }): void => {
    if (target === dialog) dialog.close();
  };
}
