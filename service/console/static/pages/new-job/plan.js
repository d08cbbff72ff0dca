// What the certificate is to promise, and how the tree is to be built.

import { card, field, h, say, select } from "../../lib/dom.js";
import { LONGEST_NAME } from "../../lib/names.js";

/** The first is the service's default. */
const RULES = {
  gated: "The default: short lists that hold on real scans, with scores, from the fewest samples.",
  "baird-mallows": "The paper's rule. Longer lists than gated, and no scores.",
  martingale: "Lists like those of baird-mallows, from fewer samples. No scores.",
  ranked: "Shorter lists than baird-mallows, which miss more real glyphs. No scores.",
};
const RARER = ["leaves", "pruning", "max_samples_per_class", "holdout", "seed", "base_tree"];
const PERCENT = 100;

/** Without the dust of binary fractions: 0.07 * 100 is 7.000000000000001. */
function clean(number) {
  return Number(number.toPrecision(12));
}

function number(draft, name, placeholder, attributes, scale = 1) {
  const given = draft.request[name] ?? null;
  const oninput = ({ target: { value, valueAsNumber } }) => {
    const typed = scale === 1 ? valueAsNumber : clean(valueAsNumber / scale);
    draft.set({ [name]: value === "" ? undefined : typed });
  };
  const value = scale === 1 || given === null ? given : clean(given * scale);
  return h("input", { type: "number", placeholder, value, oninput, ...attributes });
}

function share(draft, name, placeholder) {
  return number(draft, name, placeholder, { min: 0, max: PERCENT, step: "any" }, PERCENT);
}

function text(draft, name, attributes) {
  const oninput = ({ target }) => draft.set({ [name]: target.value.trim() || undefined });
  return h("input", { value: draft.request[name], oninput, ...attributes });
}

export function targetFields(draft) {
  const name = text(draft, "name", { placeholder: "optional", maxlength: LONGEST_NAME });
  return h(
    "div.fields.target",
    field(
      "Target error, %",
      share(draft, "target_error", 1),
      "How often a list may lack the true symbol.",
    ),
    field("Name of the tree", name),
  );
}

export function optionsCard(draft) {
  const { rule, simultaneous, base_tree: baseTree } = draft.request;
  const allAtOnce = h("input", {
    type: "checkbox",
    checked: simultaneous,
    // Left out, it would be inherited from a base tree.
    onchange: ({ target: { checked } }) =>
      draft.set({ simultaneous: checked || (baseTree ? false : undefined) }),
  });
  const names = Object.keys(RULES).map((name) => [name, name]);
  const rules = select(names, rule, (value) => draft.set({ rule: value }));
  const ruleField = field("Rule", rules, RULES.gated);
  draft.follow(() => say(ruleField.querySelector(".hint"), RULES[rules.value]), ["rule"]);
  const whole = (name, placeholder, attributes) =>
    number(draft, name, placeholder, { min: 1, ...attributes });
  return card(
    "Certificate",
    h(
      "div.fields",
      field("Confidence, %", share(draft, "confidence", 95), "How sure the promise is."),
      ruleField,
    ),
    h("label.check", allAtOnce, "Confidence for all classes at once"),
    h(
      "details",
      { open: RARER.some((name) => name in draft.request) },
      h("summary", "Tree size, budget and seed"),
      h(
        "div.fields",
        field("Leaves", whole("leaves", "chosen for you")),
        field("Or pruning in growth", whole("pruning", "none", { step: "any" })),
        field(
          "Or id of a tree to add to",
          text(draft, "base_tree", { placeholder: "none", spellcheck: "false" }),
        ),
        field("Most samples of a class", whole("max_samples_per_class", "ample")),
        field("Real glyphs held out, %", share(draft, "holdout", 25)),
        field("Seed", whole("seed", 0, { min: 0, max: Number.MAX_SAFE_INTEGER })),
      ),
    ),
  );
}
