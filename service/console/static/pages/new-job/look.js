// The grey and the size of samples, and their download. None of this goes into the job.

import { send } from "../../lib/api.js";
import { field, fill, h, select } from "../../lib/dom.js";
import { counted } from "../../lib/format.js";
import { action, saveBlob } from "../../widgets/actions.js";
import { ask } from "../../widgets/dialog.js";
import { warnings } from "../../widgets/notices.js";

const TONES = [
  ["", "black and white"],
  ["plain", "grey"],
  ["scan", "grey scan"],
  ["photo", "grey photo"],
];
const FRAMINGS = [
  ["ink", "fills the image"],
  ["line", "stands on a line"],
];
const FORMATS = [
  ["zip", "PNGs and a metadata.csv, zipped"],
  ["npz", "NumPy arrays"],
  ["box", "Tesseract's TIFF and box pairs, zipped"],
];
const FIRST_COUNT = 10;
// Belonging to no form, a wrong size cannot hold up the job's.
const SIDE = { type: "number", placeholder: "own", form: "none" };

/** Returns the controls, and `fields()`, which are those of POST /v1/samples. */
export function lookControls(onChange) {
  const changed = () => {
    framingField.hidden = !fields().shape;
    height.placeholder = width.placeholder = height.value || width.value || SIDE.placeholder;
    onChange();
  };
  const tones = select(TONES, "", changed);
  const [height, width] = [0, 1].map(() => h("input", { ...SIDE, onchange: changed }));
  const framing = select(FRAMINGS, "ink", changed);
  const framingField = field("The glyph", framing);
  framingField.hidden = true;

  const fields = () => {
    const sides = [height.value || width.value, width.value || height.value];
    return {
      ...(tones.value && { tones: { preset: tones.value } }),
      ...(sides[0] && { shape: sides.map(Number), framing: framing.value }),
    };
  };
  const controls = [field("Pixels", tones), field("Height", height), field("Width", width)];
  return { controls: [...controls, framingField], fields };
}

/** `request()` gives the fonts, alphabet, defects and look. What was left out goes in `notes`. */
export function downloadSamplesButton(request, notes, signal) {
  let [format, count] = [FORMATS[0][0], FIRST_COUNT];
  const download = async () => {
    const body = request();
    // Box pages are black and white, with each glyph at its own size.
    const formats = FORMATS.filter(([name]) => name !== "box" || !(body.tones || body.shape));
    const kind = select(formats, format, () => {});
    const many = h("input", { type: "number", min: 1, required: true, value: count });
    const isWanted = await ask("Download samples", "Download", [
      field("Images of each symbol in each font", many, "For very many, use glyphsieve generate."),
      field("Format", kind),
    ]);
    if (!isWanted) return;
    [format, count] = [kind.value, many.valueAsNumber];
    const answer = await send("POST", "v1/samples", { body: { ...body, format, count }, signal });
    const name = format === "npz" ? "samples.npz" : "samples.zip";
    saveBlob(await answer.blob(), name);
    const saved = `Saved ${name}, with ${counted(count, "image")} of each class.`;
    const leftOut = JSON.parse(answer.headers.get("Glyphsieve-Warnings"));
    fill(notes, h("p.hint", { role: "status" }, saved), warnings(leftOut));
  };
  return action("Download", notes, download, { class: "quiet", "aria-label": "Download samples" });
}
