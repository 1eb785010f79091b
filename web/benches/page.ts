// The download's size, and how the page's own thread fares while Barth's decic is turned and analysed.

import { readFileSync, readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { Site, type Visit } from "../tests/visit.ts";

const VIEWPORT = { width: 1280, height: 800 };

/** How long the decic is dragged, and how long its topology runs, in milliseconds. */
const SPELL = 5000;

interface Counts {
  /** In milliseconds. The browser tells only of tasks over 50. */
  longest: number;
  pictures: number;
}

declare global {
  var counts: Counts;
}

async function during(name: string, { page }: Visit, work: () => Promise<unknown>): Promise<void> {
  await page.evaluate(() => (counts = { longest: 0, pictures: 0 }));
  const start = performance.now();
  await work();
  const seconds = (performance.now() - start) / 1000;
  const { longest, pictures } = await page.evaluate(() => counts);
  const task = longest ? `${longest} ms` : "under 50 ms";
  console.log(`  ${name}: ${seconds.toFixed(1)} s, ${pictures} pictures, longest task ${task}`);
}

async function measure(visit: Visit): Promise<void> {
  const { page } = visit;
  await page.evaluate(() => {
    new PerformanceObserver((tasks) => {
      counts.longest = Math.max(counts.longest, ...tasks.getEntries().map(({ duration }) => duration));
    }).observe({ type: "longtask" });
    new MutationObserver(() => counts.pictures++).observe(document.body, {
      subtree: true,
      attributeFilter: ["width"],
    });
  });
  await during("opening", visit, async () => {
    await page.evaluate(() => (location.hash = "scene=barth-decic&occlusion=0"));
    await page.getByLabel("Value of phi").waitFor();
    await visit.settle();
  });
  await during("turning", visit, async () => {
    for (const end = performance.now() + SPELL; performance.now() < end;) await visit.drag(0.05, 0.01);
  });
  await during("refining", visit, () => visit.settle());
  await during("singular points", visit, () => visit.ask("Singular points", "#analysis-output"));
  await during("topology, cancelled", visit, async () => {
    await visit.button("Topology").click();
    await page.waitForTimeout(SPELL);
    await visit.button("Cancel").click();
  });
}

const sizes = readdirSync("dist").map((name) => gzipSync(readFileSync(`dist/${name}`)).length);
console.log(`download: ${(sizes.reduce((sum, size) => sum + size) / 1e6).toFixed(2)} MB with gzip`);
for (const backend of ["CPU", "GPU"] as const) {
  console.log(backend);
  const site = await Site.open(backend);
  await site.visit("e=z", measure, { viewport: VIEWPORT }).finally(() => site.close());
}
