// The native program, which judges what the page saves. `cargo build` makes it.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const PROGRAM = resolve(process.env.QUADRAY ?? "../target/debug/quadray");

/** Runs it beside a file called `scene.ron`, and returns the file called `output` that it writes. */
export function run(scene: Buffer, words: string, output: string): Buffer {
  const folder = mkdtempSync(join(tmpdir(), "quadray-"));
  try {
    writeFileSync(join(folder, "scene.ron"), scene);
    execFileSync(PROGRAM, words.split(" "), { cwd: folder, stdio: "pipe" });
    return readFileSync(join(folder, output));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The numbers in a `.npy` file of `float64`. */
export function numbers(file: Buffer): Float64Array {
  return new Float64Array(new Uint8Array(file.subarray(10 + file.readUInt16LE(8))).buffer);
}
