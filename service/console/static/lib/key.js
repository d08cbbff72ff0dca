// The API key. It is asked for when the service refuses a request, and kept for this tab only.

import { ask } from "../widgets/dialog.js";
import { button, field, h } from "./dom.js";
import { remembered } from "./storage.js";

const key = remembered("sessionStorage", "api-key", null);
const forget = button("Forget key", () => setKey(null), { hidden: !key.get() });
let asking = null;

export function storedKey() {
  return key.get();
}

function setKey(value) {
  key.set(value);
  forget.hidden = !value;
}

export function keyButton(onForgotten) {
  forget.addEventListener("click", onForgotten);
  return forget;
}

/** Resolves to whether a key was given. Requests that are refused together share one question. */
export function askForKey() {
  asking ??= question().finally(() => (asking = null));
  return asking;
}

async function question() {
  const wasRefused = Boolean(key.get());
  setKey(null);
  const input = h("input", {
    type: "password",
    required: true,
    pattern: "[ -~]+",
    title: "Printable ASCII only",
    autocomplete: "current-password",
  });
  const given = await ask("This service needs its API key", "Use this key", [
    wasRefused && h("p.notice.bad", { role: "alert" }, "That key was refused. Try again."),
    field("API key", input, "GLYPHSIEVE_API_KEY on the server. It is kept until this tab closes."),
  ]);
  if (given) setKey(input.value.trim());
  return given;
}
