// Light or dark: the system's choice, until the visitor makes another.

import { onClick } from "./dom.ts";

const KEY = "quadray-theme";

export function offerThemes(): void {
  const { style } = document.documentElement;
  // Storage is refused in a sandboxed frame. The choice then lasts as long as the page.
  const withStorage = (use: (storage: Storage) => void): void => {
    try {
      use(localStorage);
    } catch {
      return;
    }
  };
  withStorage((storage) => (style.colorScheme = storage.getItem(KEY) ?? ""));
  onClick("theme", () => {
    const isDark = style.colorScheme
      ? style.colorScheme === "dark"
      : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = isDark ? "light" : "dark";
    withStorage((storage) => {
      storage.setItem(KEY, style.colorScheme);
    });
  });
}
