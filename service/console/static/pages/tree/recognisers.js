// Choosing the recogniser that answers from a tree's shortlist, or training one for it.

import { get, getAll, post } from "../../lib/api.js";
import { field, fill, h, link, select } from "../../lib/dom.js";
import { counted, shortId } from "../../lib/format.js";
import { sleep } from "../../lib/timing.js";
import { action } from "../../widgets/actions.js";
import { showIn } from "../../widgets/notices.js";
import { isFinished } from "../job/progress.js";

const POLL_MILLISECONDS = 500;

/** Returns the element, and `chosen()`, which is an id or "". */
export function recogniserChoice(tree, signal, onChange) {
  const element = h("div.stack");
  const status = h("div");
  let chosen = "";

  const choose = (id) => {
    chosen = id;
    onChange();
  };
  const load = (wanted) =>
    showIn(element, null, async () => {
      const known = await getAll("v1/classifiers", "classifiers", signal);
      const own = known.find((each) => each.tree === tree.id);
      if (wanted ?? own) choose(wanted ?? own.id);
      const options = [["", "none"], ...known.map((each) => [each.id, describe(each)])];
      return [
        h(
          known.length ? "div.row.bottom" : "div.row.apart",
          known.length
            ? field("Recogniser", select(options, chosen, choose))
            : h("p.hint", "A recogniser picks one answer from the shortlist."),
          !(wanted ?? own) && action("Train one for this tree", status, train),
        ),
        status,
      ];
    });
  const train = async () => {
    let job = await post("v1/classifiers", { tree: tree.id }, signal);
    const bar = h("progress", { max: 1, "aria-label": "Training" });
    fill(status, bar, h("p.hint", "Training. ", link(`jobs/${job.id}`, "See the job")));
    while (!isFinished(job)) {
      await sleep(POLL_MILLISECONDS);
      job = await get(`v1/jobs/${job.id}`, signal);
      bar.value = job.progress.stage_fraction;
    }
    if (!job.classifier_id) throw new Error(job.error ?? "The training job was cancelled.");
    fill(status);
    await load(job.classifier_id);
  };

  load();
  return { element, chosen: () => chosen };
}

function describe({ id, method, symbols }) {
  return `${method}, ${counted(symbols, "symbol")} (${shortId(id)})`;
}
