// The body of POST /v1/jobs that the New job page edits. Other pages may hand it a new start.

import { go } from "./dom.js";
import { remembered } from "./storage.js";

/** Small enough to be certified in seconds. */
export const FIRST_DRAFT = {
  fonts: ["termes-regular", "heros-regular"],
  alphabet: { preset: "ascii" },
};

const stored = remembered("sessionStorage", "draft", FIRST_DRAFT);

export function startFrom(request) {
  stored.set(request);
  go("new");
}

export class Draft {
  #listeners = [];

  get request() {
    return stored.get();
  }

  /** Replace some fields. An undefined one is left out, and so takes the service's default. */
  set(changes) {
    const fields = Object.entries({ ...this.request, ...changes });
    stored.set(Object.fromEntries(fields.filter(([, value]) => value !== undefined)));
    for (const [listener, names] of this.#listeners) {
      if (!names || names.some((name) => name in changes)) listener();
    }
  }

  /** Call `listener` now, and whenever one of the named fields (or else any) is set. */
  follow(listener, names) {
    this.#listeners.push([listener, names]);
    listener();
  }
}
