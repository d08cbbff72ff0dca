// The stages of a job, its bar and its counts.

import { fill, h, say } from "../../lib/dom.js";
import { duration, whole } from "../../lib/format.js";
import { figures } from "../../widgets/table.js";

const STAGES = { tree: ["grow", "populate", "merge"], classifier: ["train"] };
const TITLES = { grow: "Grow", populate: "Learn each class", merge: "Publish", train: "Train" };
const DOING = {
  grow: "Growing the tree",
  populate: "Learning each class until it meets the target",
  merge: "Publishing the tree",
  train: "Training the recogniser",
};

export function isFinished(job) {
  return !["queued", "running"].includes(job.status);
}

export function stageTitle(stage) {
  return TITLES[stage] ?? stage;
}

export function stageShare(job) {
  return `${Math.floor(100 * job.progress.stage_fraction)}%`;
}

function activity(job) {
  if (job.status === "queued") return "Waiting for a worker";
  if (job.stage === "done") return "Finished";
  return isFinished(job) ? "Stopped" : (DOING[job.stage] ?? job.stage);
}

function timing(job) {
  const { started_at: start, finished_at: end, progress } = job;
  if (end) return start ? `after ${duration((new Date(end) - new Date(start)) / 1000)}` : "";
  const share = stageShare(job);
  if (progress.eta_seconds === null) return share;
  return `${share}, about ${duration(progress.eta_seconds)} left in this stage`;
}

function steps(job) {
  const stages = STAGES[job.kind] ?? [job.stage];
  const reached = job.stage === "done" ? stages.length : stages.indexOf(job.stage);
  return stages.map((stage, index) =>
    h(
      index < reached ? "li.done" : "li",
      { "aria-current": index === reached && "step" },
      stageTitle(stage),
    ),
  );
}

function counts({ kind, progress }) {
  if (kind !== "tree") return null;
  return figures([
    ["Classes done", `${whole(progress.classes_done)} of ${whole(progress.classes_total)}`],
    ["Samples drawn", whole(progress.samples)],
    ["Adjustments", whole(progress.failures), "samples that widened a class, as is normal"],
  ]);
}

/** Returns the element, and `update(job)`. */
export function progressView() {
  const stages = h("ol.stages", { "aria-label": "Stages" });
  const bar = h("progress", { max: 1, "aria-label": "Progress of this stage" });
  const [doing, time, numbers] = [h("b", { role: "status" }), h("span"), h("div")];
  const update = (job) => {
    fill(stages, steps(job));
    bar.value = job.stage === "done" ? 1 : job.progress.stage_fraction;
    say(doing, activity(job));
    say(time, timing(job));
    fill(numbers, counts(job));
  };
  return { element: h("div.stack", stages, bar, h("p.row.apart", doing, time), numbers), update };
}
