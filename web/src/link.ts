// The state as a link's fragment, which no server is sent. The manual's page on the web has the format.

import { COLORS, HOME, SWITCHES, fileSource, stateOf } from "./state.ts";
import type { FileSource, Look, Source, State } from "./state.ts";

const KIB = 1024;
const MOST_CHARACTERS = 256 * KIB;
const MOST_FILE_BYTES = 8 * KIB * KIB;

export interface Link {
  /** None if the link says nothing of it. */
  state: State | undefined;
  /** Whether to show the picture alone. */
  isBare: boolean;
}

/** Throws if it would be past the limits. */
export async function writeLink({ shape, look, camera }: State): Promise<string> {
  const fields: (readonly [string, string])[] = [];
  const { source } = shape;
  if (source.kind === "builtIn") fields.push(["scene", source.name]);
  if (source.kind === "file") fields.push(["file", source.name]);
  for (const [part, formula] of shape.formulas) fields.push([part ? `e.${part}` : "e", formula]);
  for (const [name, value] of shape.values) {
    const start = shape.starts.get(name);
    fields.push([`set.${name}`, String(value)]);
    if (start !== value) fields.push([`start.${name}`, String(start ?? "")]);
  }
  if (shape.condition) fields.push(["where", shape.condition]);
  if (shape.radius !== undefined) fields.push(["radius", String(shape.radius)]);
  for (const name of ["turn", "pan", "zoom"] as const) {
    if (String(camera[name]) !== String(HOME[name])) fields.push([name, String(camera[name])]);
  }
  for (const [name, value] of Object.entries(look)) {
    fields.push([name, typeof value === "string" ? value.replace("#", "") : value ? "1" : "0"]);
  }
  if (source.kind === "file") fields.push(["data", await packed(source)]);

  const text = fields.map((field) => field.map(escaped).join("=")).join("&");
  if (text.length > MOST_CHARACTERS) throw tooLong();
  return text;
}

/** Throws if it is damaged, or past the limits. */
export async function readLink(text: string): Promise<Link> {
  if (text.length > MOST_CHARACTERS) throw tooLong();
  // Not by `URLSearchParams`, which would take the `+` of a formula for a space.
  const fields = new Map(text.split("&").filter(Boolean).map(readField));
  const take = (name: string): string | undefined => {
    const value = fields.get(name);
    fields.delete(name);
    return value;
  };
  const takeAll = (prefix: string): [string, string][] =>
    [...fields.keys()]
      .filter((name) => name.startsWith(prefix))
      .map((name) => [name.slice(prefix.length), take(name) ?? ""]);
  const takeNumbers = <T extends readonly number[]>(name: string, usual: T): T => {
    const numbers =
      take(name)
        ?.split(",")
        .map((part) => readNumber(name, part)) ?? usual;
    if (numbers.length !== usual.length) throw new Error(`its ${name} is not ${usual.length} numbers`);
    return numbers as T;
  };
  const takePositive = (name: string): number | undefined => {
    const value = fields.has(name) ? readNumber(name, take(name) ?? "") : undefined;
    if (value !== undefined && value <= 0) throw new Error(`its ${name} is not above 0`);
    return value;
  };

  const isBare = take("bare") !== undefined;
  if (fields.size === 0) return { state: undefined, isBare };

  const first = take("e");
  const formulas = new Map(first === undefined ? [] : [[0, first]]);
  for (const [part, formula] of takeAll("e.")) {
    if (!/^\d{1,9}$/.test(part)) throw new Error(`its field ${quoted(`e.${part}`)} names no part`);
    formulas.set(Number(part), formula);
  }
  const values = new Map(takeAll("set.").map(([name, value]) => [name, readNumber("parameter", value)]));
  const starts = new Map(values);
  for (const [name, start] of takeAll("start.")) {
    if (start === "") starts.delete(name);
    else starts.set(name, readNumber("parameter", start));
  }
  const changes = {
    formulas,
    values,
    starts,
    condition: take("where") ?? "",
    radius: takePositive("radius"),
  };
  const camera = {
    turn: takeNumbers("turn", HOME.turn),
    pan: takeNumbers("pan", HOME.pan),
    zoom: takePositive("zoom") ?? HOME.zoom,
  };
  const look = readLook(take);
  const [scene, file, data] = ["scene", "file", "data"].map(take);
  for (const name of fields.keys()) throw new Error(`it has an unknown field, ${quoted(name)}`);

  let source: Source = { kind: "formula" };
  if (file !== undefined) source = fileSource(file, await unpacked(data ?? ""));
  else if (scene !== undefined) source = { kind: "builtIn", name: scene };
  else if (first === undefined) throw new Error("it has no formula, scene or file");
  return { state: { shape: { ...stateOf(source).shape, ...changes }, look, camera }, isBare };
}

