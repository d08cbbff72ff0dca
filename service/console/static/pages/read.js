// Reading a line or a page with a tree: the image with its words beside the text.

import { files, getAll, post, send } from "../lib/api.js";
import { card, field, fill, h, heading, link, select, svg, symbol } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { treeName, withId } from "../lib/names.js";
import { action, saveBlob } from "../widgets/actions.js";
import { dropZone, polaritySelect } from "../widgets/files.js";
import { empty, problem, showIn, warnings } from "../widgets/notices.js";

const MOST_IMAGES = 8;
const DOUBTFUL = 0.75;
const INTRODUCTION =
  "Read a line, or a page with one column of left-to-right print. Several columns, tables and " +
  "handwriting are not read, and the tree's certificate does not cover this text.";
const FORMATS = [
  ["text", "text", "txt"],
  ["hocr", "hOCR", "hocr"],
  ["alto", "ALTO", "xml"],
];

export async function readPage({ query, signal }) {
  const trees = await getAll("v1/trees", "trees", signal);
  const top = [heading("Read"), h("p", INTRODUCTION)];
  if (!trees.length) {
    return [top, empty("There is no tree to read with.", link("new", "Build one first"))];
  }
  const results = h("div.stack.roomy");
  let images = [];

  const run = () => {
    if (!images.length) return;
    const path = `v1/trees/${tree.value}/read?polarity=${polarity.value}`;
    const view = (file) => readFile(file, path, signal).catch((error) => problem(error, run));
    const tooMany = `Only the first ${MOST_IMAGES} are read. For more, use glyphsieve read.`;
    showIn(results, "Reading", async () => [
      await Promise.all(images.slice(0, MOST_IMAGES).map(view)),
      images.length > MOST_IMAGES && warnings([tooMany]),
    ]);
  };
  const onFiles = (given) => {
    images = given;
    run();
  };
  const onTree = (id) => {
    history.replaceState(null, "", `#/read?${new URLSearchParams({ tree: id })}`);
    run();
  };
  const onPaste = ({ clipboardData }) => {
    if (clipboardData.files.length) onFiles([...clipboardData.files]);
  };
  const options = trees.map((each) => [each.id, treeName(each)]);
  const tree = select(options, withId(trees, query.get("tree"))?.id, onTree);
  const polarity = polaritySelect(run);
  document.addEventListener("paste", onPaste, { signal });
  const zone = dropZone({
    text: "Drop or paste an image of a line or a page. Scans at 300 ppi read best.",
    choose: "Choose images",
    accept: "image/*,.tif,.tiff,.pbm,.pgm",
    onFiles,
  });
  const choices = h("div.row.bottom", field("Tree", tree), field("Ink", polarity));
  return [top, card("Image", choices, zone), results];
}

async function readFile(file, path, signal) {
  const { results } = await post(path, files("images", [file]), signal);
  // Browsers cannot show every format that the service reads, TIFF for one.
  const bitmap = await createImageBitmap(file).catch(() => null);
  const errors = h("div");
  const download = ([format, name, ending]) =>
    action(`Download ${name}`, errors, async () => {
      const body = files("images", [file]);
      const answer = await send("POST", `${path}&format=${format}`, { body, signal });
      saveBlob(await answer.blob(), `${file.name.replace(/\.[^.]*$/, "")}.${ending}`);
    });
  return h(
    "section.card",
    { "aria-label": file.name },
    h("h2", h("bdi", file.name)),
    h("div.row", FORMATS.map(download)),
    errors,
    results.map((page) => pageView(page, bitmap)),
  );
}

function pageView(page, bitmap) {
  if (!page.lines.length) return warnings(page.warnings);
  const size = `${counted(page.lines.length, "line")}. Doubtful words are marked.`;
  const details = h("div.read-glyphs", { "aria-live": "polite" });
  fill(details, h("p.hint", `${size} Choose a word to see its glyphs and their alternatives.`));
  const outlines = svg("svg", { viewBox: `0 0 ${page.width} ${page.height}`, "aria-hidden": true });
  let chosen = [];

  const wordView = (word) => {
    const choose = () => {
      for (const each of chosen) each.classList.remove("chosen");
      chosen = [outline, text];
      for (const each of chosen) each.classList.add("chosen");
      fill(details, word.glyphs.map(glyphView));
    };
    const kind = word.glyphs.some((glyph) => glyph.confidence < DOUBTFUL) ? ".doubtful" : "";
    const [x, y, right, bottom] = word.box;
    const box = { x, y, width: right - x, height: bottom - y };
    const outline = svg(`rect${kind}`, { ...box, onclick: choose });
    const events = { onclick: choose, onfocus: choose, tabindex: kind ? 0 : -1 };
    const text = h(`span${kind}`, events, word.text);
    outlines.append(outline);
    return text;
  };
  const lineView = ({ words }) =>
    h(
      "p",
      words.map((word, place) => [place > 0 && " ", wordView(word)]),
    );
  const text = h(
    "div.read-text",
    { role: "group", "aria-label": "Text" },
    page.lines.map(lineView),
  );
  const sheet = h("div.read-sheet", bitmap && painted(bitmap), outlines);
  const note =
    !bitmap && h("p.hint", "This browser cannot show the image, only its words' places.");
  return [warnings(page.warnings), h("div.halves", h("div.stack", sheet, note), text), details];
}

function painted(bitmap) {
  const { width, height } = bitmap;
  const canvas = h("canvas", { width, height, role: "img", "aria-label": "The image" });
  canvas.getContext("2d").drawImage(bitmap, 0, 0);
  return canvas;
}

function glyphView(glyph) {
  const row = (each) =>
    h(
      "li",
      { title: `Score ${each.score}` },
      symbol(each.symbol),
      h("span.hint", each.confidence.toFixed(2)),
    );
  return h("ol", [glyph, ...glyph.alternatives].map(row));
}
