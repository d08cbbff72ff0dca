// What is shown in place of a result: waiting, nothing yet, a warning or an error.

import { button, fill, h } from "../lib/dom.js";

const WARNINGS_SHOWN = 2;
const TONES = {
  succeeded: "good",
  certified: "good",
  holds: "good",
  running: "busy",
  uncertified: "warn",
  too_few_samples: "warn",
  failed: "bad",
  violated: "bad",
};

export function toneOf(status) {
  return TONES[status] ?? "plain";
}

export function badge(status) {
  return h(`span.badge.${toneOf(status)}`, status);
}

export function waiting(text) {
  return h("p.waiting", { role: "status" }, `${text}…`);
}

export function empty(text, ...next) {
  return h("div.empty", h("p", text), next.length ? h("p", next) : null);
}

/** The service's messages set its commands between backticks. */
function paragraph(text) {
  const parts = text.split(/`(glyphsieve [^`]+)`/);
  return h(
    "p",
    parts.map((part, index) => (index % 2 ? h("code", part) : part)),
  );
}

export function problem(error, retry) {
  const canPass = error.isTransient || error.status === 401;
  return h(
    "div.notice.bad",
    { role: "alert" },
    paragraph(error.message),
    retry && canPass ? button(error.status === 401 ? "Enter the key" : "Try again", retry) : null,
  );
}

export function warnings(texts) {
  if (!texts.length) return null;
  const lines = texts.map(paragraph);
  const rest = lines.length > WARNINGS_SHOWN + 1 ? lines.splice(WARNINGS_SHOWN) : [];
  const more = rest.length ? h("details", h("summary", `${rest.length} more`), rest) : null;
  return h("div.notice.warn", lines, more);
}

const latestWork = new WeakMap();

/** Fill `slot` with what `work` returns, or with its error. Of overlapping calls, the last wins. */
export async function showIn(slot, doing, work) {
  latestWork.set(slot, work);
  if (doing) fill(slot, waiting(doing));
  let content;
  try {
    content = await work();
  } catch (error) {
    content = problem(error, () => showIn(slot, doing, work));
  }
  if (latestWork.get(slot) === work) fill(slot, content);
}
