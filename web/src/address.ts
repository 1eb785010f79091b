// Keeps the address bar up with the state.

import { byId, onClick } from "./dom.ts";
import { refusedBy } from "./engine.ts";
import { writeLink } from "./link.ts";
import { complain, tell } from "./notice.ts";
import type { Source, State } from "./state.ts";
import type { Store } from "./store.ts";

/** Browsers refuse addresses that come too fast. In milliseconds. */
const PAUSE = 350;

export class Address {
  isBare = false;
  private timer: number | undefined;
  /** That of the history's current entry. Another gets an entry of its own, so that Back returns. */
  private source: Source | undefined;

  constructor(private readonly store: Store) {
    onClick("copy-link", () => this.copy("Link copied.", (link) => this.url(link)));
    onClick("copy-frame", () =>
      this.copy("HTML copied.", (link) => {
        const source = this.url(`bare&${link}`).replaceAll("&", "&amp;");
        return `<iframe src="${source}" width="640" height="480" title="An algebraic surface"></iframe>`;
      }),
    );
  }

  /** To be called when the state has been drawn. */
  follow(state: State): void {
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => void this.write(state), PAUSE);
  }

  /** For when the visitor has changed the address, to one with this source. */
  yield(source: Source | undefined): void {
    clearTimeout(this.timer);
    this.source = source;
  }

  private async write(state: State): Promise<void> {
    // An address that cannot hold the state must not stand for an older one.
    const link = await writeLink(state).catch(() => "");
    byId("unbare", HTMLAnchorElement).href = this.url(link);
    const url = this.url(this.isBare ? `bare&${link}` : link);
    const isNew = this.source !== undefined && this.source !== state.shape.source;
    if (url !== location.href) history[isNew ? "pushState" : "replaceState"](null, "", url);
    this.source = state.shape.source;
  }

  private url(fragment: string): string {
    const url = new URL(location.href);
    url.hash = fragment;
    return url.href;
  }

  private async copy(news: string, text: (link: string) => string): Promise<void> {
    let link;
    try {
      link = await writeLink(this.store.drawable);
    } catch (error) {
      complain(`This scene cannot be a link: ${refusedBy(error).message}. Save it as a scene.`);
      return;
    }
    try {
      await navigator.clipboard.writeText(text(link));
      tell(news);
    } catch {
      complain("The browser refused its clipboard. The address bar has the link.");
    }
  }
}
