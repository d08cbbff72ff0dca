// The frame of a chart: scales, axes and a target line. It is redrawn at its real width, so that
// its text keeps one size on any screen.

import { fill, h, svg } from "../lib/dom.js";

const HEIGHT = 240;
const MARGIN = { top: 12, right: 16, bottom: 42, left: 52 };
const PIXELS_PER_X_TICK = 70;
const Y_TICKS = 5;

/** An axis from `least` to `most` if `isExact`, or else to the next tick. Ticks start at zero. */
export function linearAxis(most, format, { least = 0, isExact = false, smallestStep = 0 } = {}) {
  return (tickCount) => {
    const rough = Math.max(most / tickCount, smallestStep);
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
    const steps = (isExact ? Math.floor : Math.ceil)(most / step);
    const ticks = Array.from({ length: steps + 1 }, (_, index) => index * step);
    const end = isExact ? most : steps * step;
    return { ticks, format, share: (value) => (value - least) / (end - least) };
  };
}

/** An axis between the powers of ten around two positive values. Lower values lie on its floor. */
export function logAxis(least, most, format) {
  const low = Math.floor(Math.log10(least));
  const span = Math.max(1, Math.ceil(Math.log10(most)) - low);
  return (tickCount) => {
    const powers = Array.from({ length: span + 1 }, (_, index) => index);
    const ticks = powers.filter((index) => index % Math.ceil(span / tickCount) === 0);
    const share = (value) => Math.max(0, Math.log10(value) - low) / span;
    return { ticks: ticks.map((index) => 10 ** (low + index)), format, share };
  };
}

/**
 * Returns the element and `update(plot)`. A plot has the axes `x` and `y`, `xTitle`, a `summary`
 * for screen readers, perhaps a `target` { value, label }, and `marks(x, y)`, which is given the
 * two functions from values to pixels.
 */
export function chart(signal, plot = null) {
  const element = h("div.chart");
  const update = (next = plot) => {
    plot = next;
    if (plot && element.clientWidth) fill(element, draw(plot, element.clientWidth));
  };
  const observer = new ResizeObserver(() => requestAnimationFrame(() => update()));
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
  return { element, update };
}

function draw(plot, width) {
  const [left, right] = [MARGIN.left, width - MARGIN.right];
  const [top, bottom] = [MARGIN.top, HEIGHT - MARGIN.bottom];
  const across = plot.x(Math.max(2, Math.floor((right - left) / PIXELS_PER_X_TICK)));
  const up = plot.y(Y_TICKS);
  const x = (value) => left + across.share(value) * (right - left);
  const y = (value) => bottom - up.share(value) * (bottom - top);
  const level = (selector, value) =>
    svg(selector, { x1: left, x2: right, y1: y(value), y2: y(value) });
  return svg(
    "svg",
    { width, height: HEIGHT, role: "img", "aria-label": plot.summary },
    up.ticks.map((tick) => [
      level("line.grid", tick),
      svg("text.y-tick", { x: left - 8, y: y(tick) }, up.format(tick)),
    ]),
    across.ticks.map((tick) => svg("text", { x: x(tick), y: bottom + 18 }, across.format(tick))),
    svg("text", { x: (left + right) / 2, y: HEIGHT - 4 }, plot.xTitle),
    plot.marks(x, y),
    plot.target && [
      level("line.target", plot.target.value),
      svg("text.target", { x: right, y: y(plot.target.value) - 6 }, plot.target.label),
    ],
  );
}
