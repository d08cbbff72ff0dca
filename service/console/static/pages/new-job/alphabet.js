import { files, post } from "../../lib/api.js";
import { card, h, say } from "../../lib/dom.js";
import { counted } from "../../lib/format.js";
import { coalesced } from "../../lib/timing.js";
import { acceptDrops, fileChooser } from "../../widgets/files.js";
import { showIn, warnings } from "../../widgets/notices.js";

const graphemes = new Intl.Segmenter("en", { granularity: "grapheme" });

const readFile = (file, signal) => post("v1/alphabets", files("file", [file]), signal);

/** The symbols of an `alphabet` field, as the service reads it. */
export async function symbolsOf(alphabet, presets, signal) {
  if (alphabet.preset) return presets[alphabet.preset];
  if (!alphabet.length) return [];
  const job = new File([JSON.stringify({ alphabet })], "alphabet");
  return (await readFile(job, signal)).symbols;
}

export function alphabetCard(draft, presets, signal) {
  const typing = { rows: 2, spellcheck: "false", autocapitalize: "off", "aria-label": "Symbols" };
  const text = h("textarea.alphabet", typing);
  const spaced = h("input", { type: "checkbox" });
  const count = h("span.hint.extra");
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
  const presetButton = (preset) => draft.presetButton("alphabet", preset, write);
  const onFiles = ([file]) => showIn(status, "Reading the alphabet", () => useFile(file));
  const chooser = fileChooser(
    "From a file",
    onFiles,
    { multiple: false },
    {
      class: "quiet",
      title: "A symbol on each line, a JSON list or a unicharset. You can drop it here too.",
    },
  );
  const element = card(
    "Alphabet",
    h("div.row.beside-title", chooser),
    h("div.row.presets", Object.keys(presets).map(presetButton)),
    text,
    h(
      "div.row.apart",
      h("label.check", spaced, "Split at spaces, for ligatures such as fi"),
      count,
    ),
    status,
  );
  return acceptDrops(element, onFiles);
}
