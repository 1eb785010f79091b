// Saving the picture, its depths, the scene or a mesh.

import { byId, make, onClick } from "../dom.ts";
import type { Job, Size } from "../protocol.ts";
import { nameOf } from "../state.ts";
import type { Store } from "../store.ts";
import { Errand } from "./errand.ts";

type Saving = Job & { kind: "png" | "depths" | "scene" | "mesh" };

/** How long a download may take to begin, in milliseconds. */
const DOWNLOAD_TIME = 60_000;

export function offerSaving(store: Store, shownSize: () => Size): void {
  const errand = new Errand("saving-output");

  const chosenSize = (): Size => {
    const [width, height] = shownSize();
    const scale = Number(byId("side", HTMLSelectElement).value) / Math.max(width, height) || 1;
    return [Math.max(Math.round(width * scale), 1), Math.max(Math.round(height * scale), 1)];
  };
  const save = (job: Saving, ending: string): Promise<void> =>
    errand.run(
      async (engine, progress) => {
        const state = store.drawable;
        const { contents, remark } = await engine.run(job, state, chosenSize(), progress);
        const download = `${nameOf(state.shape.source)}.${ending}`;
        const href = URL.createObjectURL(new Blob([contents], { type: "application/octet-stream" }));
        make("a", { href, download }).click();
        setTimeout(() => {
          URL.revokeObjectURL(href);
        }, DOWNLOAD_TIME);
        return [make("p", {}, `Saved ${download}. ${remark}`)];
      },
      job.kind === "png" || job.kind === "depths",
    );

  onClick("save-png", () => save({ kind: "png" }, "png"));
  onClick("save-depths", () => save({ kind: "depths" }, "npy"));
  onClick("save-scene", () => save({ kind: "scene" }, "ron"));
  onClick("save-mesh", async () => {
    const [ending, walls] = [byId("format", HTMLSelectElement).value, byId("thickness", HTMLInputElement)];
    const thickness = walls.value === "" ? undefined : walls.valueAsNumber;
    if (walls.reportValidity()) await save({ kind: "mesh", ending, thickness }, ending);
  });
}
