import { card, h } from "../../lib/dom.js";
import { bound, counted, figure, percent, whole } from "../../lib/format.js";
import { jsonLines } from "../../lib/json.js";
import { copyable } from "../../widgets/actions.js";
import { facts, figures } from "../../widgets/table.js";

export function certificateCard(tree) {
  const { certificate, audit } = tree;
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
      ["Audited error", percent(audit.error), `at most ${bound(audit.upper_bound)}, 95% sure`],
    ]),
    h(
      "details",
      h("summary", "What it rests on"),
      h(
        "div.stack",
        facts([
          ["Rule", certificate.rule],
          ["Population", counted(certificate.samples, "sample")],
          ["Audit", `${whole(audit.misses)} missed of ${counted(audit.samples, "fresh sample")}`],
          ["Leaves", whole(tree.leaves)],
          ["Id", h("code", tree.id)],
        ]),
        h("h3", "The distributions that it speaks of"),
        certificate.sources.map((source) => copyable("a source", jsonLines(source)).element),
      ),
    ),
  );
}
