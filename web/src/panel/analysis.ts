// The topology and the singular points, on request.

import { make, onClick } from "../dom.ts";
import type { Size } from "../protocol.ts";
import type { Shape } from "../state.ts";
import type { Store } from "../store.ts";
import { Errand } from "./errand.ts";

export function offerAnalysis(store: Store, size: () => Size): void {
  const errand = new Errand("analysis-output");
  let subject: Shape | undefined;
  for (const kind of ["topology", "singular"] as const) {
    onClick(kind, () =>
      errand.run(async (engine, progress) => {
        subject = store.state.shape;
        const { report } = await engine.run({ kind }, store.state, size(), progress);
        return [make("pre", { tabIndex: 0 }, report)];
      }),
    );
  }
  // A report must not stand beside another surface.
  store.onChange(() => {
    const { source, formulas, values } = store.state.shape;
    if (subject?.source !== source || subject.formulas !== formulas || subject.values !== values)
      errand.clear();
  });
}
