import { card, h } from "../../lib/dom.js";
import { bound, counted, figure, percent, whole } from "../../lib/format.js";
import { jsonLines } from "../../lib/json.js";
import { copyable } from "../../widgets/actions.js";
import { facts, figures } from "../../widgets/table.js";

export function certificateCard(tree) {
  const { certificate, audit: trial } = tree;
  return card(
    "Certificate",
    h(tree.certified ? "p.notice.good" : "p.notice.warn", certificate.statement),
    certificate.held_out.map((each) => h("p.notice.plain", each.statement)),
    figures([
      [
        "Pruning",
        `×${figure(tree.pruning_factor)}`,
        `of ${counted(tree.classes, "class", "classes")}`,
      ],
      ["Mean shortlist", figure(tree.mean_symbols), `of ${counted(tree.symbols, "symbol")}`],
      ["Trial error", percent(trial.error), `at most ${bound(trial.upper_bound)}, 95% sure`],
    ]),
    h(
      "details",
      h("summary", "What it rests on"),
      h(
        "div.stack",
        facts([
          ["Rule", certificate.rule],
          ["Population", counted(certificate.samples, "sample")],
          ["Trial", `${whole(trial.misses)} missed of ${counted(trial.samples, "fresh sample")}`],
          ["Leaves", whole(tree.leaves)],
          ["Id", h("code", tree.id)],
        ]),
        h("h3", "The distributions that it speaks of"),
        certificate.sources.map((source) => copyable("a source", jsonLines(source)).element),
      ),
    ),
  );
}
