// What the classes are drawn from: fonts, and datasets of real glyphs.

import { files, post } from "../../lib/api.js";
import { button, card, fill, h } from "../../lib/dom.js";
import { counted } from "../../lib/format.js";
import { datasetName } from "../../lib/names.js";
import { deleteButton } from "../../widgets/actions.js";
import { dropZone } from "../../widgets/files.js";
import { problem, showIn } from "../../widgets/notices.js";

export function fontIds(request, presets) {
  return Array.isArray(request.fonts) ? request.fonts : presets[request.fonts.preset];
}

export function fontsCard(draft, knownFonts, presets, datasets) {
  const fonts = new Map(knownFonts.map((font) => [font.id, font]));
  const list = h("div.families");
  const status = h("div.stack");
  const chosen = () => fontIds(draft.request, presets);
  const choose = (ids) => draft.set({ fonts: [...new Set(ids)].filter((id) => fonts.has(id)) });

  const face = (font) => {
    const onchange = ({ target }) => choose(toggled(chosen(), font.id, target.checked));
    const label = `${font.family} ${font.style}`;
    const box = h("input", { type: "checkbox", value: font.id, "aria-label": label, onchange });
    return h("span.row.face", h("label.check", box, font.style), !font.bundled && remover(font));
  };
  const remover = (font) =>
    deleteButton({
      path: `v1/fonts/${font.id}`,
      name: `the font ${font.family} ${font.style}`,
      consequence: "Trees that were built from it still work.",
      errors: status,
      then() {
        fonts.delete(font.id);
        redraw();
      },
    });
  const redraw = () => {
    const families = [...Map.groupBy(fonts.values(), (font) => font.family)];
    fill(
      list,
      families.map(([name, faces]) => [h("bdi", name), h("div.row", faces.map(face))]),
    );
    if (chosen().some((id) => !fonts.has(id))) choose(chosen());
    tick();
  };
  const tick = () => {
    for (const box of list.querySelectorAll("input")) box.checked = chosen().includes(box.value);
  };

  const upload = async (file) => {
    try {
      const added = (await post("v1/fonts", files("file", [file]))).fonts;
      for (const font of added) fonts.set(font.id, font);
      redraw();
      choose([...chosen(), ...added.map((font) => font.id)]);
      return h(
        "p.hint",
        { role: "status" },
        `${file.name}: ${counted(added.length, "face")} added.`,
      );
    } catch (error) {
      return problem(error);
    }
  };
  const uploadAll = async (dropped) => {
    const reports = [];
    for (const file of dropped) reports.push(await upload(file));
    return reports;
  };

  redraw();
  draft.follow(tick, ["fonts"]);
  const presetButton = (preset) =>
    button(`All of ${preset}`, () => draft.set({ fonts: { preset } }), { class: "quiet" });
  return card(
    "Fonts",
    h(
      "div.row.beside-title",
      Object.keys(presets).map(presetButton),
      button("None", () => choose([]), { class: "quiet" }),
    ),
    list,
    dropZone({
      text: "Drop your own fonts here: TTF, OTF, TTC, WOFF or WOFF2.",
      choose: "Choose fonts",
      accept: ".ttf,.otf,.ttc,.otc,.woff,.woff2",
      onFiles: (dropped) => showIn(status, "Reading the fonts", () => uploadAll(dropped)),
    }),
    status,
    datasetChoice(draft, datasets),
  );
}

function datasetChoice(draft, datasets) {
  const chosen = () => draft.request.datasets ?? [];
  const choose = (ids) => {
    const kept = ids.filter((id) => datasets.some((dataset) => dataset.id === id));
    draft.set({ datasets: kept });
  };
  if (chosen().length) choose(chosen());
  const option = (dataset) => {
    const onchange = ({ target }) => choose(toggled(chosen(), dataset.id, target.checked));
    const box = h("input", { type: "checkbox", checked: chosen().includes(dataset.id), onchange });
    return h("div", h("label.check", box, h("bdi", datasetName(dataset))));
  };
  if (!datasets.length) return null;
  return h(
    "details",
    { open: chosen().length > 0 },
    h("summary", "Real glyphs, beside the fonts or in their place"),
    datasets.map(option),
    h("p.hint", "With an empty alphabet, their labels are the alphabet."),
  );
}

function toggled(items, item, isIn) {
  return isIn ? [...items, item] : items.filter((each) => each !== item);
}
