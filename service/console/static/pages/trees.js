import { get } from "../lib/api.js";
import { h, heading, link } from "../lib/dom.js";
import { counted, exactPercent, figure, moment, shortId } from "../lib/format.js";
import { badge, empty } from "../widgets/notices.js";
import { fontList, symbolList } from "../widgets/symbols.js";
import { offsetOf, PAGE_SIZE, pager, table } from "../widgets/table.js";
import { deleteTreeButton } from "./tree/page.js";

const [FONTS_SHOWN, SYMBOLS_SHOWN] = [2, 12];

export async function treesPage({ query, signal, reload }) {
  const offset = offsetOf(query);
  const { trees, total } = await get(`v1/trees?offset=${offset}&limit=${PAGE_SIZE}`, signal);
  const errors = h("div");
  const columns = [
    ["Tree", name, "name"],
    ["Fonts", fonts, "name extra"],
    ["Alphabet", alphabet, "name extra"],
    ["Certificate", target],
    ["Symbols in a list", (tree) => figure(tree.mean_symbols), "number extra"],
    ["", (tree) => deleteTreeButton(tree, errors, reload), "number extra"],
  ];
  const list = [table("Trees", columns, trees), pager("trees", offset, total)];
  const none = empty("There are no trees yet.", link("new", "Start a job to build one"));
  return [heading("Trees"), errors, h("div.card", total ? list : none)];
}

function name(tree) {
  const size = `${counted(tree.certificate.fonts.length, "font")}, ${counted(tree.symbols, "symbol")}`;
  return [
    link(`trees/${tree.id}`, h("bdi", tree.name)),
    h("p.hint.instead", size),
    h("p.hint", h("span.id", shortId(tree.id)), " · ", moment(tree.created_at)),
  ];
}

function fonts({ certificate: { fonts: all } }) {
  return [counted(all.length, "font"), h("p.hint", fontList(all, FONTS_SHOWN))];
}

function alphabet({ certificate: { alphabet: all } }) {
  return [counted(all.length, "symbol"), h("p.hint", symbolList(all, SYMBOLS_SHOWN))];
}

function target({ certified, certificate }) {
  return [
    badge(certified ? "certified" : "uncertified"),
    h(
      "p.hint",
      `target ${exactPercent(certificate.target_error)}`,
      h("span.extra", `, ${certificate.rule}`),
    ),
  ];
}
