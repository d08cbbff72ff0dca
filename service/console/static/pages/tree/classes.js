// The trial error of each class.

import { card, h, svg, symbol } from "../../lib/dom.js";
import { codePoints, compact, counted, exactPercent, percent, whole } from "../../lib/format.js";
import { chart, linearAxis } from "../../widgets/chart.js";
import { longTable } from "../../widgets/table.js";

// More bars than this would be thinner than a pixel or two.
const MOST_BARS = 200;

function worstFirst(reports) {
  return reports.toSorted(
    (a, b) => a.certified - b.certified || b.audit_error - a.audit_error || b.leaves - a.leaves,
  );
}

function isOver(report) {
  return report.audit_error > report.target_error;
}

export function classErrorsCard(tree, reports, signal) {
  const sorted = reports.toSorted((a, b) => b.audit_error - a.audit_error);
  const target = tree.certificate.target_error;
  const stride = Math.ceil(sorted.length / MOST_BARS);
  const bar = (x, y, report, rank) =>
    svg(
      isOver(report) ? "rect.mark.over" : "rect.mark",
      {
        x: x(rank),
        width: x(Math.min(rank + stride, sorted.length)) - x(rank),
        y: y(report.audit_error),
        height: y(0) - y(report.audit_error),
        "shape-rendering": "crispEdges",
      },
      svg("title", `${report.symbol} in ${report.font}: ${percent(report.audit_error)}`),
    );
  const over = tree.audit.classes_over_target;
  const summary =
    `${whole(over)} of ${counted(sorted.length, "class", "classes")} measured over the target. ` +
    `The worst is at ${percent(sorted[0].audit_error)}.`;
  const { element } = chart(signal, {
    x: linearAxis(sorted.length, compact, { isExact: true, smallestStep: 1 }),
    y: linearAxis(Math.min(1, Math.max(sorted[0].audit_error, 1.1 * target)), percent),
    xTitle: "Classes, worst first",
    summary,
    target: { value: target, label: `target ${exactPercent(target)}` },
    marks: (x, y) => sorted.map((report, rank) => rank % stride === 0 && bar(x, y, report, rank)),
  });
  const chance =
    over > 0 &&
    ` With ${counted(sorted[0].audit_samples, "sample")} a class, chance alone puts some there.`;
  return card("Missed in the trial, by class", element, h("p.hint", summary, chance));
}

export function hardestCard(reports) {
  const error = (report) => h(isOver(report) ? "span.over" : "span", percent(report.audit_error));
  const columns = [
    ["Symbol", (report) => h("span", { title: codePoints(report.symbol) }, symbol(report.symbol))],
    ["Font", (report) => [report.font, !report.certified && h("p.over", "uncertified")], "name"],
    ["Error", error, "number"],
    [
      "Missed",
      (each) => `${whole(each.audit_misses)}/${whole(each.audit_samples)}`,
      "number extra",
    ],
    ["Leaves", (report) => whole(report.leaves), "number"],
  ];
  return card("Hardest classes", longTable("Hardest classes", columns, worstFirst(reports), 6));
}
