import { get } from "../lib/api.js";
import { fill, h, heading, link } from "../lib/dom.js";
import { moment, shortId } from "../lib/format.js";
import { jobSubject } from "../lib/names.js";
import { poll } from "../lib/timing.js";
import { badge, empty, problem } from "../widgets/notices.js";
import { offsetOf, PAGE_SIZE, pager, table } from "../widgets/table.js";
import { deleteJobButton } from "./job/page.js";
import { isFinished, stageShare, stageTitle } from "./job/progress.js";

const POLL_MILLISECONDS = 2000;

export async function jobsPage({ query, signal, reload }) {
  const offset = offsetOf(query);
  const slot = h("div.card");
  const [errors, outage] = [h("div"), h("div")];
  const columns = [
    ["Job", name, "name"],
    ["Status", status],
    ["Tree", ({ tree_id: id }) => id && link(`trees/${id}`, shortId(id)), "id extra"],
    ["", (job) => isFinished(job) && deleteJobButton(job, errors, reload), "number extra"],
  ];

  let shown;
  const refresh = async () => {
    const { jobs, total } = await get(`v1/jobs?offset=${offset}&limit=${PAGE_SIZE}`, signal);
    if (shown === JSON.stringify(jobs)) return;
    shown = JSON.stringify(jobs);
    const list = [table("Jobs", columns, jobs), pager("jobs", offset, total)];
    keepingFocus(slot, total ? list : empty("There are no jobs yet.", link("new", "Start one")));
  };
  await refresh();
  poll(refresh, POLL_MILLISECONDS, signal, (error) => fill(outage, error && problem(error)));
  return [heading("Jobs"), outage, errors, slot];
}

function name(job) {
  return [
    link(`jobs/${job.id}`, h("bdi", job.request.name || jobSubject(job))),
    h("p.hint", h("span.id", shortId(job.id)), " · ", moment(job.created_at)),
  ];
}

function status(job) {
  const stage = `${stageTitle(job.stage)}: ${stageShare(job)}`;
  return [badge(job.status), job.status === "running" && h("p.hint", stage)];
}

/** Redraw, and give the keyboard's focus to the control that takes the place of its old one. */
function keepingFocus(slot, content) {
  const nameOf = (control) => control.ariaLabel ?? control.href;
  const focused = slot.contains(document.activeElement) && nameOf(document.activeElement);
  fill(slot, content);
  [...slot.querySelectorAll("a, button")].find((control) => nameOf(control) === focused)?.focus();
}
