// A GPU that cannot be used costs nothing but time.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { Site, type Visit } from "./visit.ts";

let site: Site;
before(async () => (site = await Site.open("GPU")));
after(() => site.close());

const SPHERE = "e=x^2+y^2+z^2=1";

/** Loads the page again, with this script run first in each worker. */
async function reloadWith(visit: Visit, script: string): Promise<string | null> {
  await visit.page.route(/worker-\w+\.js/, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: `${script};${await response.text()}` });
  });
  await visit.page.reload();
  await visit.settle();
  return visit.page.locator("#device").textContent();
}

/** Has a method do this instead, after so many calls. */
const failing = (method: string, calls: number, act: string): string =>
  `{ let calls = 0; const own = ${method};
     ${method} = function (...given) { if (++calls > ${calls}) { ${act} } return own.apply(this, given); }; }`;

const FAULTS = [
  [
    failing("GPUDevice.prototype.createBuffer", 30, "throw new RangeError('no room')"),
    /CPU.*given up.*no room/s,
  ],
  [failing("GPUDevice.prototype.createCommandEncoder", 2, "this.destroy()"), /CPU.*given up/],
  [
    failing("GPUAdapter.prototype.requestDevice", 0, "return Promise.reject(new Error('busy'))"),
    /CPU.*busy/s,
  ],
  ["delete WebAssembly.Suspending; delete WebAssembly.promising", /CPU/],
  // A limit that this browser does not know of.
  [
    "delete GPUSupportedLimits.prototype.maxStorageBuffersInVertexStage;" +
      failing(
        "GPUAdapter.prototype.requestDevice",
        0,
        "if ('maxStorageBuffersInVertexStage' in given[0].requiredLimits) throw new Error('unknown limit')",
      ),
    /on your GPU/,
  ],
] as const;

test("the picture is finished whatever goes wrong, and the page says what did", () =>
  site.visit(SPHERE, async (visit) => {
    const sound = await visit.picture();
    for (const [script, report] of FAULTS) {
      assert.match((await reloadWith(visit, script)) ?? "", report);
      assert((await visit.picture()).differenceFrom(sound) < 0.002, script);
      assert.equal(await visit.page.locator("#notice").isHidden(), true);
    }
  }));
