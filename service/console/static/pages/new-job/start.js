// The estimate, what is left out, the start button, and the same request for curl.

import { post, send } from "../../lib/api.js";
import { curlCommand } from "../../lib/curl.js";
import { card, fill, go, h, say } from "../../lib/dom.js";
import { bytes, compact, counted, roughDuration, whole } from "../../lib/format.js";
import { jsonLines } from "../../lib/json.js";
import { coalesced } from "../../lib/timing.js";
import { action, copyable } from "../../widgets/actions.js";
import { problem, waiting, warnings } from "../../widgets/notices.js";
import { figures } from "../../widgets/table.js";
import { symbolList } from "./alphabet.js";

// An estimate costs far more than a sheet, so it waits for a pause.
const PAUSE_MILLISECONDS = 400;
const KEY_WORDS = 4;

function estimateView(estimate) {
  return [
    figures([
      ["Classes", whole(estimate.classes), `up to ${counted(estimate.leaves, "leaf", "leaves")}`],
      ["Samples", `≈ ${compact(estimate.samples)}`],
      ["Time", `≈ ${roughDuration(estimate.seconds)}`, `on ${counted(estimate.workers, "worker")}`],
      ["Memory", `≈ ${bytes(estimate.memory_bytes)}`],
    ]),
    h("p.hint", `${counted(estimate.symbols.length, "symbol")}: `, symbolList(estimate.symbols)),
    warnings(estimate.warnings),
  ];
}

export function startCard(draft, signal) {
  const slot = h("div.stack.estimate", waiting("Estimating"));
  const errors = h("div");
  const curl = copyable("the curl command");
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
  draft.follow(() => {
    // Trying again after a lost answer must not make a second job.
    idempotencyKey = crypto.getRandomValues(new Uint32Array(KEY_WORDS)).join("-");
    say(curl.code, curlCommand("POST", "v1/jobs", { json: jsonLines(draft.body) }));
    fill(errors);
    slot.ariaBusy = "true";
    estimate();
  });

  const start = async () => {
    if (!isValid(slot.closest("form"))) return;
    const headers = { "Idempotency-Key": idempotencyKey };
    const answer = await send("POST", "v1/jobs", { body: draft.body, headers });
    go(`jobs/${(await answer.json()).id}`);
  };
  return card(
    "Estimate",
    baseNote(draft),
    slot,
    errors,
    h("div", action("Start the job", errors, start, { class: "primary" })),
    h("h3", "The same with curl"),
    curl.element,
  );
}

function baseNote(draft) {
  const note = h("p.notice.busy");
  draft.follow(() => {
    const id = draft.request.base_tree;
    note.hidden = !id;
    say(note, `The classes will be added to a copy of tree ${id}. For a new tree, start over.`);
  }, ["base_tree"]);
  return note;
}

/** The browser can point only at a field that is on show. */
function isValid(form) {
  form.querySelector("input:invalid")?.closest("details")?.setAttribute("open", "");
  return form.reportValidity();
}
