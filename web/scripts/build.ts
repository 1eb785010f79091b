// Builds the page into dist/. Each file's name has a hash of its contents, so no cache can mix two builds.

import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, parse } from "node:path";

import { type BuildOptions, buildSync } from "esbuild";

const TARGET = "wasm32-unknown-unknown";

function cargo(...words: string[]): void {
  execFileSync("cargo", words, { stdio: "inherit", env: { ...process.env, CARGO_TARGET_DIR: "target" } });
}

/** Returns the name that it is given. */
function publish(file: string, contents: Uint8Array): string {
  const { name, ext } = parse(file);
  const hash = createHash("sha256").update(contents).digest("hex").slice(0, 10);
  const published = `${name}-${hash}${ext}`;
  writeFileSync(join("dist", published), contents);
  return published;
}

function bundle(file: string, entry: string, options: BuildOptions = {}): string {
  const { outputFiles } = buildSync({
    ...options,
    entryPoints: [entry],
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    write: false,
    // wasm-bindgen names a module once for each function that it imports from there.
    logOverride: { "duplicate-object-key": "silent" },
  });
  return publish(file, Buffer.concat(outputFiles.map(({ contents }) => contents)));
}

// If this fails and the target is missing, cargo says so.
spawnSync("rustup", ["target", "add", TARGET]);
cargo("build", "--locked", "--release", "--package=engine", `--target=${TARGET}`);
cargo("run", "--locked", "--example=bindgen", `target/${TARGET}/release/engine.wasm`, "target/bindings");

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
const define = {
  ENGINE_URL: JSON.stringify(publish("engine.wasm", readFileSync("target/bindings/engine_bg.wasm"))),
  WORKER_URL: JSON.stringify(
    bundle("worker.js", "src/worker/main.ts", { alias: { host: "./src/worker/host.ts" } }),
  ),
};
const page = readFileSync("src/index.html", "utf8")
  .replace("main.ts", bundle("main.js", "src/main.ts", { define }))
  .replace("style.css", bundle("style.css", "src/style.css"))
  .replaceAll("icon.svg", publish("icon.svg", readFileSync("src/icon.svg")));
writeFileSync("dist/index.html", page);
