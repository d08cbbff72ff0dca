// The spread of shortlist sizes.

import { card, h, svg } from "../../lib/dom.js";
import { compact, counted, percent } from "../../lib/format.js";
import { chart, linearAxis } from "../../widgets/chart.js";

const MOST_BARS = 60;
const SHARE_PLOTTED = 0.995;
const BAR_SHARE = 0.85;

/** The size that `share` of the samples do not exceed. `sizes` are (size, share) pairs, rising. */
function quantile(sizes, share) {
  let total = 0;
  return (sizes.find(([, each]) => (total += each) >= share) ?? sizes.at(-1))[0];
}

export function shortlistsCard(tree, signal) {
  const sizes = tree.shortlist_sizes;
  if (!sizes.length) return card("Shortlist sizes", h("p.hint", "No sample got a shortlist."));
  // A few very long lists would squeeze all others into one bar.
  const largest = quantile(sizes, SHARE_PLOTTED);
  const plotted = sizes.filter(([size]) => size <= largest);
  const width = Math.ceil((largest + 1) / MOST_BARS);
  const bins = [...Map.groupBy(plotted, ([size]) => size - (size % width))].map(
    ([from, pairs]) => ({
      from,
      to: from + width - 1,
      share: pairs.reduce((sum, [, share]) => sum + share, 0),
    }),
  );
  const bar = (x, y, { from, to, share }) => {
    const thickness = BAR_SHARE * (x(width) - x(0));
    const box = { x: x((from + to) / 2) - thickness / 2, width: thickness };
    const label = `${width > 1 ? `${from} to ` : ""}${counted(to, "symbol")}: ${percent(share)}`;
    return svg("rect.mark", { ...box, y: y(share), height: y(0) - y(share) }, svg("title", label));
  };
  const summary =
    `Half of fresh samples get at most ${counted(quantile(sizes, 0.5), "symbol")}, ` +
    `95% at most ${quantile(sizes, 0.95)}, and none more than ${sizes.at(-1)[0]}.`;
  const { element } = chart(signal, {
    x: linearAxis(largest + width, compact, { least: -0.5, isExact: true, smallestStep: 1 }),
    y: linearAxis(Math.max(...bins.map((bin) => bin.share)), percent),
    xTitle: "Symbols in the shortlist",
    summary,
    marks: (x, y) => bins.map((bin) => bar(x, y, bin)),
  });
  return card("Shortlist sizes", element, h("p.hint", summary));
}
