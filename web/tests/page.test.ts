// What is the same on every backend.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { after, before, test } from "node:test";
import { gzipSync } from "node:zlib";

import { Site } from "./visit.ts";

const SPHERE = "e=x^2+y^2+z^2=1";
const TORUS = "e=(x^2+y^2+z^2+3)^2=16(x^2+y^2)";
const MARKUP = "<img src=x onerror=alert(1)>";

let site: Site;
before(async () => (site = await Site.open("CPU")));
after(() => site.close());

test("the download is under 3 MB", () => {
  const sizes = readdirSync("dist").map((name) => gzipSync(readFileSync(`dist/${name}`)).length);
  assert(sizes.reduce((sum, size) => sum + size) < 3e6);
});

test("a visitor with no link gets a picture and a slider, and every control has a name", () =>
  site.visit("", async (visit) => {
    assert((await visit.picture()).coverage > 0.2);
    assert.equal(await visit.page.getByLabel("Value of a").inputValue(), "11.8");
    for (const section of ["Save", "This device", "Help"]) await visit.unfold(section);
    const tree = await visit.page.locator("body").ariaSnapshot();
    assert.match(tree, /- slider "a"/);
    assert.doesNotMatch(tree, /- (button|slider|spinbutton|textbox|checkbox|combobox|application)(?! ")/);
  }));

test("letters get sliders, and longer words are offered one", () =>
  site.visit("e=axy+b1 z^2+c(x+1)=mu&where=z<h", async (visit) => {
    const names = (): Promise<string[]> => visit.page.locator("#parameters span").allInnerTexts();
    assert.deepEqual(await names(), ["a", "b1", "c", "h", "mu"]);
    await visit.formula.fill("x² + y² + z² = radius");
    await visit.settle();
    assert.equal(await visit.page.locator("#formula-mirror mark").textContent(), "radius");
    await visit.button("Add a slider for radius").click();
    await visit.settle();
    assert.deepEqual(await names(), ["radius"]);
  }));

test("a slider that makes a surface endless leaves it cut, and the ball holds a placed part", async () => {
  await site.visit("e=x^2+y^2+a z^2=1&set.a=-1&start.a=1&zoom=0.3", async (visit) => {
    const picture = await visit.picture();
    assert(picture.coverage > 0.05 && picture.coverage < 0.3);
    assert.match((await visit.save("Scene")).contents.toString(), /bounds: Ball/);
  });
  await site.visit(SPHERE, async (visit) => {
    const part = `Surface(equation: "x^2+y^2+z^2=1", bounds: Ball(radius: 2), transform: (translate: (5, 0, 0)))`;
    await visit.open("placed.ron", `Scene(surfaces: [${part}])`);
    const whole = await visit.picture();
    await visit.page.locator("#picture").press("]");
    assert(Math.abs((await visit.picture()).coverage / whole.coverage - 1.1 ** -2) < 0.05);
  });
});

test("a part takes another's parameter exactly, and a very long formula is not laid out", () =>
  site.visit(SPHERE, async (visit) => {
    const long = `x^2+y^2+z^2=a^2${" ".repeat(30_000)}`;
    const parts = `Surface(equation: "${long}", parameters: {"a": "sqrt(2)"}), Surface(equation: "z")`;
    await visit.open("two.ron", `Scene(surfaces: [${parts}])`);
    assert.equal(await visit.formula.inputValue(), "");
    await visit.page.getByLabel("Part to edit").selectOption("Part 2");
    await visit.formula.fill("z = a");
    // The plane touches the sphere.
    assert.match(
      await visit.ask("Singular points", "#analysis-output"),
      /points: 1\n\s+\(0, 0, 1.414213562\)/,
    );
  }));

test("the keyboard turns, pans, zooms, resizes the ball and resets", () =>
  site.visit(TORUS, async (visit) => {
    const home = await visit.picture();
    const press = async (key: string, times: number): Promise<typeof home> => {
      await visit.page.locator("#picture").press("0");
      for (let count = 0; count < times; count++) await visit.page.keyboard.press(key);
      return visit.picture();
    };
    const above = await press("ArrowDown", 12);
    assert.deepEqual(above.at(0.5, 0.5), above.at(0, 0), "the hole is in the middle");
    assert((await press("Shift+ArrowDown", 3)).differenceFrom(home) > 0.2);
    assert(Math.abs((await press("-", 7)).coverage / home.coverage - 1.1 ** -14) < 0.02);
    assert.equal((await press("0", 1)).differenceFrom(home), 0);
    assert((await press("[", 12)).coverage < home.coverage / 2);
  }));

test("on a phone, one finger turns and two zoom, and nothing is too wide", () =>
  site.visit(
    TORUS,
    async (visit) => {
      const session = await visit.page.context().newCDPSession(visit.page);
      const swipe = async (...fingers: [number, number][][]): Promise<void> => {
        for (const [step, type] of (["touchStart", "touchMove"] as const).entries()) {
          const touchPoints = fingers.map((path, id) => ({
            id,
            x: path[step]?.[0] ?? 0,
            y: path[step]?.[1] ?? 0,
          }));
          await session.send("Input.dispatchTouchEvent", { type, touchPoints });
        }
        await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
      };
      // prettier-ignore
      await swipe([[160, 150], [160, 220]]);
      assert.match(await visit.link(), /turn=0,[3-5]\d/);
      // prettier-ignore
      await swipe([[120, 150], [80, 150]], [[200, 150], [240, 150]]);
      assert.match(await visit.link(), /zoom=(2|1\.99)/);
      await visit.unfold("Save");
      const overflows = await visit.page.evaluate(() =>
        Array.from(
          document.querySelectorAll("html, header, aside"),
          (box) => box.scrollWidth - box.clientWidth,
        ),
      );
      assert.deepEqual(overflows, [0, 0, 0]);
    },
    { viewport: { width: 320, height: 640 }, hasTouch: true, isMobile: true },
  ));

test("the gallery opens a scene, an edit keeps its look, and Back returns from a new formula", () =>
  site.visit(SPHERE, async (visit) => {
    await visit.button("Gallery").click();
    await visit.page.getByRole("button", { name: /^kummer/ }).click();
    await visit.settle();
    assert.equal(await visit.page.getByLabel("Value of m").inputValue(), "1.5");
    await visit.formula.press("Control+End");
    await visit.formula.pressSequentially("+1");
    const edited = await visit.picture();
    assert.equal(await visit.page.getByLabel("Front", { exact: true }).inputValue(), "#3fb8c4");
    await visit.page.waitForURL(/scene=kummer&e=.*\+1/);

    await visit.formula.selectText();
    await visit.formula.pressSequentially("(x^2+y^2+z^2)=900", { delay: 50 });
    assert((await visit.picture()).coverage > 0.4, "the camera has stepped back");
    await visit.page.waitForURL(/900/);
    await visit.page.goBack();
    await visit.page.getByLabel("Value of m").waitFor();
    assert.equal((await visit.picture()).differenceFrom(edited), 0);
  }));

test("colours, a cut and marks show", () =>
  site.visit("e=x^2+y^2=z^2&radius=1&background=ffffff", async (visit) => {
    const plain = await visit.picture();
    assert.deepEqual(plain.at(0, 0), [255, 255, 255, 255]);
    await visit.page.getByLabel("Keep where").fill("z < 0");
    assert(Math.abs((await visit.picture()).coverage / plain.coverage - 0.5) < 0.15);
    await visit.page.getByLabel("Keep where").fill("z <= 0");
    await visit.page.getByLabel("Mark singular points").check();
    assert((await visit.picture()).has([0xf0, 0x18, 0x8c, 255]));
    await visit.page.getByLabel("Transparent").check();
    assert.equal((await visit.picture()).at(0, 0)[3], 0);
  }));

test("the topology and the singular points are found, and a long search can be cancelled", async () => {
  await site.visit(TORUS, async (visit) => {
    assert.match(await visit.ask("Topology", "#analysis-output"), /compact smooth surface of genus 1/);
    await visit.formula.press("End");
    await visit.formula.press("0");
    assert.equal(await visit.text("#analysis-output"), "", "the report was of another surface");
  });
  await site.visit("scene=barth-decic&occlusion=0", async (visit) => {
    const [worker] = await Promise.all([visit.page.waitForEvent("worker"), visit.button("Topology").click()]);
    await Promise.all([worker.waitForEvent("close"), visit.button("Cancel").click()]);
    assert.match(
      await visit.ask("Singular points", "#analysis-output"),
      /Nodes among them: 300\nAt infinity: 45/,
    );
  });
});

test("a mesh is saved", () =>
  site.visit(TORUS, async (visit) => {
    const { name, contents } = await visit.save("Mesh");
    const count = (kind: string): number =>
      contents.toString().match(new RegExp(`^${kind} `, "gm"))?.length ?? 0;
    assert.equal(name, "surface.obj");
    assert(count("v") > 100);
    assert.equal(count("f"), 2 * count("v"), "a torus has an Euler characteristic of 0");
    assert.match(await visit.text("#saving-output"), /topology is proven/);
  }));

for (const [name, contents] of [
  ["pin-cell.xml", readFileSync("../examples/pin-cell.xml")],
  ["solids.ron", readFileSync("../examples/solids.ron")],
  ["ball.txt", Buffer.from("\ufeff# A ball\r\nx² + y² + z² = 4\r\n", "utf16le")],
  ["saddle.jsurf", readFileSync("../tests/data/saddle.jsurf")],
] as const) {
  test(`${name} opens, travels in a link, and saves as a scene that opens`, () =>
    site.visit(TORUS, async (visit) => {
      const torus = await visit.picture();
      await visit.open(name, contents);
      await visit.page.getByLabel("Keep where").fill("x < h/4");
      const opened = await visit.picture();
      assert(opened.coverage > 0.05 && opened.differenceFrom(torus) > 0.1);
      await site.visit(await visit.link(), async (friend) => {
        assert.equal((await friend.picture()).differenceFrom(opened), 0);
      });
      await visit.open("saved.ron", (await visit.save("Scene")).contents);
      assert.equal(await visit.page.title(), "saved · quadray");
      assert((await visit.picture()).differenceFrom(opened) < 0.01);
    }));
}

test("a bad file changes nothing, and its text stays text", () =>
  site.visit(SPHERE, async (visit) => {
    const sphere = await visit.picture();
    await visit.open(`${MARKUP}.ron`, `Scene(${MARKUP})`);
    assert((await visit.text("#notice")).includes(MARKUP));
    assert.equal((await visit.picture()).differenceFrom(sphere), 0);
    assert.equal(await visit.formula.inputValue(), "x^2+y^2+z^2=1");

    const part = (name: string): string => `Surface(name: "${name}", equation: "x^2+y^2+z^2=1")`;
    await visit.open("named.ron", `Scene(surfaces: [${part(MARKUP)}, ${part("b")}])`);
    assert.deepEqual(await visit.page.locator("#part option").allTextContents(), [MARKUP, "b"]);
    assert.equal(await visit.page.locator("img").count(), 1);
  }));

const bomb = gzipSync(Buffer.alloc(150e6, " ")).toString("base64url");
for (const [what, link, message] of [
  ["is too long", `e=${"x+".repeat(140_000)}1`, /limit of 256 KiB/],
  ["unpacks past the limit", `file=a.ron&data=${bomb}`, /limit of 8 MiB/],
  ["is cut off", `file=a.ron&data=${bomb.slice(0, 99)}`, /damaged or cut off/],
  ["has too high a degree", "bare&e=(x+y+z+1)^99999", /limit of 128/],
  ["takes too much work", "bare&e=(sqrt(2)x+sqrt(3)y+sqrt(5)z+9^9999)^128", /limit/],
  ["names no scene", `scene=${encodeURIComponent(MARKUP)}`, /no built-in scene is named "<img/],
] as const) {
  test(`a link that ${what} is refused, and typing starts afresh`, () =>
    site.visit(link, async (visit) => {
      assert.match(await visit.text("#notice"), message);
      assert.equal((await visit.picture()).width, 1, "nothing is drawn");
      if (link.startsWith("bare")) return;
      await visit.formula.fill("x^2+y^2+z^2=1");
      assert((await visit.picture()).coverage > 0.4);
    }));
}

test("a curve with no area is drawn, and an empty picture says so", () =>
  site.visit("e=(x^2+y^2-1)^2+z^2=0", async (visit) => {
    assert((await visit.picture()).coverage > 0.005);
    assert.equal(await visit.text("#notes"), "");
    await visit.formula.fill("x^2+y^2+z^2=-1");
    await visit.settle();
    assert.equal(await visit.text("#notes"), "Nothing is in view.");
  }));

test("the bare mode has only the picture, and a way to the whole page", () =>
  site.visit(`bare&${TORUS}`, async (visit) => {
    const { width, height } = await visit.picture();
    assert.deepEqual({ width, height }, visit.page.viewportSize());
    assert.equal(await visit.formula.isHidden(), true);
    await visit.page.waitForSelector('#unbare[href*="#e="]');
  }));

test("the theme follows the system, and then the visitor", () =>
  site.visit(
    SPHERE,
    async ({ page }) => {
      const paper = (): Promise<string> =>
        page.evaluate(() => getComputedStyle(document.body).backgroundColor);
      assert.equal(await paper(), "rgb(30, 35, 46)");
      await page.getByLabel("Switch between light and dark").click();
      await page.reload();
      assert.equal(await paper(), "rgb(251, 251, 252)");
    },
    { colorScheme: "dark" },
  ));
