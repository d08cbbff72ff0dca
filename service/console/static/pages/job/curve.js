// How often a sample still widens its class (the API's failure rate), against the target.

import { card, h, svg } from "../../lib/dom.js";
import { compact, counted, exactPercent, percent, whole } from "../../lib/format.js";
import { chart, logAxis } from "../../widgets/chart.js";
import { empty } from "../../widgets/notices.js";

const DOT_RADIUS = 4;
const CAPTION =
  "A class is widened by each sample that it does not yet cover, and is done once those are " +
  "surely rarer than the target. The plot pools all classes; at a hollow dot there was none.";

function rate(point) {
  return point.failures / point.samples;
}

function plot(points, target) {
  const rates = [...points.map(rate).filter(Boolean), target / 2, target * 2];
  const last = points.at(-1);
  const told = (point) =>
    `After about ${counted(point.drawn, "sample")} of a class: ${percent(rate(point))} ` +
    `(${whole(point.failures)} of ${whole(point.samples)})`;
  return {
    x: logAxis(points[0].drawn, last.drawn, compact),
    y: logAxis(Math.min(...rates), Math.min(1, Math.max(...rates)), percent),
    xTitle: "Samples drawn of a class",
    summary: `Rate of adjustments. ${told(last)}. The target is ${exactPercent(target)}.`,
    target: { value: target, label: `target ${exactPercent(target)}` },
    marks: (x, y) => [
      svg("polyline.curve", { points: points.map((p) => `${x(p.drawn)},${y(rate(p))}`).join(" ") }),
      points.map((point) =>
        svg(
          point.failures ? "circle.mark" : "circle.mark.hollow",
          { cx: x(point.drawn), cy: y(rate(point)), r: DOT_RADIUS },
          svg("title", told(point)),
        ),
      ),
    ],
  };
}

/** Returns the element, and `update(points)`. */
export function curveCard(target, signal) {
  const curve = chart(signal);
  const figure = h("figure.stack", curve.element, h("figcaption.hint", CAPTION));
  const none = empty("The plot begins once the tree is grown.");
  const update = (points) => {
    figure.hidden = !points.length;
    none.hidden = points.length > 0;
    if (points.length) curve.update(plot(points, target));
  };
  return { element: card("Rate of adjustments", figure, none), update };
}
