// What the certificate is to promise, and how large a tree to grow.

import { card, field, h, select } from "../../lib/dom.js";

const RULES = ["gated", "baird-mallows", "martingale", "ranked"].map((name) => [name, name]);
const RULES_HINT = "martingale draws fewer samples; ranked prunes harder.";
const PERCENT = 100;

/** Without the dust of binary fractions: 0.07 * 100 is 7.000000000000001. */
function clean(number) {
  return Number(number.toPrecision(12));
}

export function planCard(draft) {
  const number = (name, placeholder, attributes, scale = 1) => {
    const given = draft.request[name] ?? null;
    const oninput = ({ target: { value, valueAsNumber } }) => {
      const typed = scale === 1 ? valueAsNumber : clean(valueAsNumber / scale);
      draft.set({ [name]: value === "" ? undefined : typed });
    };
    const value = scale === 1 || given === null ? given : clean(given * scale);
    return h("input", { type: "number", placeholder, value, oninput, ...attributes });
  };
  const share = (name, placeholder) =>
    number(name, placeholder, { min: 0, max: PERCENT, step: "any" }, PERCENT);
  const { rule, simultaneous, base_tree: baseTree } = draft.request;
  const allAtOnce = h("input", {
    type: "checkbox",
    checked: simultaneous,
    onchange: ({ target }) => draft.set({ simultaneous: target.checked || undefined }),
  });
  const base = h("input", {
    value: baseTree,
    placeholder: "none",
    spellcheck: "false",
    oninput: ({ target }) => draft.set({ base_tree: target.value.trim() || undefined }),
  });
  const rarer = ["leaves", "pruning", "max_samples_per_class", "holdout", "seed", "base_tree"];
  return card(
    "Certificate",
    h(
      "div.fields",
      field("Target error, %", share("target_error", 1), "How often a class may be dropped."),
      field("Confidence, %", share("confidence", 95), "How sure that promise is."),
      field(
        "Stopping rule",
        select(RULES, rule, (value) => draft.set({ rule: value })),
        RULES_HINT,
      ),
    ),
    h("label.check", allAtOnce, "Confidence for all classes at once"),
    h(
      "details",
      { open: rarer.some((name) => name in draft.request) },
      h("summary", "Tree size, budget and seed"),
      h(
        "div.fields",
        field("Leaves", number("leaves", "chosen for you", { min: 1 })),
        field("Or pruning in growth", number("pruning", "none", { min: 1, step: "any" })),
        field("Or id of a tree to add to", base),
        field("Most samples of a class", number("max_samples_per_class", "ample", { min: 1 })),
        field("Real glyphs held out, %", share("holdout", 25)),
        field("Seed", number("seed", 0, { min: 0, max: Number.MAX_SAFE_INTEGER })),
      ),
    ),
  );
}