function readLook(take: (name: string) => string | undefined): Look {
  const look: { -readonly [Name in keyof Look]: Look[Name] } = {};
  for (const name of COLORS) {
    const value = take(name);
    if (value === undefined) continue;
    if (name === "background" && value === "transparent") look[name] = value;
    else if (/^[0-9a-f]{6}$/i.test(value)) look[name] = `#${value}`;
    else throw new Error(`its ${name} is not a colour such as 3fb8c4`);
  }
  for (const name of SWITCHES) {
    const value = take(name);
    if (value === undefined) continue;
    if (!["", "0", "1"].includes(value)) throw new Error(`its ${name} is neither 0 nor 1`);
    look[name] = value !== "0";
  }
  return look;
}

function readField(field: string): [string, string] {
  const [name = "", ...rest] = field.split("=");
  try {
    return [decodeURIComponent(name), decodeURIComponent(rest.join("="))];
  } catch {
    throw new Error("it is damaged or cut off");
  }
}

function readNumber(name: string, text: string): number {
  const number = text.trim() === "" ? NaN : Number(text);
  if (!Number.isFinite(number)) throw new Error(`its ${name} ${quoted(text)} is not a number`);
  return number;
}

/** Brackets and stars too, which mail and Markdown would take for their own. */
function escaped(text: string): string {
  const byCode = (mark: string): string => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text.toWellFormed())
    .replace(/[()*!']/g, byCode)
    .replace(/%2[BC]/g, decodeURIComponent);
}

function quoted(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}

function tooLong(): Error {
  return new Error(`it is over the limit of ${MOST_CHARACTERS / KIB} KiB`);
}

function tooLarge(): Error {
  return new Error(`its file is over the limit of ${MOST_FILE_BYTES / KIB / KIB} MiB`);
}

const packings = new WeakMap<FileSource, Promise<string>>();

/** Each file is packed once, however often the camera moves. */
function packed(source: FileSource): Promise<string> {
  const packing = packings.get(source) ?? pack(source.contents);
  packings.set(source, packing);
  return packing;
}

async function pack(contents: Blob): Promise<string> {
  if (contents.size > MOST_FILE_BYTES) throw tooLarge();
  const stream = contents.stream().pipeThrough(new CompressionStream("gzip"));
  const bytes = new Uint8Array(await (await collect(stream, MOST_CHARACTERS, tooLong)).arrayBuffer());
  const digits = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return digits.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

async function unpacked(data: string): Promise<Blob> {
  const limit = tooLarge();
  try {
    const digits = atob(data.replaceAll("-", "+").replaceAll("_", "/"));
    // A little at a time, since each piece is unpacked whole, to as much as a thousand times its size.
    let at = 0;
    const pieces = new ReadableStream<BufferSource>({
      pull(stream): void {
        const piece = digits.slice(at, (at += KIB));
        if (piece) stream.enqueue(Uint8Array.from(piece, (digit) => digit.charCodeAt(0)));
        else stream.close();
      },
    });
    return await collect(pieces.pipeThrough(new DecompressionStream("gzip")), MOST_FILE_BYTES, () => limit);
  } catch (error) {
    throw error === limit ? limit : new Error("its file is damaged or cut off");
  }
}

async function collect(
  stream: ReadableStream<Uint8Array<ArrayBuffer>>,
  mostBytes: number,
  excess: () => Error,
): Promise<Blob> {
  const reader = stream.getReader();
  const pieces = [];
  for (let bytes = 0, next = await reader.read(); !next.done; next = await reader.read()) {
    bytes += next.value.length;
    if (bytes > mostBytes) {
      await reader.cancel();
      throw excess();
    }
    pieces.push(next.value);
  }
  return new Blob(pieces);
}
