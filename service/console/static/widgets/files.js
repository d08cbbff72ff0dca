// Files going in, and images coming out.

import { button, h, select } from "../lib/dom.js";

const CAPTION_PIXELS = 150;
const [GLYPH_PIXELS, GAP_PIXELS] = [46, 8];
const POLARITIES = [
  ["auto", "dark or light"],
  ["dark", "dark"],
  ["light", "light"],
];

export function polaritySelect(onChange = () => {}) {
  return select(POLARITIES, "auto", onChange);
}

/** A button that opens the file chooser. `choosing` are the attributes of its hidden input. */
export function fileChooser(label, onFiles, choosing, attributes) {
  const input = h("input", { type: "file", multiple: true, hidden: true, ...choosing });
  input.addEventListener("change", () => {
    if (input.files.length) onFiles([...input.files]);
    input.value = ""; // or choosing the same file again would do nothing
  });
  return [button(label, () => input.click(), attributes), input];
}

export function acceptDrops(element, onFiles) {
  element.addEventListener("dragover", () => element.classList.add("dragged"));
  element.addEventListener("dragleave", () => element.classList.remove("dragged"));
  element.addEventListener("drop", async (event) => {
    element.classList.remove("dragged");
    const dropped = await droppedFiles(event.dataTransfer);
    if (dropped.length) onFiles(dropped);
  });
  return element;
}

/** A place to drop files, with buttons that open the file chooser. */
export function dropZone({ text, choose, chooseFolder, accept, onFiles, otherWay }) {
  const buttons = h(
    "div.row",
    fileChooser(choose, onFiles, { accept }),
    chooseFolder && fileChooser(chooseFolder, onFiles, { webkitdirectory: true }),
    otherWay,
  );
  return acceptDrops(h("div.drop", h("p", text), buttons), onFiles);
}

async function droppedFiles(transfer) {
  const entries = [...transfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  if (!entries.some((entry) => entry.isDirectory)) return [...transfer.files];
  return (await Promise.all(entries.map(filesUnder))).flat();
}

/** Each file is named by its path in what was dropped. */
async function filesUnder(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    return [new File([file], entry.fullPath.slice(1), { type: file.type })];
  }
  const reader = entry.createReader();
  let found = [];
  for (;;) {
    // A folder is listed a hundred entries at a time.
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!batch.length) return found;
    found = found.concat(...(await Promise.all(batch.map(filesUnder))));
  }
}

/** A loaded image of a blob, ready to be shown without a flicker. */
export function picture(blob, alt) {
  const src = URL.createObjectURL(blob);
  return new Promise((resolve, reject) => {
    const image = h("img", {
      src,
      alt,
      onload: () => resolve(image),
      onerror: () => reject(new Error("This browser cannot show the image.")),
    });
  }).finally(() => URL.revokeObjectURL(src));
}

/** A contact sheet, pixel for pixel, that scrolls if it is too large. */
export async function sheet(blob, alt) {
  return h(
    "div.sheet",
    { tabindex: 0, role: "group", "aria-label": alt },
    await picture(blob, alt),
  );
}

/** About how many glyphs fit in a row of a sheet as wide as `element`. */
export function samplesThatFit(element, glyphWidth = GLYPH_PIXELS) {
  const room = element.clientWidth - CAPTION_PIXELS;
  return Math.max(3, Math.floor(room / (Math.max(glyphWidth, 1) + GAP_PIXELS)));
}
