// A distribution is a number, { uniform: [lowest, highest] } or { normal: [mean, deviation] }.

/** The names of the numbers of each kind. */
export const KINDS = {
  constant: ["value"],
  uniform: ["from", "to"],
  normal: ["mean", "deviation"],
};

// A uniform distribution reaches this many of its standard deviations from its mean.
const UNIFORM_REACH = Math.sqrt(3);
const SLIDER_STEPS = 100;

export function kindOf(distribution) {
  return typeof distribution === "number" ? "constant" : Object.keys(distribution)[0];
}

export function numbersOf(distribution) {
  return typeof distribution === "number" ? [distribution] : Object.values(distribution)[0];
}

export function distribution(kind, numbers) {
  return kind === "constant" ? numbers[0] : { [kind]: numbers };
}

function moments(given) {
  const [first, second = 0] = numbersOf(given);
  if (kindOf(given) !== "uniform") return [first, second];
  return [(first + second) / 2, (second - first) / 2 / UNIFORM_REACH];
}

function extent(given) {
  const [mean, deviation] = moments(given);
  return [mean - UNIFORM_REACH * deviation, mean + UNIFORM_REACH * deviation];
}

function rounded(number) {
  return Number(number.toPrecision(3));
}

/** A distribution of another kind, with the same mean and deviation where it can have them. */
export function converted(given, kind, { low, high }) {
  const clipped = extent(given).map((number) => Math.min(high, Math.max(low, number)));
  return distribution(kind, (kind === "uniform" ? clipped : moments(given)).map(rounded));
}

/** Where a slider runs: well past every example, as the hard limits are far too wide to steer. */
export function sliderRange(examples, { low, high }) {
  const ends = examples.flatMap(extent);
  const [least, most] = [Math.min(...ends), Math.max(...ends)];
  const margin = 3 * (most - least) || (high - low) / 2;
  const [from, to] = [Math.max(low, least - margin), Math.min(high, most + margin)];
  const digits = Math.ceil(-Math.log10((to - from) / SLIDER_STEPS));
  const onStep = (number, round) => round(rounded(number * 10 ** digits)) / 10 ** digits;
  return {
    min: onStep(from, Math.ceil),
    max: onStep(to, Math.floor),
    step: Number(`1e${-digits}`),
  };
}
