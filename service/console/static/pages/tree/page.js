import { get, getAll } from "../../lib/api.js";
import { button, card, go, h, heading } from "../../lib/dom.js";
import { Draft, startFrom } from "../../lib/draft.js";
import { shortId } from "../../lib/format.js";
import { action, deleteButton, downloadButton, saveJson } from "../../widgets/actions.js";
import { badge, showIn } from "../../widgets/notices.js";
import { certificateCard } from "./certificate.js";
import { classErrorsCard, hardestCard } from "./classes.js";
import { lookupCard } from "./lookup.js";
import { shortlistsCard } from "./shortlists.js";

export function deleteTreeButton(tree, errors, then) {
  return deleteButton({
    path: `v1/trees/${tree.id}`,
    name: `tree ${shortId(tree.id)}`,
    consequence: "Its audits go too. A tree file that you have downloaded still works.",
    errors,
    then,
  });
}

export async function treePage({ id, signal }) {
  const tree = await get(`v1/trees/${id}`, signal);
  let loaded;
  const classes = async () =>
    (loaded ??= await getAll(`v1/trees/${id}/classes`, "classes", signal));
  const errors = h("div");
  const addClasses = () => {
    const { leaves, pruning, ...request } = new Draft().request; // the tree is already grown
    startFrom({ ...request, base_tree: tree.id });
  };
  const details = h("div.halves");
  // A large tree has megabytes of classes, which the rest of the page need not wait for.
  showIn(details, "Loading the classes", async () => {
    const reports = await classes();
    return [
      classErrorsCard(tree, reports, signal),
      shortlistsCard(tree, signal),
      hardestCard(reports),
      downloadsCard(tree, reports),
    ];
  });
  return [
    heading(
      `Tree ${shortId(tree.id)}`,
      badge(tree.certified ? "certified" : "uncertified"),
      h(
        "div.row",
        button("Audit on scans", () => go(`scans?tree=${tree.id}`)),
        button("Add classes", addClasses),
        deleteTreeButton(tree, errors, () => go("trees")),
      ),
    ),
    errors,
    h("div.halves", certificateCard(tree), lookupCard(tree, classes, signal)),
    details,
  ];
}

function downloadsCard(tree, reports) {
  const errors = h("div");
  const path = `v1/trees/${tree.id}`;
  const name = shortId(tree.id);
  const offer = (control, use) => [control, h("p.hint", use)];
  return card(
    "Downloads",
    h(
      "div.downloads",
      offer(downloadButton("Tree file", `${path}/file`, `${name}.npz`, errors), [
        "Works offline: ",
        h("code", `glyphsieve lookup ${name}.npz glyph.png`),
      ]),
      offer(downloadButton("C library", `${path}/export`, `${name}-c.zip`, errors), [
        "Lookup in C99, for your own engine. Unpack it and run ",
        h("code", "make"),
        ".",
      ]),
      offer(
        downloadButton("Structure", `${path}/structure`, `${name}-structure.json`, errors),
        "Nodes and leaves as JSON, for a lookup in another language.",
      ),
      offer(
        action("Certificate", errors, () => saveJson(tree, `${name}-certificate.json`)),
        "The promise, its distributions and the trial, as JSON.",
      ),
      offer(
        action("Classes", errors, () => saveJson(reports, `${name}-classes.json`)),
        "The samples, failures and trial error of each class, as JSON.",
      ),
    ),
    errors,
  );
}
