// Buttons that do something at the service, or with its answers.

import { getBlob, send } from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { sleep } from "../lib/timing.js";
import { ask } from "./dialog.js";
import { problem } from "./notices.js";

const COPIED_MILLISECONDS = 1500;
// The browser needs the address only until its download has begun.
const DOWNLOAD_MILLISECONDS = 60000;

/** A button that ignores presses while `work` runs, and shows its error in `errors`. */
export function action(text, errors, work, attributes) {
  const run = async () => {
    // Not `disabled`, which would take the keyboard's focus away.
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    fill(errors);
    try {
      await work();
    } catch (error) {
      fill(errors, problem(error, run));
      errors.scrollIntoView({ block: "nearest" });
    }
    element.ariaBusy = null;
  };
  const element = button(text, run, attributes);
  return element;
}

/** Asks first. `name` is what is deleted, and `consequence` what follows from that. */
export function deleteButton({ path, name, consequence, errors, then }) {
  const work = async () => {
    if (!(await ask(`Delete ${name}?`, "Delete", h("p", consequence), { isDestructive: true }))) {
      return;
    }
    await send("DELETE", path);
    await then();
  };
  return action("Delete", errors, work, { class: "quiet danger", "aria-label": `Delete ${name}` });
}

export function saveBlob(blob, fileName) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
}

export function saveJson(value, fileName) {
  saveBlob(new Blob([JSON.stringify(value, null, 2)], { type: "application/json" }), fileName);
}

/** A plain link could not send the API key. */
export function downloadButton(text, path, fileName, errors) {
  return action(text, errors, async () => saveBlob(await getBlob(path), fileName));
}

/** Text to be copied. Returns the element, and the `code` in it whose text may be changed. */
export function copyable(name, text = "") {
  const code = h("code", text);
  const copy = button("Copy", async () => {
    try {
      await navigator.clipboard.writeText(code.textContent);
      copy.textContent = "Copied";
    } catch {
      // Over plain HTTP, other than on loopback, browsers offer no clipboard.
      getSelection().selectAllChildren(code);
      copy.textContent = "Selected";
    }
    await sleep(COPIED_MILLISECONDS);
    copy.textContent = "Copy";
  });
  copy.ariaLabel = `Copy ${name}`;
  const element = h("div.copyable", h("pre", { tabindex: 0, "aria-label": name }, code), copy);
  return { element, code };
}
