// The `defects` field: a preset, and only those parameters that the user has changed.

import { card, fill, h, select } from "../../lib/dom.js";
import { defined } from "../../lib/draft.js";
import { sliderRange } from "./distributions.js";
import { parameterRow } from "./parameter.js";

const GROUPS = {
  scanner: "Scanning: Baird's parameters",
  printing: "Printing and cropping",
  tangents: "Deformation: Simard's tangents",
};

function valueIn(defects, { name, group }) {
  return (group === "tangents" ? defects.tangents?.[name] : defects[name]) ?? undefined;
}

/** `object` with one entry replaced or, by undefined, removed. Undefined if nothing is left. */
function withEntry(object, name, value) {
  const changed = defined({ ...object, [name]: value });
  return Object.keys(changed).length ? changed : undefined;
}

export function defectsCard(draft, model) {
  const defects = () => draft.request.defects ?? {};
  const presetName = () => defects().preset ?? model.default_preset;
  const setEntry = (name, value) => draft.set({ defects: withEntry(defects(), name, value) });
  const lists = new Map(Object.keys(GROUPS).map((group) => [group, h("fieldset")]));

  const row = (parameter) => {
    const { name, group } = parameter;
    const examples = Object.values(model.presets).map((preset) => valueIn(preset, parameter));
    const own = valueIn(defects(), parameter);
    return parameterRow(
      parameter,
      sliderRange([...examples, own ?? examples[0]], parameter),
      valueIn(model.presets[presetName()], parameter),
      own,
      (value) => {
        if (group === "tangents") setEntry(group, withEntry(defects().tangents, name, value));
        else setEntry(name, value);
      },
    );
  };
  const draw = () => {
    for (const [group, list] of lists) {
      fill(list, model.parameters.filter((each) => each.group === group).map(row));
    }
    deform.checked = defects().tangents !== false;
    lists.get("tangents").disabled = !deform.checked;
  };

  const onDeform = () => {
    setEntry("tangents", deform.checked ? undefined : false);
    draw();
  };
  const deform = h("input", { type: "checkbox", onchange: onDeform });
  const usePreset = (preset) => {
    draft.set({ defects: { preset } });
    draw();
  };
  const names = Object.keys(model.presets).map((name) => [name, name]);
  const idle = h("p.notice.plain", "Defects apply to fonts, and no font is chosen.");
  draft.follow(() => (idle.hidden = draft.request.fonts.length !== 0), ["fonts"]);
  const groupView = ([group, title], index) =>
    h(
      "details",
      { open: index === 0 },
      h("summary", title),
      group === "tangents" && h("label.check", deform, "Deform the glyphs"),
      lists.get(group),
    );
  draw();
  return card(
    "Defects",
    h("label.row.beside-title", "Preset", select(names, presetName(), usePreset)),
    idle,
    h("p.hint", "How printing and scanning spoil a glyph. Make the samples look like your scans."),
    h("div.stack.parameters", Object.entries(GROUPS).map(groupView)),
  );
}
