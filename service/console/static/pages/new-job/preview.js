// A sheet of generated samples that follows the draft.

import { getBlob, send } from "../../lib/api.js";
import { button, card, fill, h } from "../../lib/dom.js";
import { coalesced } from "../../lib/timing.js";
import { samplesThatFit, sheet } from "../../widgets/files.js";
import { empty, problem } from "../../widgets/notices.js";
import { symbolsOf } from "./alphabet.js";
import { fontIds } from "./fonts.js";
import { downloadSamplesButton, lookControls } from "./look.js";

const ROWS = 6;
const MOST_FONTS = 2;
const UNPROCESSABLE = 422;

/** `count` items spread evenly over a list. Each `turn` gives their next neighbours. */
function spread(items, count, turn) {
  const taken = Math.min(count, items.length);
  const place = (index) => Math.floor(((index + 0.5) * items.length) / taken) + turn;
  return Array.from({ length: taken }, (_, index) => items[place(index) % items.length]);
}

/** Letters and digits show defects best, so punctuation waits for a later turn. */
function telling(symbols, turn) {
  const letters = symbols.filter((symbol) => /[\p{L}\p{N}]/u.test(symbol));
  return turn % 2 === 0 && letters.length >= ROWS ? letters : symbols;
}

export function previewCard(draft, presets, signal) {
  const [slot, notes] = [h("div.preview"), h("div.stack")];
  const look = lookControls(() => redraw());
  let turn = 0;

  const generated = async (fonts, symbols) => {
    const shown = look.fields();
    const count = samplesThatFit(slot, shown.shape?.[1]);
    const common = { defects: draft.request.defects, ...shown, count, seed: turn };
    const draw = async (ids) => {
      const rows = Math.max(1, Math.floor(ROWS / ids.length));
      const body = { ...common, fonts: ids, alphabet: spread(telling(symbols, turn), rows, turn) };
      return (await send("POST", "v1/samples", { body, signal })).blob();
    };
    try {
      return await draw(spread(fonts, MOST_FONTS, turn));
    } catch (error) {
      // The symbols may be only in the fonts that were passed over.
      if (error.status === UNPROCESSABLE && fonts.length > MOST_FONTS) return draw(fonts);
      throw error;
    }
  };
  const content = async () => {
    const { alphabet, datasets } = draft.request;
    const fonts = fontIds(draft.request, presets.fonts);
    const symbols = await symbolsOf(alphabet, presets.alphabets, signal);
    if (fonts.length && symbols.length) {
      return sheet(await generated(fonts, symbols), "Generated samples");
    }
    if (!datasets?.length) return empty("Choose a font and type a symbol to see samples.");
    const path = `v1/datasets/${datasets[0]}/sheet?count=${samplesThatFit(slot)}`;
    return sheet(await getBlob(path, signal), "Real glyphs");
  };
  const redraw = coalesced(async () => {
    fill(slot, await content().catch((error) => problem(error, redraw)));
  }, signal);

  draft.follow(redraw, ["fonts", "alphabet", "defects", "datasets"]);
  const others = () => {
    turn += 1;
    redraw();
  };
  const request = () => {
    const { fonts, alphabet, defects } = draft.request;
    return { fonts, alphabet, defects, ...look.fields(), seed: turn };
  };
  const download = downloadSamplesButton(request, notes, signal);
  const controls = h(
    "div.row.look",
    { title: "For samples only, not for the tree" },
    look.controls,
  );
  draft.follow(() => {
    controls.hidden = download.hidden = draft.request.fonts.length === 0;
  }, ["fonts"]);
  const element = card(
    "Samples",
    h("div.row.beside-title", button("Show others", others, { class: "quiet" }), download),
    notes,
    controls,
    slot,
  );
  element.classList.add("samples");
  return element;
}
