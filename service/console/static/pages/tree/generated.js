// A fresh glyph of one of a tree's classes, for a user who has no image at hand.

import { send } from "../../lib/api.js";
import { datasetOf } from "../../lib/names.js";

const SEEDS = 2 ** 31;

/** Undefined for a tree that was built from real glyphs alone. */
export function defectsOf(tree) {
  return tree.certificate.sources.find((source) => source.kind === "fonts")?.defects;
}

export async function generatedGlyph(tree, reports, signal) {
  const drawable = reports.filter(({ font }) => !datasetOf(font));
  const { font, symbol } = drawable[randomBelow(drawable.length)];
  const body = {
    fonts: [font],
    alphabet: [symbol],
    defects: defectsOf(tree),
    seed: randomBelow(SEEDS),
    format: "png",
  };
  const answer = await send("POST", "v1/samples", { body, signal });
  return new File([await answer.blob()], `Generated ${symbol} in ${font}`);
}

function randomBelow(limit) {
  return Math.floor(Math.random() * limit);
}
