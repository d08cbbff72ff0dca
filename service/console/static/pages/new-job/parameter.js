// One defect parameter: the kind of its distribution, and a slider for each of its numbers.

import { button, fill, h, select } from "../../lib/dom.js";
import { converted, distribution, kindOf, KINDS, numbersOf } from "./distributions.js";

/** `own` is the user's distribution, if any. `onChange` gets a new one, or undefined on reset. */
export function parameterRow(parameter, range, preset, own, onChange) {
  const { name } = parameter;
  let current = own ?? preset;
  const sliders = h("div.sliders");

  const change = (next) => {
    current = next ?? preset;
    reset.hidden = next === undefined;
    onChange(next);
  };
  const replace = (next) => {
    change(next);
    kind.value = kindOf(current);
    drawSliders();
  };
  const drawSliders = () => {
    const made = KINDS[kindOf(current)].map((role, index) =>
      slider(parameter, role, range, numbersOf(current)[index], (value, isSettled) => {
        const numbers = numbersOf(current).with(index, value);
        // The ends of a range push each other, but not while a number is half typed.
        if (kindOf(current) === "uniform" && numbers[0] > numbers[1]) {
          if (!isSettled) return;
          made[1 - index].show((numbers[1 - index] = value));
        }
        change(distribution(kindOf(current), numbers));
      }),
    );
    fill(
      sliders,
      made.map((each) => each.element),
    );
  };

  const kind = select(
    Object.keys(KINDS).map((each) => [each, each]),
    kindOf(current),
    (next) => replace(converted(current, next, parameter)),
    { "aria-label": `${name} distribution` },
  );
  const onReset = () => {
    replace(undefined);
    kind.focus();
  };
  const reset = button("Reset", onReset, {
    class: "quiet",
    hidden: own === undefined,
    "aria-label": `Reset ${name}`,
  });
  drawSliders();
  const about = h(
    "p",
    h("b", name),
    " ",
    h("span.hint", `(${parameter.unit}) ${parameter.description}`),
  );
  return h("div.parameter", h("div.row", about, reset, kind), sliders);
}

function slider({ name, low, high }, role, range, value, onInput) {
  const isDeviation = role === "deviation";
  const label = `${name} ${role}`;
  const reach = isDeviation ? { ...range, min: 0, max: (range.max - range.min) / 4 } : range;
  const limits = isDeviation ? { min: 0, max: high - low } : { min: low, max: high };
  const track = h("input", { type: "range", ...reach, "aria-label": label });
  const box = h("input", {
    type: "number",
    step: "any",
    required: true,
    ...limits,
    "aria-label": `${label}, exactly`,
  });
  const show = (number) => (track.value = box.value = number);
  track.addEventListener("input", () => {
    box.value = track.value;
    onInput(track.valueAsNumber, true);
  });
  for (const type of ["input", "change"]) {
    box.addEventListener(type, () => {
      if (Number.isNaN(box.valueAsNumber)) return;
      track.value = box.value;
      onInput(box.valueAsNumber, type === "change");
    });
  }
  show(value);
  return { element: h("div.slider", h("span.hint", role), track, box), show };
}
