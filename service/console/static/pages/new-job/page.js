import { get, getAll } from "../../lib/api.js";
import { button, h, heading } from "../../lib/dom.js";
import { Draft, startFrom } from "../../lib/draft.js";
import { alphabetCard } from "./alphabet.js";
import { defectsCard } from "./defects.js";
import { fontsCard } from "./fonts.js";
import { optionsCard } from "./plan.js";
import { previewCard } from "./preview.js";
import { curlCard, startCard } from "./start.js";

const INTRODUCTION =
  "A job builds a tree, which gives each glyph image a short list of the symbols that it could " +
  "be, and certifies how rarely the right one is missing.";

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
    // In the order of a phone's one column, which the keyboard follows on any screen.
    h(
      "div.choices",
      fontsCard(draft, fonts, presets.fonts, datasets),
      alphabetCard(draft, presets.alphabets, signal),
    ),
    h("div.outcome", startCard(draft, signal), previewCard(draft, presets, signal)),
    h("div.choices", defectsCard(draft, model), optionsCard(draft), curlCard(draft)),
  );
  return [
    heading("New job", h("div.row", button("Start over", startOver, { class: "quiet" }))),
    h("p.extra", INTRODUCTION),
    form,
  ];
}
