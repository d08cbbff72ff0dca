// Trying a tree on a user's glyphs: each one cleaned, its shortlist and a recogniser's answer.

import { files, post, send } from "../../lib/api.js";
import { card, field, h, select, symbol } from "../../lib/dom.js";
import { codePoints, counted, whole } from "../../lib/format.js";
import { action } from "../../widgets/actions.js";
import { dropZone, picture, polaritySelect } from "../../widgets/files.js";
import { problem, showIn, warnings } from "../../widgets/notices.js";
import { defectsOf, generatedGlyph } from "./generated.js";
import { recogniserChoice } from "./recognisers.js";

const MOST_IMAGES = 12;
const WIDENINGS = [
  ["1", "as certified"],
  ...["1.25", "1.5", "2", "3", "5"].map((factor) => [factor, `wider, ×${factor}`]),
];
const UNFAMILIAR =
  "This image is like no class of the tree. It may be several letters, another script or a " +
  "stain, so do not rely on its list.";

/** Only a gate gives scores, knows an unfamiliar image and can widen a list. */
function hasGate(tree) {
  return tree.certificate.rule.includes("gated");
}

export function lookupCard(tree, classes, signal) {
  const results = h("div.stack", { "aria-live": "polite" });
  let images = [];

  const run = () => {
    const choices = { polarity: polarity.value, widen: widen.value };
    const ask = { tree, ...choices, recogniser: recognisers.chosen(), signal };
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
  const widen = select(WIDENINGS, "1", run);
  const recognisers = recogniserChoice(tree, signal, run);
  document.addEventListener("paste", onPaste, { signal });
  return card(
    "Try a glyph",
    dropZone({
      text: "Drop or paste an image of one glyph, of any size.",
      choose: "Choose images",
      accept: "image/*,.tif,.tiff,.pbm,.pgm",
      onFiles,
      otherWay: defectsOf(tree) && action("Generate one", errors, generate),
    }),
    h("div.row", field("Ink", polarity), hasGate(tree) && field("Length of the list", widen)),
    errors,
    results,
    recognisers.element,
  );
}

async function lookUp(file, { tree, polarity, widen, recogniser, signal }) {
  const query = new URLSearchParams({ polarity });
  const one = async (path) => (await post(path, files("images", [file]), signal)).results[0];
  const shortlist = await one(`v1/trees/${tree.id}/lookup?${query}&widen=${widen}`);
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
      shortlist.unfamiliar && h("p.notice.warn", h("b", "Unfamiliar"), UNFAMILIAR),
      shortlistView(tree, shortlist),
      answer && h("p.hint", answerNote(answer)),
    ),
  );
}

function tile(caption, content) {
  return h("figure", h("div.tile", content), h("figcaption.hint", caption));
}

function shortlistView(tree, { symbols, classes, scores }) {
  if (!symbols.length) return h("p", "The list is empty: no class of the tree is like this.");
  const fonts = Map.groupBy(classes, (each) => each.symbol);
  const item = (text, place) => {
    const names = fonts.get(text).map((each) => each.font);
    const title = `${codePoints(text)} in ${names.join(", ")}`;
    return h("li", { title }, symbol(text), hasGate(tree) && h("span.score", whole(scores[place])));
  };
  const size = `${whole(symbols.length)} of ${counted(tree.symbols, "symbol")}`;
  const scoring = hasGate(tree) && " Under each is its score, a distance: lower is likelier.";
  return [
    h("ol.symbols", { "aria-label": "Shortlist" }, symbols.map(item)),
    h("p.hint", `${size}, likeliest first.`, scoring),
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
