// All that decides the picture. It is never changed in place, so a part that is the same object is unchanged.

export interface State {
  readonly shape: Shape;
  readonly look: Look;
  readonly camera: Camera;
}

export type Source =
  { readonly kind: "formula" } | { readonly kind: "builtIn"; readonly name: string } | FileSource;

export interface FileSource {
  readonly kind: "file";
  readonly name: string;
  readonly contents: Blob;
  /** It tells files of one name apart. */
  readonly serial: number;
}

/** What is drawn: a source, and the visitor's changes to it. */
export interface Shape {
  readonly source: Source;
  /** In place of the source's, by the part's index. */
  readonly formulas: ReadonlyMap<number, string>;
  /** Only the points at which it holds are kept. */
  readonly condition: string;
  /** That of the ball which cuts everything. */
  readonly radius?: number | undefined;
  /** Of the parameters. */
  readonly values: ReadonlyMap<string, number>;
  /** Those for which the camera and the sliders' ranges are chosen. */
  readonly starts: ReadonlyMap<string, number>;
}

export const COLORS = ["front", "back", "background"] as const;
export const SWITCHES = ["shadows", "occlusion", "axes", "marks", "cells"] as const;

/** What is left out is as the source has it. */
export type Look = Readonly<
  Partial<Record<(typeof COLORS)[number], string> & Record<(typeof SWITCHES)[number], boolean>>
>;

export type Vector = readonly [number, number, number];

/** How far the camera is from where the source puts it. */
export interface Camera {
  /** Degrees to the right, and upwards. */
  readonly turn: readonly [number, number];
  readonly pan: Vector;
  readonly zoom: number;
}

export const HOME: Camera = { turn: [0, 0], pan: [0, 0, 0], zoom: 1 };

export function stateOf(source: Source): State {
  const shape = { source, formulas: new Map(), condition: "", values: new Map(), starts: new Map() };
  return { shape, look: {}, camera: HOME };
}

/** A scene of this formula alone. */
export function withOnly(state: State, formula: string): State {
  const { shape } = stateOf({ kind: "formula" });
  return { look: state.look, camera: HOME, shape: { ...shape, formulas: new Map([[0, formula]]) } };
}

/** The camera is fitted afresh, to the parameters as they are now. */
export function withFormula(shape: Shape, part: number, formula: string): Shape {
  return { ...shape, formulas: new Map(shape.formulas).set(part, formula), starts: shape.values };
}

/** With no value, the parameter is as the source has it. */
export function withValue(shape: Shape, name: string, value: number | undefined): Shape {
  const values = new Map(shape.values);
  if (value === undefined) values.delete(name);
  else values.set(name, value);
  return { ...shape, values };
}

export function withStart(shape: Shape, name: string, value: number): Shape {
  return { ...withValue(shape, name, value), starts: new Map(shape.starts).set(name, value) };
}

let files = 0;

export function fileSource(name: string, contents: Blob): FileSource {
  return { kind: "file", name, contents, serial: ++files };
}

/** What saved files are named after. */
export function nameOf(source: Source): string {
  return source.kind === "formula" ? "surface" : source.name.replace(/\.[^.]*$/, "");
}

/** What a visitor with no link sees. */
export const WELCOME: State = (() => {
  const state = withOnly(stateOf({ kind: "formula" }), "x^4 + y^4 + z^4 - 5(x^2 + y^2 + z^2) + a = 0");
  return { ...state, shape: withStart(state.shape, "a", 11.8), look: { shadows: true, occlusion: true } };
})();
