// A tree measured on the chosen dataset, with its misses.

import { getAll, getBlob, post } from "../../lib/api.js";
import { button, card, field, h, link, select, symbol } from "../../lib/dom.js";
import { bound, counted, exactPercent, figure, percent, whole } from "../../lib/format.js";
import { treeName } from "../../lib/names.js";
import { action, saveJson } from "../../widgets/actions.js";
import { sheet } from "../../widgets/files.js";
import { empty, showIn, toneOf, warnings } from "../../widgets/notices.js";
import { figures, longTable } from "../../widgets/table.js";

const FIRST_ROWS = 6;
const VERDICTS = {
  holds: "The target holds on glyphs like these",
  violated: "The target is violated on these glyphs",
  too_few_samples: "There are too few samples to tell",
};
const CURE =
  "Look at the misses. If they are in an unknown typeface, add its font or build a tree from the " +
  "dataset. If they are degraded in an unforeseen way, calibrate.";
const LEFT_OUT = {
  outside_alphabet: "with a label outside the tree's alphabet",
  repeats: "exact repeats, which weigh in the error only",
  unreadable: "blank or not one glyph",
  used_in_building: "used to build the tree",
};

export function auditCard(dataset, trees, firstTree, onTree, signal) {
  if (!trees.length) {
    return card("Audit", empty("There is no tree to audit.", link("new", "Build one first")));
  }
  const [slot, errors] = [h("div.stack"), h("div")];
  const path = () => `v1/trees/${choice.value}/audits`;
  const showLatest = () =>
    showIn(slot, "Loading", async () => {
      const audits = await getAll(path(), "audits", signal);
      const report = audits.find((each) => each.dataset_id === dataset.id);
      const none = empty("This tree has not been audited on this dataset. Press Run the audit.");
      return report ? reportView(report, signal) : none;
    });
  const run = () =>
    showIn(slot, `Looking up ${counted(dataset.glyphs, "glyph")}`, async () =>
      reportView(await post(path(), { dataset: dataset.id }, signal), signal),
    );
  const onChange = (id) => {
    onTree(id);
    showLatest();
  };
  const choice = select(
    trees.map((tree) => [tree.id, treeName(tree)]),
    firstTree.id,
    onChange,
  );
  showLatest();
  const start = action("Run the audit", errors, run, { class: "primary" });
  return card("Audit", h("div.row.bottom", field("Tree", choice), start), errors, slot);
}

async function reportView(report, signal) {
  const path = `v1/trees/${report.tree_id}/audits/${report.id}/misses`;
  const misses = report.misses
    ? await sheet(await getBlob(path, signal), "Glyphs whose shortlist lacked their symbol")
    : empty("No glyph was missed.");
  const save = () => saveJson(report, `audit-${report.id}.json`);
  const sure = `${exactPercent(report.confidence)} confidence`;
  const hasGroups = report.group_count !== null;
  return [
    warnings(report.suspicions),
    h(
      `div.notice.${toneOf(report.verdict)}`,
      { role: "status" },
      h("b", VERDICTS[report.verdict]),
      report.statement.slice(report.suspicions.join(" ").length).trim(),
      report.verdict === "violated" && !report.suspicions.length && h("p", CURE),
    ),
    figures([
      [
        "Error",
        percent(report.error),
        `${whole(report.rows_missed)} of ${whole(report.rows)} missed`,
      ],
      [hasGroups ? "Bound, these pages" : "Upper bound", bound(report.upper_bound), sure],
      hasGroups && otherPages(report),
      ["Target", exactPercent(report.target_error)],
      ["Mean shortlist", figure(report.mean_symbols), "symbols"],
    ]),
    leftOut(report),
    h(
      "div.halves",
      h("div.stack", h("h3", "The misses"), misses, h("div", button("Download the report", save))),
      h(
        "div.stack",
        errorTable("By symbol", ["Symbol", (row) => symbol(row.symbol)], report.symbols),
        report.groups.length > 1 &&
          errorTable(
            "By page or writer",
            ["Name", (row) => h("bdi", row.group), "name"],
            report.groups,
          ),
      ),
    ),
    places(report.missed.filter((miss) => miss.place)),
  ];
}

/** The figure of an audit, or of held-out glyphs, that speaks of pages which were not seen. */
export function otherPages({ group_count: count, new_groups_upper_bound: share }) {
  const from = `from ${counted(count, "page or writer", "pages or writers")}`;
  return ["Bound, other pages", count > 1 ? bound(share) : "unknown", from];
}

function places(misses) {
  const title = "Where the misses lie";
  const columns = [
    ["Symbol", (miss) => symbol(miss.symbol)],
    ["Place", (miss) => h("bdi", miss.place), "name"],
  ];
  return misses.length > 0 && [h("h3", title), longTable(title, columns, misses, FIRST_ROWS)];
}

function leftOut(report) {
  const parts = Object.entries(LEFT_OUT)
    .filter(([name]) => report.left_out[name])
    .map(([name, why]) => `${whole(report.left_out[name])} ${why}`);
  if (!parts.length) return null;
  const labels = report.outside_labels.map((label) => h("li", symbol(label.symbol)));
  return [
    h("p.hint", `Not among the samples: ${parts.join("; ")}.`),
    labels.length > 0 &&
      h("details", h("summary", "Labels outside the alphabet"), h("ul.symbols", labels)),
  ];
}

function errorTable(title, nameColumn, rows) {
  const columns = [
    nameColumn,
    ["Missed", (row) => `${whole(row.rows_missed)}/${whole(row.rows)}`, "number"],
    ["Error", (row) => h(row.over_target ? "span.over" : "span", percent(row.error)), "number"],
    ["At most", (row) => bound(row.upper_bound), "number"],
  ];
  return rows.length > 0 && [h("h3", title), longTable(title, columns, rows, FIRST_ROWS)];
}
