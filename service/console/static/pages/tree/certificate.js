import { card, h } from "../../lib/dom.js";
import { bound, counted, exactPercent, figure, percent, whole } from "../../lib/format.js";
import { jsonLines } from "../../lib/json.js";
import { copyable } from "../../widgets/actions.js";
import { warnings } from "../../widgets/notices.js";
import { facts, figures, table } from "../../widgets/table.js";
import { otherPages } from "../scans/audit.js";

export function certificateCard(tree) {
  const { certificate, audit: trial } = tree;
  const classes = counted(tree.classes, "class", "classes");
  return card(
    "Certificate",
    statement(tree),
    warnings(tree.warnings.filter((text) => !certificate.statement.includes(text))),
    figures([
      ["Symbols in a list", figure(tree.mean_symbols), `of ${whole(tree.symbols)}, on average`],
      [
        "Pruning",
        `×${figure(tree.pruning_factor)}`,
        `a list keeps ${figure(tree.classes / tree.pruning_factor)} of ${classes}`,
      ],
      [
        "Missed in a trial",
        percent(trial.error),
        `of fresh generated samples; at most ${bound(trial.upper_bound)}, 95% sure`,
      ],
    ]),
    certificate.held_out.map(heldOut),
    h(
      "details",
      h("summary", "What it rests on"),
      h(
        "div.stack",
        facts([
          ["Rule", certificate.rule],
          ["Drawn to learn", counted(certificate.samples, "sample")],
          ["Trial", `${whole(trial.misses)} missed of ${counted(trial.samples, "fresh sample")}`],
          ["Leaves", whole(tree.leaves)],
        ]),
        certificate.parts.length > 0 && parts(certificate),
        h("h3", "The distributions that it speaks of"),
        certificate.sources.map((source) => copyable("a source", jsonLines(source)).element),
      ),
    ),
  );
}

/** The promise, and in smaller type its scope. */
function statement({ certified, certificate: { statement: text } }) {
  const end = text.indexOf(". ") + 1;
  const sentences = [h("b", text.slice(0, end)), h("span.hint", text.slice(end))];
  return h(certified ? "p.notice.good" : "p.notice.warn", sentences);
}

function heldOut(real) {
  const hasGroups = real.group_count !== null;
  return [
    h("p.notice.plain", real.statement),
    figures([
      ["Held-out error", percent(real.error), `${whole(real.rows_missed)} of ${whole(real.rows)}`],
      [hasGroups ? "Bound, these pages" : "Upper bound", bound(real.upper_bound)],
      hasGroups && otherPages(real),
    ]),
  ];
}

function parts(certificate) {
  const names = new Map(certificate.fonts.map((font) => [font.id, font.name ?? font.id]));
  const columns = [
    ["Fonts", (part) => h("bdi", part.fonts.map((id) => names.get(id)).join(", ")), "name"],
    ["Symbols", (part) => whole(part.alphabet.length), "number"],
    ["Rule", (part) => part.rule, "extra"],
    ["Target", (part) => exactPercent(part.target_error), "number"],
    ["Confidence", (part) => exactPercent(part.confidence), "number"],
  ];
  return table("Classes and their terms", columns, certificate.parts);
}
