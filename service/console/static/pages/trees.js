import { get } from "../lib/api.js";
import { h, heading, link } from "../lib/dom.js";
import { counted, exactPercent, figure, percent, shortId, whole } from "../lib/format.js";
import { badge, empty } from "../widgets/notices.js";
import { offsetOf, PAGE_SIZE, pager, table } from "../widgets/table.js";
import { deleteTreeButton } from "./tree/page.js";

export async function treesPage({ query, signal, reload }) {
  const offset = offsetOf(query);
  const { trees, total } = await get(`v1/trees?offset=${offset}&limit=${PAGE_SIZE}`, signal);
  const errors = h("div");
  const name = (tree) => [
    link(`trees/${tree.id}`, h("span.id", shortId(tree.id))),
    h("p.hint", `${counted(tree.classes, "class", "classes")}, ${counted(tree.symbols, "symbol")}`),
  ];
  const columns = [
    ["Tree", name],
    ["Status", (tree) => badge(tree.certified ? "certified" : "uncertified")],
    ["Rule", (tree) => tree.certificate.rule, "extra"],
    ["Leaves", (tree) => whole(tree.leaves), "number extra"],
    ["Target", (tree) => exactPercent(tree.certificate.target_error), "number extra"],
    ["Trial error", (tree) => percent(tree.audit.error), "number extra"],
    ["Pruning", (tree) => `×${figure(tree.pruning_factor)}`, "number extra"],
    ["", (tree) => deleteTreeButton(tree, errors, reload), "number"],
  ];
  const list = [table("Trees", columns, trees), pager("trees", offset, total)];
  const none = empty("There are no trees yet.", link("new", "Start a job to build one"));
  return [heading("Trees"), errors, h("div.card", total ? list : none)];
}
