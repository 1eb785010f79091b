// The page: it joins the state to the studio, the panel and the address.

import { Address } from "./address.ts";
import { byId, make, onClick, paint } from "./dom.ts";
import { Engine, refusedBy } from "./engine.ts";
import { offerGallery } from "./gallery.ts";
import { readLink } from "./link.ts";
import { Navigation } from "./navigation.ts";
import { complain, dismiss } from "./notice.ts";
import { offerAnalysis } from "./panel/analysis.ts";
import { offerCheck, showDevice } from "./panel/device.ts";
import { Formulas } from "./panel/formulas.ts";
import { Looks } from "./panel/looks.ts";
import { offerSaving } from "./panel/saving.ts";
import { Sliders } from "./panel/sliders.ts";
import type { Outline, Size } from "./protocol.ts";
import { type State, WELCOME, fileSource, nameOf, stateOf } from "./state.ts";
import { Store } from "./store.ts";
import { Studio } from "./studio.ts";
import { offerThemes } from "./theme.ts";

/** The most pixels in the picture. A denser screen gets it enlarged. */
const MOST_PIXELS = 2560 * 1600;

/** The engine's limit, known here so that a larger file is not even read. */
const MOST_FILE_MIB = 64;

const ONE_FORMULA: Outline = { parts: [{ formula: "", name: null }], isModel: false };

const stage = byId("stage", HTMLElement);
const canvas = byId("picture", HTMLCanvasElement);

const store = new Store(WELCOME);
const address = new Address(store);
const navigation = new Navigation(canvas, store);
const formulas = new Formulas(store);
const followers = [new Sliders(store), new Looks(store)];
/** It tries each new source, so that a bad one changes nothing. */
const reader = new Engine(false);

let size = measure();
let isOpen = false;
/** Whether the notice is about the shape, and so ends with it. */
let isShapeRefused = false;

const studio = new Studio({
  showPicture(picture, state, quality): void {
    paint(canvas, picture.bitmap);
    const notes = quality === "full" ? picture.notes : [];
    byId("notes", HTMLElement).replaceChildren(...notes.map((note) => make("p", {}, note)));
    store.drawn = { state, controls: picture.controls };
    for (const follower of followers) follower.update();
    address.follow(state);
  },
  showRefusal(refused, shape): void {
    store.refused = refused && shape;
    const unplaced = formulas.point(refused) && !address.isBare ? undefined : refused;
    if (unplaced) complain(unplaced.message);
    else if (isShapeRefused) dismiss();
    isShapeRefused = unplaced !== undefined;
  },
  showBusy(isBusy): void {
    stage.ariaBusy = String(isBusy);
  },
  showDevice,
});

function measure(): Size {
  const [width, height] = [Math.max(stage.clientWidth, 1), Math.max(stage.clientHeight, 1)];
  const scale = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (width * height)));
  return [Math.ceil(width * scale), Math.ceil(height * scale)];
}

/** Says why something could not be opened, and goes on as before. */
function fail(message: string): void {
  complain(message);
  isShapeRefused = false;
  stage.ariaBusy = "false";
  if (isOpen) studio.show(store.state, size);
}

async function open(state: State): Promise<void> {
  const { source } = state.shape;
  reader.stop();
  stage.ariaBusy = "true";
  try {
    const outline =
      source.kind === "formula" ? ONE_FORMULA : await reader.run({ kind: "outline" }, state, size);
    reader.stop();
    dismiss();
    formulas.open(outline);
    byId("model-colors", HTMLElement).hidden = !outline.isModel;
  } catch (error) {
    const { isCancelled, message } = refusedBy(error);
    if (!isCancelled) fail(message);
    return;
  }
  isOpen = true;
  store.change(state);
}

async function openFile(file: File | undefined): Promise<void> {
  if (!file) return;
  if (file.size > MOST_FILE_MIB * 2 ** 20) {
    complain(`cannot read ${file.name}: it is over the limit of ${MOST_FILE_MIB} MiB`);
    return;
  }
  stage.ariaBusy = "true";
  // A copy, since a file that changes on disk can no longer be read.
  const contents = await new Response(file.stream()).blob().catch(() => undefined);
  if (contents) await open(stateOf(fileSource(file.name, contents)));
  else fail(`cannot read ${file.name}`);
}

async function openAddress(): Promise<void> {
  address.yield(undefined);
  try {
    const { state = WELCOME, isBare } = await readLink(location.hash.slice(1));
    address.isBare = document.body.classList.toggle("bare", isBare);
    address.yield(state.shape.source);
    size = measure();
    await open(state);
  } catch (error) {
    fail(`This link cannot be opened: ${refusedBy(error).message}.`);
  }
}

store.onChange(() => {
  const { source } = store.state.shape;
  // After a bad link no other picture passes for its own, until the visitor types.
  if (!isOpen && store.state.shape.formulas !== WELCOME.shape.formulas) {
    isOpen = true;
    dismiss();
  }
  document.title = source.kind === "formula" ? "quadray" : `${nameOf(source)} · quadray`;
  if (isOpen) studio.show(store.state, size);
});

new ResizeObserver(() => {
  const measured = measure();
  if (String(measured) === String(size)) return;
  size = measured;
  if (isOpen) studio.show(store.state, size);
}).observe(stage);

const chooser = byId("file", HTMLInputElement);
onClick("open-file", chooser.click.bind(chooser));
chooser.onchange = (): void => {
  void openFile(chooser.files?.[0]);
  chooser.value = "";
};
document.ondragover = document.ondrop = (event): void => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  if (event.type === "drop") void openFile(event.dataTransfer.files[0]);
};

onClick("zoom-in", navigation.zoom.bind(navigation, 2));
onClick("zoom-out", navigation.zoom.bind(navigation, -2));
onClick("reset-view", navigation.reset.bind(navigation));
offerGallery((state) => void open(state));
offerAnalysis(store, () => size);
offerSaving(store, () => size);
offerCheck();
offerThemes();

onhashchange = (): void => void openAddress();
void openAddress();
