// The target, the start button, the estimate, and the same request for curl.

import { post, send } from "../../lib/api.js";
import { curlCommand } from "../../lib/curl.js";
import { card, fill, go, h, link, say } from "../../lib/dom.js";
import { bytes, compact, counted, roughDuration, shortId } from "../../lib/format.js";
import { jsonLines } from "../../lib/json.js";
import { coalesced } from "../../lib/timing.js";
import { action, copyable } from "../../widgets/actions.js";
import { problem, waiting, warnings } from "../../widgets/notices.js";
import { symbolList } from "../../widgets/symbols.js";
import { targetFields } from "./plan.js";

// An estimate costs far more than a sheet, so it waits for a pause.
const PAUSE_MILLISECONDS = 400;
const KEY_WORDS = 4;
const SYMBOLS_SHOWN = 40;

function estimateView({ classes, seconds, workers, samples, symbols, ...estimate }) {
  const cost = `${compact(samples)} samples, ${bytes(estimate.memory_bytes)}`;
  return [
    h(
      "p",
      h("b", `${counted(classes, "class", "classes")} in about ${roughDuration(seconds)}`),
      h(
        "span.hint",
        ` on ${counted(workers, "worker")}: ${cost}. Classes are fonts times symbols.`,
      ),
    ),
    h("p.hint", `${counted(symbols.length, "symbol")}: `, symbolList(symbols, SYMBOLS_SHOWN)),
    warnings(estimate.warnings),
  ];
}

export function startCard(draft, signal) {
  const slot = h("section.stack.estimate", { "aria-label": "Estimate" }, waiting("Estimating"));
  const errors = h("div");
  let idempotencyKey;

  const estimate = coalesced(
    async (isOutdated) => {
      const view = await post("v1/jobs/estimate", draft.body, signal).then(estimateView, (error) =>
        problem(error, estimate),
      );
      if (isOutdated()) return;
      fill(slot, view);
      slot.ariaBusy = null;
    },
    signal,
    PAUSE_MILLISECONDS,
  );
  let estimated;
  draft.follow(() => {
    // Trying again after a lost answer must not make a second job.
    idempotencyKey = crypto.getRandomValues(new Uint32Array(KEY_WORDS)).join("-");
    fill(errors);
    const work = JSON.stringify({ ...draft.body, name: undefined });
    if (work === estimated) return;
    estimated = work;
    slot.ariaBusy = "true";
    estimate();
  });

  const start = async () => {
    if (!isValid(slot.closest("form"))) return;
    const headers = { "Idempotency-Key": idempotencyKey };
    const answer = await send("POST", "v1/jobs", { body: draft.body, headers });
    const { id } = await answer.json();
    draft.set({ name: undefined }); // The next tree is another one.
    go(`jobs/${id}`);
  };
  const element = card(
    "Target and start",
    baseNote(draft),
    targetFields(draft),
    h("div.go", action("Start the job", errors, start, { class: "primary" }), slot),
    errors,
  );
  element.classList.add("start");
  return element;
}

export function curlCard(draft) {
  const curl = copyable("the curl command");
  draft.follow(() =>
    say(curl.code, curlCommand("POST", "v1/jobs", { json: jsonLines(draft.body) })),
  );
  return card("The same with curl", curl.element);
}

function baseNote(draft) {
  const note = h("div");
  draft.follow(() => {
    const id = draft.request.base_tree;
    const tree = id && link(`trees/${encodeURIComponent(id)}`, `tree ${shortId(id)}`);
    const text = ["New classes go into a copy of ", tree, ". For a new tree, start over."];
    fill(note, id && h("div.notice.busy", h("p", text)));
  }, ["base_tree"]);
  return note;
}

/** The browser can point only at a field that is on show. */
function isValid(form) {
  form.querySelector("input:invalid")?.closest("details")?.setAttribute("open", "");
  return form.reportValidity();
}
