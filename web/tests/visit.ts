// The built page in headless Chromium, as a visitor meets it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";

import { type Browser, type BrowserContextOptions, type Locator, type Page, chromium } from "playwright-core";

import { type Server, serve } from "../scripts/server.ts";

export type Backend = "GPU" | "CPU";

const FLAGS: Record<Backend, string[]> = {
  GPU: [
    "--enable-unsafe-webgpu",
    "--enable-features=Vulkan",
    "--use-vulkan=swiftshader",
    "--use-angle=swiftshader",
    "--use-webgpu-adapter=swiftshader",
  ],
  CPU: ["--disable-gpu"],
};

/** In milliseconds. A software adapter takes long to compile a kernel. */
const PATIENCE: Record<Backend, number> = { GPU: 900_000, CPU: 120_000 };

/** It is small, since a software adapter draws it. */
const VIEWPORT = { width: 560, height: 300 };

export class Site {
  private constructor(
    private readonly server: Server,
    private readonly browser: Browser,
    private readonly patience: number,
  ) {}

  static async open(backend: Backend): Promise<Site> {
    const executablePath =
      process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
    const browser = await chromium.launch({ executablePath, args: FLAGS[backend] });
    return new Site(await serve(0), browser, PATIENCE[backend]);
  }

  get url(): string {
    return this.server.url;
  }

  /** `link` is a fragment. The visit ends with `use`, and must have had no error and reached no other host. */
  async visit(
    link: string,
    use: (visit: Visit) => Promise<void>,
    options: BrowserContextOptions = {},
  ): Promise<void> {
    const permissions = ["clipboard-read", "clipboard-write"];
    const context = await this.browser.newContext({ viewport: VIEWPORT, permissions, ...options });
    const faults: string[] = [];
    context.setDefaultTimeout(this.patience);
    context.on("weberror", (error) => faults.push(String(error.error())));
    context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    context.on("request", (request) => {
      if (new URL(request.url()).origin !== new URL(this.url).origin) faults.push(request.url());
    });
    try {
      const visit = new Visit(await context.newPage());
      await visit.page.goto(`${this.url}#${link}`);
      await visit.settle();
      await use(visit);
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.browser.close(), this.server.close()]);
  }
}

export class Visit {
  constructor(readonly page: Page) {}

  get formula(): Locator {
    return this.page.getByRole("textbox", { name: "Formula" });
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  text(selector: string): Promise<string> {
    return this.page.locator(selector).innerText();
  }

  /** Waits until nothing is left to draw. */
  async settle(): Promise<void> {
    await this.page.waitForSelector('#stage[aria-busy="false"]');
  }

  /** The finished picture, or any other that the browser can decode. */
  async picture(file?: Buffer): Promise<Pixels> {
    await this.settle();
    const [width, height, data] = await this.page.evaluate(
      async (bytes) => {
        const shown = document.getElementById("picture") as HTMLCanvasElement;
        const image = await createImageBitmap(bytes ? new Blob([new Uint8Array(bytes)]) : shown);
        const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
        context?.drawImage(image, 0, 0);
        const data = context?.getImageData(0, 0, image.width, image.height).data ?? [];
        return [
          image.width,
          image.height,
          btoa(Array.from(data, (byte) => String.fromCharCode(byte)).join("")),
        ] as const;
      },
      file && [...file],
    );
    return new Pixels(width, height, Buffer.from(data, "base64"));
  }

  /** From the picture's centre, by these shares of its height. */
  async drag(right: number, down: number, button: "left" | "right" = "left"): Promise<void> {
    const box = await this.page.locator("#picture").boundingBox();
    assert(box);
    const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
    const { mouse } = this.page;
    await mouse.move(x, y);
    await mouse.down({ button });
    await mouse.move(x + right * box.height, y + down * box.height, { steps: 4 });
    await mouse.up({ button });
  }

  async open(name: string, contents: string | Buffer): Promise<void> {
    const chooser = this.page.waitForEvent("filechooser");
    await this.button("Open").click();
    await (await chooser).setFiles({ name, mimeType: "text/plain", buffer: Buffer.from(contents) });
    await this.settle();
  }

  async unfold(section: string): Promise<void> {
    for (const folded of await this.page
      .locator("details:not([open]) > summary", { hasText: section })
      .all()) {
      await folded.click();
    }
  }

  async save(button: string): Promise<{ name: string; contents: Buffer }> {
    await this.unfold("Save");
    const begun = this.page.waitForEvent("download");
    await this.button(button).click();
    const download = await begun;
    return { name: download.suggestedFilename(), contents: await readFile(await download.path()) };
  }

  /** Presses a button, and returns what comes of it. */
  async ask(button: string, output: string): Promise<string> {
    await this.button(button).click();
    await this.page.waitForSelector(`${output} > :not(.working)`);
    return this.text(output);
  }

  /** The fragment that Copy link gives. */
  async link(): Promise<string> {
    await this.settle();
    await this.button("Copy link").click();
    await this.page.getByText("Link copied.").waitFor();
    return new URL(await this.page.evaluate(() => navigator.clipboard.readText())).hash.slice(1);
  }
}

export class Pixels {
  constructor(
    readonly width: number,
    readonly height: number,
    private readonly rgba: Buffer,
  ) {}

  /** Red, green, blue and alpha, at these shares of the width and the height. */
  at(x: number, y: number): number[] {
    const start = 4 * (Math.floor(y * this.height) * this.width + Math.floor(x * this.width));
    return [...this.rgba.subarray(start, start + 4)];
  }

  has(color: number[]): boolean {
    return this.rgba.includes(Buffer.from(color));
  }

  /** The share of the pixels that are not as the top left one is. */
  get coverage(): number {
    return this.share((at) => this.rgba[at] !== this.rgba[at % 4]);
  }

  /** The share of the pixels that are more than two levels from another picture's. */
  differenceFrom(other: Pixels): number {
    assert.deepEqual([this.width, this.height], [other.width, other.height]);
    return this.share((at) => Math.abs(this.rgba.readUInt8(at) - other.rgba.readUInt8(at)) > 2);
  }

  private share(holdsOfByte: (at: number) => boolean): number {
    let count = 0;
    for (let at = 0; at < this.rgba.length; at += 4)
      count += Number([at, at + 1, at + 2, at + 3].some(holdsOfByte));
    return count / (this.width * this.height);
  }
}
