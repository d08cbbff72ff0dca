import { get, post } from "../../lib/api.js";
import { button, card, fill, go, h, heading, link, say } from "../../lib/dom.js";
import { startFrom } from "../../lib/draft.js";
import { counted, moment, shortId } from "../../lib/format.js";
import { jsonLines } from "../../lib/json.js";
import { jobSubject } from "../../lib/names.js";
import { poll } from "../../lib/timing.js";
import { action, copyable, deleteButton } from "../../widgets/actions.js";
import { ask } from "../../widgets/dialog.js";
import { badge, problem, warnings } from "../../widgets/notices.js";
import { symbolList } from "../../widgets/symbols.js";
import { facts } from "../../widgets/table.js";
import { curveCard } from "./curve.js";
import { isFinished, progressView } from "./progress.js";

const POLL_MILLISECONDS = 500;
const DEFAULT_TARGET = 0.01;

export async function jobPage({ id, signal }) {
  const first = await get(`v1/jobs/${id}`, signal);
  const isTree = first.kind === "tree";
  const progress = progressView();
  const curve = curveCard(await targetOf(first.request, signal), signal);
  const [state, buttons, notes] = [h("span"), h("div.row"), h("div.stack", { role: "status" })];
  const [errors, outage, held] = [h("div"), h("div"), h("div.notice.warn", { role: "status" })];

  let shown = null;
  const show = (job) => {
    if (shown && isFinished(shown)) return true; // an older answer may follow a cancel's
    progress.update(job);
    curve.update(job.progress.failure_curve);
    say(held, job.waiting ?? "");
    if (job.status !== shown?.status) {
      fill(state, badge(job.status));
      fill(notes, outcome(job), warnings(job.warnings));
    }
    if (!shown || isFinished(job)) fill(buttons, controls(job, errors, show));
    shown = job;
    return isFinished(job);
  };
  if (!show(first)) {
    const step = async () => show(await get(`v1/jobs/${id}`, signal));
    poll(step, POLL_MILLISECONDS, signal, (error) => fill(outage, error && problem(error)));
  }
  return [
    heading(`Job ${shortId(first.id)}`, state, buttons),
    outage,
    errors,
    held,
    notes,
    card("Progress", progress.element),
    h("div.halves", isTree && curve.element, requestCard(first)),
  ];
}

/** A job that adds to a tree inherits its target. That tree may have been deleted since. */
async function targetOf({ target_error: own, base_tree: base }, signal) {
  const tree = base && !own ? await get(`v1/trees/${base}`, signal).catch(() => null) : null;
  return own ?? tree?.certificate.target_error ?? DEFAULT_TARGET;
}

function controls(job, errors, show) {
  const cancel = async () => {
    const loss = h("p", "Its work so far is lost.");
    if (await ask("Cancel this job?", "Cancel the job", loss, { isDestructive: true })) {
      show(await post(`v1/jobs/${job.id}/cancel`));
    }
  };
  return [
    job.kind === "tree" && button("Edit as a new job", () => startFrom(job.request)),
    isFinished(job)
      ? deleteJobButton(job, errors, () => go("jobs"))
      : action("Cancel", errors, cancel, { class: "danger" }),
  ];
}

export function deleteJobButton(job, errors, then) {
  return deleteButton({
    path: `v1/jobs/${job.id}`,
    name: `job ${shortId(job.id)}`,
    consequence: "Only the record of the job goes. What it built stays.",
    errors,
    then,
  });
}

function outcome(job) {
  const tree = job.tree_id && link(`trees/${job.tree_id}`, h("b", "Open the tree"));
  const served = job.request.tree ? `trees/${job.request.tree}` : "trees";
  const notice = (tone, ...text) => h(`div.notice.${tone}`, h("p", text));
  switch (job.status) {
    case "succeeded":
      return tree
        ? notice("good", "Every class met the target, so the tree is certified. ", tree)
        : notice("good", "The recogniser is ready. ", link(served, "Try it on a tree's page"));
    case "uncertified": {
      const classes = counted(job.uncertified_classes.length, "class", "classes");
      const cure = "Edit it as a new job, with a larger budget or a higher target. ";
      return notice(
        "warn",
        `The samples ran out for ${classes}, so nothing is certified. `,
        cure,
        tree,
      );
    }
    case "failed":
      return notice("bad", job.error);
    case "cancelled":
      return notice("plain", "The job was cancelled, and left nothing behind.");
    default:
      return null;
  }
}

function requestCard(job) {
  return card(
    "Request",
    facts([
      job.request.name && ["Name", h("bdi", job.request.name)],
      ["Builds", h("bdi", jobSubject(job))],
      job.symbols.length && ["Symbols", symbolList(job.symbols)],
      ["Created", moment(job.created_at)],
      ["Id", h("code", job.id)],
    ]),
    copyable("the request", jsonLines(job.request)).element,
  );
}
