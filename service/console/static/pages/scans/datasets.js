// Uploading datasets, and choosing one.

import { files, post } from "../../lib/api.js";
import { button, card, field, fill, h } from "../../lib/dom.js";
import { startFrom } from "../../lib/draft.js";
import { counted, whole } from "../../lib/format.js";
import { datasetName, withId } from "../../lib/names.js";
import { deleteButton } from "../../widgets/actions.js";
import { dropZone, polaritySelect } from "../../widgets/files.js";
import { empty, showIn, warnings } from "../../widgets/notices.js";
import { table } from "../../widgets/table.js";

const LAYOUTS =
  "Drop page images with their Tesseract .box files, glyph images with a metadata.csv, a folder " +
  "with a folder for each label, a zip of any of those, or an .npz.";

export function datasetsCard(known, wantedId, onChosen) {
  let datasets = known;
  let chosen;
  const [list, status, notes] = [h("div"), h("div"), h("div")];
  const polarity = polaritySelect();
  const encoding = h("input", { placeholder: "UTF-8 or UTF-16", spellcheck: "false" });

  const choose = (dataset) => {
    chosen = dataset;
    fill(notes, warnings(dataset?.warnings ?? []));
    onChosen(dataset);
  };
  const redraw = (id) => {
    const next = withId(datasets, id) ?? datasets[0];
    if (next !== chosen) choose(next);
    const none = empty("There are no datasets yet. Upload one to audit a tree or to calibrate.");
    fill(list, datasets.length ? table("Datasets", columns, datasets) : none);
  };
  const option = (dataset) => {
    const attributes = { type: "radio", name: "dataset", checked: dataset === chosen };
    const radio = h("input", { ...attributes, onchange: () => choose(dataset) });
    return h("label.check", radio, h("bdi", datasetName(dataset)));
  };
  const builder = (dataset) =>
    button("Build a tree", () => startFrom({ datasets: [dataset.id] }), {
      class: "quiet",
      "aria-label": `Build a tree from ${datasetName(dataset)}`,
    });
  const remover = (dataset) =>
    deleteButton({
      path: `v1/datasets/${dataset.id}`,
      name: `the dataset ${datasetName(dataset)}`,
      consequence: "Its audits, and trees that were built from it, stay.",
      errors: status,
      then() {
        datasets = datasets.filter((each) => each !== dataset);
        redraw(chosen.id);
      },
    });
  const columns = [
    ["Dataset", option, "name"],
    ["Glyphs", (dataset) => whole(dataset.glyphs), "number"],
    ["Symbols", (dataset) => whole(dataset.symbols), "number extra"],
    ["Pages or writers", (dataset) => whole(dataset.groups), "number extra"],
    ["", (dataset) => h("div.row.end", builder(dataset), remover(dataset)), "number"],
  ];

  const upload = async (given) => {
    const query = new URLSearchParams({ polarity: polarity.value });
    if (encoding.value.trim()) query.set("encoding", encoding.value.trim());
    const added = await post(`v1/datasets?${query}`, files("files", given));
    datasets = [added, ...datasets.filter(({ id }) => id !== added.id)];
    redraw(added.id);
  };
  redraw(wantedId);
  return card(
    "Datasets",
    dropZone({
      text: LAYOUTS,
      choose: "Choose files",
      chooseFolder: "Choose a folder",
      onFiles: (given) =>
        showIn(status, `Reading ${counted(given.length, "file")}`, () => upload(given)),
    }),
    h(
      "details",
      h("summary", "How to read the files"),
      h(
        "div.row",
        field("Ink", polarity),
        field("Encoding of the labels, such as cp1252", encoding),
      ),
    ),
    status,
    list,
    notes,
  );
}
