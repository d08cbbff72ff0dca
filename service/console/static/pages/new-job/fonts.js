// What the classes are drawn from: fonts, and datasets of real glyphs.

import { files, post } from "../../lib/api.js";
import { button, card, fill, h, say } from "../../lib/dom.js";
import { counted } from "../../lib/format.js";
import { datasetName, withId } from "../../lib/names.js";
import { deleteButton } from "../../widgets/actions.js";
import { acceptDrops, fileChooser } from "../../widgets/files.js";
import { problem, showIn } from "../../widgets/notices.js";

const FONT_FILES = ".ttf,.otf,.ttc,.otc,.woff,.woff2";
const PRESET_USES = { classic20: "books and offices", broad: "documents of unknown origin" };
const MOST_NAMED = 2;

export function fontIds(request, presets) {
  return Array.isArray(request.fonts) ? request.fonts : presets[request.fonts.preset];
}

export function fontsCard(draft, knownFonts, presets, datasets) {
  const fonts = new Map(knownFonts.map((font) => [font.id, font]));
  const list = h("div.families");
  const [summary, status] = [h("summary"), h("div.stack")];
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
    const ownFirst = [...fonts.values()].toSorted((a, b) => a.bundled - b.bundled);
    const families = [...Map.groupBy(ownFirst, (font) => font.family)];
    fill(
      list,
      families.map(([name, faces]) => [h("bdi", name), h("div.row", faces.map(face))]),
    );
    if (chosen().some((id) => !fonts.has(id))) choose(chosen());
    tick();
  };
  const tick = () => {
    for (const box of list.querySelectorAll("input")) box.checked = chosen().includes(box.value);
    say(summary, describe());
  };
  const describe = () => {
    const [faces, use] = [
      chosen().map((id) => fonts.get(id)),
      PRESET_USES[draft.request.fonts.preset],
    ];
    const named = faces.slice(0, MOST_NAMED).map(shortName);
    const size = counted(faces.length, "font");
    if (use || !faces.length) return use ? `${size}, for ${use}` : "No font is chosen";
    return `${size}: ${named.join(", ")}${faces.length > MOST_NAMED ? " and more" : ""}`;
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
  const onFiles = (dropped) => showIn(status, "Reading the fonts", () => uploadAll(dropped));
  const chooser = fileChooser(
    "Add font files",
    onFiles,
    { accept: FONT_FILES },
    {
      class: "quiet",
      title: "TTF, OTF, TTC, WOFF or WOFF2. You can drop them here too.",
    },
  );
  // On a phone the list would push Start off the screen.
  const open = matchMedia("(width >= 60rem)").matches || draft.request.datasets?.length > 0;
  const element = card(
    "Fonts",
    h("div.row.beside-title", chooser),
    h(
      "div.row.presets",
      Object.keys(presets).map((preset) => draft.presetButton("fonts", preset)),
      button("none", () => choose([])),
    ),
    h("details", { open }, summary, h("div.stack", list, datasetChoice(draft, datasets))),
    status,
  );
  return acceptDrops(element, onFiles);
}

function datasetChoice(draft, datasets) {
  const chosen = () => draft.request.datasets ?? [];
  const choose = (ids) => {
    const kept = ids.map((id) => withId(datasets, id)?.id).filter(Boolean);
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

function shortName({ family, style }) {
  return `${family} ${style}`.replace(/^TeX Gyre | Regular$/g, "");
}

function toggled(items, item, isIn) {
  return isIn ? [...items, item] : items.filter((each) => each !== item);
}
