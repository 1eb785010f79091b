// What passes between the page and a worker. `engine/src/request.rs` is the other side.

import type { Look, State, Vector } from "./state.ts";

export type Size = readonly [width: number, height: number];

/** A draft has as many pixels as there is time for. A sharp picture has all, and a full one also smooth edges, occlusion and marks. */
export type Quality = "draft" | "sharp" | "full";

/** A picture that is not full looks for curves and lone points only if it `hasThinParts`, as that can be slow. */
export type Job =
  | { kind: "picture"; quality: Quality; hasThinParts: boolean }
  | { kind: "mesh"; ending: string; thickness: number | undefined }
  | { kind: Exclude<keyof Answers, "picture" | "mesh"> };

export interface Answers {
  gallery: { scenes: { name: string; summary: string }[] };
  outline: Outline;
  picture: Picture;
  png: SavedFile;
  depths: SavedFile;
  scene: SavedFile;
  mesh: SavedFile;
  topology: { report: string };
  singular: { report: string };
  /** If there is a GPU, `onGpu` is the rays that it finished. */
  check: { onGpu: number | null; answers: number; wrong: number; failures: string[] };
  /** In rays a second. */
  benchmark: { rows: { name: string; gpu: number | null; cpu: number }[] };
}

export type Answer<Kind extends keyof Answers> = Answers[Kind] & {
  /** Why a GPU was given up, if one was. */
  fault: string | null;
};

/** A source as it was written. */
export interface Outline {
  parts: { formula: string; name: string | null }[];
  isModel: boolean;
}

export interface Picture {
  bitmap: ImageBitmap;
  size: Size;
  /** For its rays alone. */
  seconds: number;
  hasGpu: boolean;
  /** A GPU leaves some scenes to the CPU. */
  isOnGpu: boolean;
  /** Whether anything was painted that rays do not show. */
  hasOverlay: boolean;
  controls: Controls;
  notes: string[];
}

/** What the controls need to know of the scene that was drawn. */
export interface Controls {
  parameters: Parameter[];
  /** The ball's, until it is changed. */
  radius: number;
  /** The picture's height in space, laid along its axes. */
  right: Vector;
  up: Vector;
  isUpsideDown: boolean;
  look: Look;
}

export interface Parameter {
  name: string;
  value: number;
  start: number;
  /** It steps by ten to this power. */
  finestDigit: number;
}

interface SavedFile {
  contents: Blob;
  remark: string;
}

export interface Refused {
  message: string;
  isCancelled?: boolean;
  /** The index of the formula that is the cause, if one is. */
  field?: number | "condition" | null;
  place?: [start: number, end: number] | null;
  /** A word that a parameter of its name would give a meaning. */
  word?: string | null;
}

export type ToWorker =
  | { kind: "start"; module: WebAssembly.Module; wantsGpu: boolean }
  | { kind: "request"; job: Job; state: State; size: Size }
  | { kind: "cancel" };

export type FromWorker =
  | { kind: "answer"; answer: object }
  | { kind: "refusal"; refusal: Refused }
  | { kind: "progress"; stage: string }
  /** It has read a `cancel`, so it is not stuck. */
  | { kind: "heard" }
  /** It can do no more. */
  | { kind: "crash"; message: string };
