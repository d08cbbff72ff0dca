// Real glyphs beside generated ones whose defects were fitted to them.

import { get, getBlob, post, send } from "../../lib/api.js";
import { button, card, field, h, select } from "../../lib/dom.js";
import { startFrom } from "../../lib/draft.js";
import { jsonLines } from "../../lib/json.js";
import { action, copyable, saveJson } from "../../widgets/actions.js";
import { samplesThatFit, sheet } from "../../widgets/files.js";
import { empty, showIn, warnings } from "../../widgets/notices.js";

const ROWS = 8;
const NOT_FOUND = 404;
const PRESETS = ["classic20", "broad"];

export function calibrationCard(dataset, fonts, signal) {
  const [real, synthetic] = [h("div.preview"), h("div.preview")];
  const [errors, result] = [h("div"), h("div.stack")];
  const resolution = h("input", { type: "number", min: 1, placeholder: 300 });
  const uploaded = fonts.filter((font) => !font.bundled);
  const options = uploaded.map((font) => [font.id, `${font.family} ${font.style}`]);
  const presets = PRESETS.map((preset) => [preset, `the closest of ${preset}`]);
  const reference = select([...presets, ...options], PRESETS[0], () => {});
  const path = `v1/datasets/${dataset.id}/calibration`;

  const showReal = (symbols) =>
    showIn(real, "Loading", async () => {
      const query = new URLSearchParams(symbols.map((symbol) => ["symbols", symbol]));
      query.set("count", samplesThatFit(real));
      return sheet(
        await getBlob(`v1/datasets/${dataset.id}/sheet?${query}`, signal),
        "Real glyphs",
      );
    });
  const showSynthetic = (symbols, fit) =>
    showIn(synthetic, "Drawing", async () => {
      const body = {
        fonts: [fit.fonts[0]],
        alphabet: symbols,
        defects: fit.defects,
        count: samplesThatFit(real),
      };
      const answer = await send("POST", "v1/samples", { body, signal });
      return sheet(await answer.blob(), "Calibrated synthetic glyphs");
    });
  const showFit = async (fit) => {
    const symbols = fit.symbols.slice(0, ROWS);
    await Promise.all([showReal(symbols), showSynthetic(symbols, fit)]);
    return fitView(fit);
  };
  const showLast = async () => {
    const fit = await get(path, signal).catch((error) => {
      if (error.status !== NOT_FOUND) throw error;
    });
    if (!fit) {
      showReal(dataset.labels.slice(0, ROWS).map((each) => each.symbol));
      return null;
    }
    reference.value = fit.request.fonts.preset ?? fit.request.fonts[0];
    reference.value ||= PRESETS[0];
    resolution.value = fit.request.resolution;
    return showFit(fit);
  };
  const calibrate = () =>
    showIn(result, "Fitting the defects, which takes a few seconds for each page", async () => {
      const body = {
        fonts: PRESETS.includes(reference.value) ? { preset: reference.value } : [reference.value],
        resolution: resolution.value ? resolution.valueAsNumber : undefined,
      };
      return showFit(await post(path, body, signal));
    });

  // A sheet's width is known only once the card is on the page.
  requestAnimationFrame(() => showIn(result, null, showLast));
  synthetic.append(empty("Press Calibrate to fit the defects to these glyphs."));
  return card(
    "Calibration",
    h(
      "div.row.bottom",
      field("Compare with", reference),
      field("Scanned at, ppi", resolution),
      action("Calibrate", errors, calibrate),
    ),
    errors,
    h(
      "div.halves",
      h("div.stack", h("h3", "Real"), real),
      h("div.stack", h("h3", "Calibrated synthetic"), synthetic),
    ),
    result,
  );
}

function fitView({ fonts, defects, notes, request }) {
  // Only a few pages are fitted, so the job keeps every font that they were compared with.
  const use = () => startFrom({ fonts: request.fonts, alphabet: { preset: "ascii" }, defects });
  return [
    h("p", { role: "status" }, `These glyphs are most like ${fonts.join(", ")}.`),
    warnings(notes),
    h(
      "details",
      h("summary", "The fitted defects"),
      copyable("the defects", jsonLines(defects)).element,
    ),
    h(
      "div.row",
      button("New job with these defects", use, { class: "primary" }),
      button("Download the defects", () => saveJson(defects, "defects.json")),
    ),
  ];
}
