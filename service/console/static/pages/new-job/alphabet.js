import { button, card, field, h, say } from "../../lib/dom.js";
import { counted } from "../../lib/format.js";

const graphemes = new Intl.Segmenter("en", { granularity: "grapheme" });

/** The symbols of an `alphabet` field, for counting and previews. The service has the last word. */
export function symbolsOf(alphabet, presets) {
  if (Array.isArray(alphabet)) return [...new Set(alphabet)];
  if (typeof alphabet !== "string") return presets[alphabet.preset];
  const segments = [...graphemes.segment(alphabet.normalize())].map(({ segment }) => segment);
  return [...new Set(segments)].filter((segment) => /[^\s\p{Cf}\p{Cc}]/u.test(segment));
}

export function alphabetCard(draft, presets) {
  const text = h("textarea.alphabet", { rows: 2, spellcheck: "false", autocapitalize: "off" });
  const spaced = h("input", { type: "checkbox" });
  const count = h("span.hint");

  const read = () => {
    const words = text.value.split(/\s+/).filter(Boolean);
    draft.set({ alphabet: spaced.checked ? words : text.value.trim() });
  };
  const write = () => {
    const { alphabet } = draft.request;
    spaced.checked = Array.isArray(alphabet);
    text.value =
      typeof alphabet === "string" ? alphabet : symbols().join(spaced.checked ? " " : "");
  };
  const symbols = () => symbolsOf(draft.request.alphabet, presets);
  const usePreset = (preset) => {
    draft.set({ alphabet: { preset } });
    write();
  };

  text.addEventListener("input", read);
  spaced.addEventListener("change", () => {
    // Or the symbols that were typed together would become one.
    if (spaced.checked) text.value = symbols().join(" ");
    read();
  });
  write();
  draft.follow(() => say(count, counted(symbols().length, "symbol")), ["alphabet"]);
  return card(
    "Alphabet",
    h(
      "div.row.beside-title",
      Object.keys(presets).map((name) => button(name, () => usePreset(name), { class: "quiet" })),
    ),
    field("Symbols", text),
    h(
      "div.row.apart",
      h("label.check", spaced, "Split at spaces, for ligatures such as fi"),
      count,
    ),
  );
}
