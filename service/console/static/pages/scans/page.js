import { getAll } from "../../lib/api.js";
import { fill, h, heading } from "../../lib/dom.js";
import { withId } from "../../lib/names.js";
import { auditCard } from "./audit.js";
import { calibrationCard } from "./calibration.js";
import { datasetsCard } from "./datasets.js";

const INTRODUCTION =
  "A certificate speaks of generated images. Measure a tree on labelled glyphs from your own " +
  "scans, and fit the defects to your scanner.";

export async function scansPage({ query, signal }) {
  const [datasets, trees, fonts] = await Promise.all([
    getAll("v1/datasets", "datasets", signal),
    getAll("v1/trees", "trees", signal),
    getAll("v1/fonts", "fonts", signal),
  ]);
  const uses = h("div.stack.roomy");
  // The address holds both choices, so that a reload or a link shows the same audit.
  const remember = (name, id) => {
    query.set(name, id);
    if (!signal.aborted) history.replaceState(null, "", `#/scans?${query}`);
  };
  const onChosen = (dataset) => {
    if (!dataset) return fill(uses);
    remember("dataset", dataset.id);
    const tree = withId(trees, query.get("tree")) ?? trees[0];
    const audit = auditCard(dataset, trees, tree, (id) => remember("tree", id), signal);
    return fill(uses, audit, calibrationCard(dataset, fonts, signal));
  };
  return [
    heading("Real scans"),
    h("p", INTRODUCTION),
    datasetsCard(datasets, query.get("dataset"), onChosen),
    uses,
  ];
}
