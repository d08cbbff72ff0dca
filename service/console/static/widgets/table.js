import { button, fill, h, link } from "../lib/dom.js";
import { whole } from "../lib/format.js";

export const PAGE_SIZE = 25;

/** A column is [title, cell of a row, classes]: "number" aligns right, "extra" hides on phones. */
export function table(name, columns, rows) {
  const head = columns.map(([title, , classes]) =>
    h("th", { class: classes, scope: "col" }, title),
  );
  const cells = (row) => columns.map(([, cell, classes]) => h("td", { class: classes }, cell(row)));
  const body = rows.map((row) => h("tr", cells(row)));
  return h(
    "div.scroller",
    h("table", { "aria-label": name }, h("thead", h("tr", head)), h("tbody", body)),
  );
}

/** The first rows, and a button for more. */
export function longTable(name, columns, rows, first = 10) {
  const slot = h("div");
  let shown = first;
  const draw = () => {
    fill(slot, table(name, columns, rows.slice(0, shown)));
    more.textContent = `Show more (${whole(shown)} of ${whole(rows.length)})`;
    more.hidden = shown >= rows.length;
  };
  const more = button("", () => {
    shown *= 4;
    draw();
  });
  draw();
  return h("div.stack", slot, h("div", more));
}

export function offsetOf(query) {
  return Math.max(0, Number.parseInt(query.get("offset"), 10) || 0);
}

/** Links between the pages of a list that the service pages. */
export function pager(route, offset, total) {
  if (!offset && total <= PAGE_SIZE) return null;
  const end = Math.min(offset + PAGE_SIZE, total);
  return h(
    "nav.row.end",
    { "aria-label": "More of the list" },
    offset > 0 && link(`${route}?offset=${Math.max(0, offset - PAGE_SIZE)}`, "Newer"),
    h("span.hint", offset < total ? `${offset + 1} to ${end} of ${whole(total)}` : "No more"),
    end < total && link(`${route}?offset=${end}`, "Older"),
  );
}

/** Large figures, each [label, value, note]. */
export function figures(items) {
  const item = ([label, value, note]) =>
    h("div", h("dt", label), h("dd", value), note ? h("dd.hint", note) : null);
  return h("dl.figures", items.filter(Boolean).map(item));
}

/** Labelled values, each [label, value]. */
export function facts(items) {
  return h(
    "dl.facts",
    items.filter(Boolean).map(([label, value]) => [h("dt", label), h("dd", value)]),
  );
}
