import { button } from "../lib/dom.js";
import { remembered } from "../lib/storage.js";

const THEMES = ["auto", "light", "dark"];

/** Steps through the themes. "auto" follows the system. */
export function themeButton() {
  const theme = remembered("localStorage", "theme", THEMES[0]);
  const apply = () => {
    document.documentElement.dataset.theme = theme.get();
    toggle.textContent = `Theme: ${theme.get()}`;
  };
  const toggle = button("", () => {
    theme.set(THEMES[(THEMES.indexOf(theme.get()) + 1) % THEMES.length]);
    apply();
  });
  apply();
  return toggle;
}
