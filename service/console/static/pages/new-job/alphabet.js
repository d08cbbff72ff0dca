import { files, post } from "../../lib/api.js";
import { button, card, field, h, say } from "../../lib/dom.js";
import { counted } from "../../lib/format.js";
import { coalesced } from "../../lib/timing.js";
import { dropZone } from "../../widgets/files.js";
import { showIn, warnings } from "../../widgets/notices.js";

const graphemes = new Intl.Segmenter("en", { granularity: "grapheme" });
const SYMBOLS_SHOWN = 200;

const readFile = (file, signal) => post("v1/alphabets", files("file", [file]), signal);

/** The symbols of an `alphabet` field, as the service reads it. */
export async function symbolsOf(alphabet, presets, signal) {
  if (alphabet.preset) return presets[alphabet.preset];
  if (!alphabet.length) return [];
  const job = new File([JSON.stringify({ alphabet })], "alphabet");
  return (await readFile(job, signal)).symbols;
}

/** Each symbol on its own, so that neither marks nor right-to-left letters join their neighbours. */
export function symbolList(symbols) {
  const shown = symbols.slice(0, SYMBOLS_SHOWN);
  const rest = symbols.length - shown.length;
  return h(
    "span",
    shown.flatMap((symbol) => [h("bdi", symbol.replace(/^(?=\p{M})/u, "◌")), " "]),
    rest ? `and ${rest} more` : null,
  );
}

export function alphabetCard(draft, presets, signal) {
  const text = h("textarea.alphabet", { rows: 2, spellcheck: "false", autocapitalize: "off" });
  const spaced = h("input", { type: "checkbox" });
  const count = h("span.hint");
  const status = h("div");

  const read = () => {
    const words = text.value.split(/\s+/).filter(Boolean);
    draft.set({ alphabet: spaced.checked ? words : text.value.trim() });
  };
  const write = () => {
    const { alphabet } = draft.request;
    spaced.checked = Array.isArray(alphabet);
    if (spaced.checked) text.value = alphabet.join(" ");
    else text.value = alphabet.preset ? presets[alphabet.preset].join("") : alphabet;
  };
  const use = (alphabet) => {
    draft.set({ alphabet });
    write();
  };
  const useFile = async (file) => {
    const found = await readFile(file, signal);
    use(found.symbols);
    return warnings(found.warnings);
  };
  // The estimate tells what is wrong with an alphabet that cannot be read.
  const recount = coalesced(async () => {
    const symbols = await symbolsOf(draft.request.alphabet, presets, signal).catch(() => null);
    say(count, symbols ? counted(symbols.length, "symbol") : "");
  }, signal);

  text.addEventListener("input", read);
  spaced.addEventListener("change", () => {
    // Or the symbols that were typed together would become one.
    if (spaced.checked) {
      const segments = [...graphemes.segment(text.value)].map(({ segment }) => segment.trim());
      text.value = segments.filter(Boolean).join(" ");
    }
    read();
  });
  write();
  draft.follow(recount, ["alphabet"]);
  const presetButton = (preset) => button(preset, () => use({ preset }), { class: "quiet" });
  return card(
    "Alphabet",
    h("div.row.beside-title", Object.keys(presets).map(presetButton)),
    field("Symbols", text),
    h(
      "div.row.apart",
      h("label.check", spaced, "Split at spaces, for ligatures such as fi"),
      count,
    ),
    dropZone({
      text: "Or drop a file: a symbol on each line, a JSON list or a unicharset.",
      choose: "Choose a file",
      onFiles: ([file]) => showIn(status, "Reading the alphabet", () => useFile(file)),
    }),
    status,
  );
}
