import { get, getAll, send } from "../../lib/api.js";
import { button, card, field, go, h, heading } from "../../lib/dom.js";
import { defined, startFrom } from "../../lib/draft.js";
import { counted, moment, shortId } from "../../lib/format.js";
import { datasetOf, LONGEST_NAME, treeName } from "../../lib/names.js";
import { action, deleteButton, downloadButton, saveJson } from "../../widgets/actions.js";
import { ask } from "../../widgets/dialog.js";
import { badge, showIn } from "../../widgets/notices.js";
import { fontList, symbolList } from "../../widgets/symbols.js";
import { facts } from "../../widgets/table.js";
import { certificateCard } from "./certificate.js";
import { classErrorsCard, hardestCard } from "./classes.js";
import { defectsOf } from "./generated.js";
import { lookupCard } from "./lookup.js";
import { shortlistsCard } from "./shortlists.js";

export function deleteTreeButton(tree, errors, then) {
  return deleteButton({
    path: `v1/trees/${tree.id}`,
    name: `the tree ${treeName(tree)}`,
    consequence: "Its audits go too. A tree file that you have downloaded still works.",
    errors,
    then,
  });
}

export async function treePage({ id, signal, reload }) {
  const tree = await get(`v1/trees/${id}`, signal);
  let loaded;
  const classes = async () =>
    (loaded ??= await getAll(`v1/trees/${id}/classes`, "classes", signal));
  const errors = h("div");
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
      h("bdi", tree.name),
      badge(tree.certified ? "certified" : "uncertified"),
      h(
        "div.row",
        button("Audit on scans", () => go(`scans?tree=${tree.id}`)),
        button("Add classes", () => startFrom(addingTo(tree))),
        action("Rename", errors, () => rename(tree, reload)),
        deleteTreeButton(tree, errors, () => go("trees")),
      ),
    ),
    h("p.hint", `Built ${moment(tree.created_at)} · id `, h("code", tree.id)),
    errors,
    h("div.halves", certificateCard(tree), lookupCard(tree, classes, signal)),
    contentsCard(tree.certificate),
    details,
  ];
}

/** A draft with the tree's own classes and terms, for the user to add to. */
function addingTo(tree) {
  const { fonts, alphabet, parts, target_error, confidence, simultaneous } = tree.certificate;
  return defined({
    fonts: fonts.map(({ id }) => id).filter((id) => !datasetOf(id)),
    alphabet,
    defects: defectsOf(tree),
    target_error,
    confidence,
    simultaneous,
    rule: parts[0].rule,
    base_tree: shortId(tree.id),
  });
}

async function rename(tree, then) {
  const name = h("input", { value: tree.name, maxlength: LONGEST_NAME });
  const hint = "The tree's id and file stay as they are. Leave it empty for an automatic name.";
  if (!(await ask("Rename the tree", "Save the name", field("Name", name, hint)))) return;
  await send("PATCH", `v1/trees/${tree.id}`, { body: { name: name.value } });
  await then();
}

function contentsCard({ fonts, alphabet }) {
  return card(
    "Fonts and alphabet",
    facts([
      [counted(fonts.length, "font"), fontList(fonts)],
      [counted(alphabet.length, "symbol"), h("span.alphabet", symbolList(alphabet))],
    ]),
  );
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
        "The samples and the trial of each class, as JSON.",
      ),
    ),
    errors,
  );
}
