// What a visitor does with the engine, with WebGPU and without.

import assert from "node:assert/strict";
import { after, before, suite, test } from "node:test";

import { numbers, run } from "./program.ts";
import { Site } from "./visit.ts";

const SPHERE = "e=x^2+y^2+z^2=1";

/** Its camera is parallel, so a pixel is as wide at every depth. */
const HEIGHT = 3.6;
const NODAL = `Scene(
  surfaces: [Surface(equation: "4 (p^2 x^2 - y^2) (p^2 y^2 - z^2) (p^2 z^2 - x^2) = (1 + 2p) (x^2 + y^2 + z^2 - 1)^2",
    parameters: {"p": "(1 + sqrt(5)) / 2"}, bounds: Ball(radius: 1.75))],
  camera: Camera(position: (3, -7, 2), look_at: (0, 0, 0), projection: Orthographic(height: ${HEIGHT})),
)`;

for (const backend of ["GPU", "CPU"] as const) {
  suite(`on the ${backend}`, () => {
    let site: Site;
    before(async () => (site = await Site.open(backend)));
    after(() => site.close());

    test("the picture follows the keys, and a bad formula leaves it as it was", () =>
      site.visit(SPHERE, async (visit) => {
        const sphere = await visit.picture();
        // It fills 86% of the height.
        assert(Math.abs(sphere.coverage - (Math.PI * 0.43 ** 2 * sphere.height) / sphere.width) < 0.05);

        await visit.formula.press("End");
        await visit.formula.pressSequentially("-3z^2");
        const lens = await visit.picture();
        assert(lens.differenceFrom(sphere) > 0.2);

        await visit.formula.pressSequentially(")");
        assert.equal((await visit.picture()).differenceFrom(lens), 0);
        assert.equal(await visit.page.locator("#formula-mirror mark").textContent(), ")");
        assert.match(await visit.text("#formula-error"), /column 19/);

        // It can still be turned.
        await visit.drag(0, 0.3);
        assert((await visit.picture()).differenceFrom(lens) > 0.2);
        await visit.formula.press("Backspace");
        await visit.settle();
        assert.equal(await visit.text("#formula-error"), "");
        assert.equal(await visit.text("#backend"), backend);
      }));

    test("a slider and a drag change the picture, and the link brings it back", () =>
      site.visit("e=x^2+y^2+4z^2=r^2", async (visit) => {
        const whole = await visit.picture();
        await visit.page.getByRole("slider", { name: "r", exact: true }).fill("0.5");
        const half = await visit.picture();
        assert(Math.abs(half.coverage / whole.coverage - 0.25) < 0.03);

        await visit.drag(0.2, 0.3);
        await visit.drag(0.2, 0, "right");
        await visit.page.getByLabel("Front", { exact: true }).fill("#3fb8c4");
        const moved = await visit.picture();
        assert(moved.coverage > 1.3 * half.coverage, "it is seen from above");
        assert.deepEqual(moved.at(0.4, 0.5), moved.at(0, 0), "it has moved right");
        assert.equal(await visit.text("#backend"), backend);

        await site.visit(await visit.link(), async (friend) => {
          assert.equal((await friend.picture()).differenceFrom(moved), 0);
          assert.equal(await friend.page.getByLabel("Value of r").inputValue(), "0.5");
        });
      }));

    test("an opened scene saves as it is shown, with the depths of exact arithmetic", () =>
      site.visit(SPHERE, async (visit) => {
        await visit.open("nodal.ron", NODAL);
        await visit.drag(0.1, 0.05);
        const shown = await visit.picture();
        assert(shown.coverage > 0.2);
        assert.equal(await visit.text("#backend"), backend);

        const png = await visit.save("PNG");
        assert.equal(png.name, "nodal.png");
        assert.equal((await visit.picture(png.contents)).differenceFrom(shown), 0);

        const scene = (await visit.save("Scene")).contents;
        const drawn = run(scene, "render scene.ron --backend cpu -o a.png", "a.png");
        assert((await visit.picture(drawn)).differenceFrom(shown) < 0.005);

        const depths = numbers((await visit.save("Depths")).contents);
        const truths = numbers(
          run(scene, "render scene.ron --backend exact --samples 1 --depth a.npy", "a.npy"),
        );
        assert.equal(depths.length, shown.width * shown.height);
        assert.equal(truths.length, depths.length);
        const quarter = HEIGHT / shown.height / 4;
        const isWrong = (depth: number, pixel: number): boolean =>
          depth !== truths[pixel] && !(Math.abs(depth - (truths[pixel] ?? NaN)) <= quarter);
        assert.equal(depths.filter(isWrong).length, 0);
      }));

    test("the check passes, and the benchmark has figures", () =>
      site.visit(SPHERE, async (visit) => {
        await visit.unfold("This device");
        assert.match(await visit.text("#device"), backend === "GPU" ? /WebGPU\.$/ : /CPU's vector lanes/);
        const outcome = await visit.ask("Check and benchmark", "#check-output");
        assert.match(outcome, new RegExp(`^Passed on the ${backend}: [\\d,]{6,} answers .* 0 wrong`));
        if (backend === "GPU") assert.match(outcome, /finished [\d,]{6,} rays/);
        assert.match(
          outcome,
          backend === "GPU" ? /barth-decic\s+[\d.]+\s+[\d.]+/ : /barth-decic\s+–\s+[\d.]+/,
        );
      }));
  });
}
