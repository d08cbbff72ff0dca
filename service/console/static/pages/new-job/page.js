import { get, getAll } from "../../lib/api.js";
import { button, h, heading } from "../../lib/dom.js";
import { Draft, startFrom } from "../../lib/draft.js";
import { alphabetCard } from "./alphabet.js";
import { defectsCard } from "./defects.js";
import { fontsCard } from "./fonts.js";
import { planCard } from "./plan.js";
import { previewCard } from "./preview.js";
import { startCard } from "./start.js";

export async function newJobPage({ signal, reload }) {
  const [fonts, presets, model, datasets] = await Promise.all([
    getAll("v1/fonts", "fonts", signal),
    get("v1/presets", signal),
    get("v1/defects", signal),
    getAll("v1/datasets", "datasets", signal),
  ]);
  const draft = new Draft();
  const startOver = () => {
    startFrom();
    reload();
  };
  const form = h(
    "form.new-job",
    { onsubmit: (event) => event.preventDefault() },
    h(
      "div.choices",
      fontsCard(draft, fonts, presets.fonts, datasets),
      alphabetCard(draft, presets.alphabets, signal),
      defectsCard(draft, model),
      planCard(draft),
    ),
    h("div.outcome", previewCard(draft, presets, signal), startCard(draft, signal)),
  );
  return [heading("New job", h("div.row", button("Start over", startOver))), form];
}
