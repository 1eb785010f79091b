import assert from "node:assert/strict";
import { test } from "node:test";

import { readLink, writeLink } from "../src/link.ts";
import { type State, WELCOME, fileSource } from "../src/state.ts";

const FULL: State = {
  shape: {
    source: { kind: "builtIn", name: "kummer" },
    formulas: new Map([
      [0, "x² + 100% & (y) = #1\n"],
      [2, ""],
    ]),
    condition: "z < 0 | x > 1e+3",
    radius: 2.5e21,
    values: new Map([
      ["m", -0.1],
      ["__proto__", 2],
      ["λ", 3],
    ]),
    starts: new Map([
      ["__proto__", 1],
      ["λ", 3],
    ]),
  },
  look: { front: "#3fb8c4", background: "transparent", shadows: false, marks: true },
  camera: { turn: [-10.5, 20], pan: [1e-7, 0, -3], zoom: 1.25 },
};

/** People have links. Whatever else changes, this one must open as it does. */
const STORED =
  "scene=kummer&e=x%C2%B2%20+%20100%25%20%26%20%28y%29%20%3D%20%231%0A&e.2=&set.m=-0.1&start.m=" +
  "&set.__proto__=2&start.__proto__=1&set.%CE%BB=3&where=z%20%3C%200%20%7C%20x%20%3E%201e+3&radius=2.5e+21" +
  "&turn=-10.5,20&pan=1e-7,0,-3&zoom=1.25&front=3fb8c4&background=transparent&shadows=0&marks=1";

test("a link holds every part of the state", async () => {
  assert.deepEqual(await readLink(STORED), { state: FULL, isBare: false });
  assert.deepEqual(await readLink(`bare&${await writeLink(FULL)}`), { state: FULL, isBare: true });
});

test("a file's bytes come back as they were", async () => {
  const bytes = Uint8Array.from({ length: 5000 }, (_, at) => (at * at) % 251);
  const source = fileSource("a b&c.ron", new Blob([bytes]));
  const read = (await readLink(await writeLink({ ...WELCOME, shape: { ...WELCOME.shape, source } }))).state;
  assert(read?.shape.source.kind === "file");
  assert.equal(read.shape.source.name, source.name);
  assert.deepEqual(new Uint8Array(await read.shape.source.contents.arrayBuffer()), bytes);
});

test("no link is written that could not be read", async () => {
  const source = fileSource("a.xml", new Blob([new Uint8Array(9 << 20)]));
  await assert.rejects(writeLink({ ...FULL, shape: { ...FULL.shape, source } }), /8 MiB/);
  await assert.rejects(
    writeLink({ ...FULL, shape: { ...FULL.shape, condition: "(".repeat(99_999) } }),
    /256 KiB/,
  );
});

test("a damaged link is refused, with the cause", async () => {
  for (const [link, cause] of [
    ["e=x%2", /cut off/],
    ["e=x&zoom=0", /zoom is not above 0/],
    ["e=x&turn=1", /turn is not 2 numbers/],
    ["e=x&pan=1,,2", /pan "" is not a number/],
    ["e=x&set.a=Infinity", /not a number/],
    ["e=x&front=url(a)", /not a colour/],
    ["e=x&shadows=yes", /neither 0 nor 1/],
    ["e=x&e.-1=y", /names no part/],
    ["e=x<1 & y<1", /unknown field/],
    ["zoom=2", /no formula/],
  ] as const) {
    await assert.rejects(readLink(link), cause);
  }
});
