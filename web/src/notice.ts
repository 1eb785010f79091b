// A message over the picture.

import { byId, onClick } from "./dom.ts";

/** How long good news stays, in milliseconds. */
const GLANCE = 3000;

/** A message may quote a link or a file. */
const LONGEST = 2000;

const box = byId("notice", HTMLElement);
let timer: number | undefined;

onClick("dismiss", dismiss);

/** It stays until it is dismissed, or another comes. */
export function complain(text: string): void {
  clearTimeout(timer);
  byId("notice-text", HTMLElement).textContent = text.slice(0, LONGEST);
  box.classList.add("error");
  box.hidden = false;
}

export function tell(text: string): void {
  complain(text);
  box.classList.remove("error");
  timer = window.setTimeout(dismiss, GLANCE);
}

export function dismiss(): void {
  box.hidden = true;
}
