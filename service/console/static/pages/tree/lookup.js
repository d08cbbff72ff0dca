// Trying a tree on a user's glyphs: each one cleaned, its shortlist and a recogniser's answer.

import { files, post, send } from "../../lib/api.js";
import { card, h, symbol } from "../../lib/dom.js";
import { codePoints, counted, whole } from "../../lib/format.js";
import { action } from "../../widgets/actions.js";
import { dropZone, picture, polaritySelect } from "../../widgets/files.js";
import { problem, showIn, warnings } from "../../widgets/notices.js";
import { defectsOf, generatedGlyph } from "./generated.js";
import { recogniserChoice } from "./recognisers.js";

const MOST_IMAGES = 12;

export function lookupCard(tree, classes, signal) {
  const results = h("div.stack", { "aria-live": "polite" });
  let images = [];

  const run = () => {
    const ask = { tree, polarity: polarity.value, recogniser: recognisers.chosen(), signal };
    const view = (file) => lookUp(file, ask).catch((error) => problem(error, run));
    const tooMany = `Only the first ${MOST_IMAGES} are shown. For more, use glyphsieve lookup.`;
    if (!images.length) return;
    showIn(results, "Looking up", async () => [
      await Promise.all(images.slice(0, MOST_IMAGES).map(view)),
      images.length > MOST_IMAGES && warnings([tooMany]),
    ]);
  };
  const onFiles = (given) => {
    images = given;
    run();
  };
  const onPaste = ({ clipboardData }) => {
    if (!clipboardData.files.length) return;
    onFiles([...clipboardData.files]);
    results.scrollIntoView({ block: "nearest" });
  };
  const errors = h("div");
  const generate = async () => onFiles([await generatedGlyph(tree, await classes(), signal)]);
  const polarity = polaritySelect(run);
  const recognisers = recogniserChoice(tree, signal, run);
  document.addEventListener("paste", onPaste, { signal });
  return card(
    "Try a glyph",
    h("label.row.beside-title", "Ink", polarity),
    dropZone({
      text: "Drop or paste an image of one glyph, of any size.",
      choose: "Choose images",
      accept: "image/*,.tif,.tiff,.pbm,.pgm",
      onFiles,
      otherWay: defectsOf(tree) && action("Generate one", errors, generate),
    }),
    errors,
    results,
    recognisers.element,
  );
}

async function lookUp(file, { tree, polarity, recogniser, signal }) {
  const query = new URLSearchParams({ polarity });
  const one = async (path) => (await post(path, files("images", [file]), signal)).results[0];
  const shortlist = await one(`v1/trees/${tree.id}/lookup?${query}`);
  if (shortlist.error) return problem(new Error(`${file.name}: ${shortlist.error}`));
  const [cleaned, answer] = await Promise.all([
    send("POST", `v1/cleanup?${query}`, { body: files("image", [file]), signal }),
    recogniser &&
      one(`v1/classifiers/${recogniser}/recognize?${query}&tree=${tree.id}`).catch((error) => ({
        error: error.message,
      })),
  ]);
  // Browsers cannot show every format that the service reads, TIFF for one.
  const given = await picture(file, file.name).catch(() => h("span", "no preview"));
  return h(
    "div.lookup",
    tile("As given", given),
    tile("Cleaned", await picture(await cleaned.blob(), `${file.name}, cleaned`)),
    answer?.symbol && tile("Answer", h("bdi.answer", answer.symbol)),
    h(
      "div.stack",
      h("p.hint", h("bdi", file.name)),
      shortlistView(tree, shortlist),
      answer && h("p.hint", answerNote(answer)),
    ),
  );
}

function tile(caption, content) {
  return h("figure", h("div.tile", content), h("figcaption.hint", caption));
}

function shortlistView(tree, { leaf, symbols, classes }) {
  if (!symbols.length) {
    return h(
      "p",
      `No class ever reached leaf ${leaf}: this is unlike all that the tree was shown.`,
    );
  }
  const fonts = Map.groupBy(classes, (each) => each.symbol);
  const item = (text) => {
    const names = fonts.get(text).map((each) => each.font);
    return h("li", { title: `${codePoints(text)} in ${names.join(", ")}` }, symbol(text));
  };
  const size = `${whole(symbols.length)} of ${counted(tree.symbols, "symbol")}`;
  return [
    h("ol.symbols", { "aria-label": "Shortlist" }, symbols.map(item)),
    h("p.hint", `The shortlist of leaf ${leaf}: ${size}, likeliest first.`),
  ];
}

function answerNote(answer) {
  if (answer.error) return `The recogniser has no answer. ${answer.error}`;
  return [
    `The recogniser's confidence is ${answer.confidence.toFixed(2)}`,
    answer.runner_up && ["; its second choice is ", h("bdi", answer.runner_up)],
    ".",
  ];
}
