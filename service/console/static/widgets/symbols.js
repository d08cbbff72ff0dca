// Users' symbols and fonts in running text.

import { h } from "../lib/dom.js";
import { shortId, whole } from "../lib/format.js";
import { datasetOf } from "../lib/names.js";

/** Each symbol on its own, so that neither marks nor right-to-left letters join their neighbours. */
export function symbolList(symbols, most = 200) {
  const alone = symbols.slice(0, most).map((symbol) => symbol.replace(/^(?=\p{M})/u, "◌"));
  return some(alone, symbols.length, " ");
}

/** The `fonts` of a certificate. */
export function fontList(fonts, most = 40) {
  const names = fonts.slice(0, most).map(fontName);
  return some(names, fonts.length, ", ");
}

function fontName({ id, name }) {
  const dataset = datasetOf(id);
  return dataset ? `real glyphs ${shortId(dataset)}` : (name ?? id);
}

function some(shown, total, separator) {
  return h(
    "span",
    shown.map((text, index) => [index > 0 && separator, h("bdi", text)]),
    total > shown.length && ` and ${whole(total - shown.length)} more`,
  );
}
