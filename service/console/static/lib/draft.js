// The body of POST /v1/jobs that the New job page edits. Other pages may hand it a new start.

import { button, go } from "./dom.js";
import { remembered } from "./storage.js";

/** Small enough to be certified in seconds. */
const FIRST_DRAFT = {
  fonts: ["termes-regular", "heros-regular"],
  alphabet: { preset: "ascii" },
};

// What the service takes for fonts and an alphabet that are left out.
const DEFAULTS = { fonts: { preset: "classic20" }, alphabet: { preset: "european" } };
const DEFAULTS_WITH_DATASETS = { fonts: [], alphabet: "" };

const stored = remembered("sessionStorage", "draft", FIRST_DRAFT);

/** Open the New job page with this request. */
export function startFrom(request = FIRST_DRAFT) {
  stored.set({ ...(request.datasets?.length ? DEFAULTS_WITH_DATASETS : DEFAULTS), ...request });
  go("new");
}

export function defined(object) {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined));
}

export class Draft {
  #listeners = [];

  get request() {
    return stored.get();
  }

  /** The request without the fields that do not apply, which are kept in case they do again. */
  get body() {
    const { fonts, alphabet, defects, datasets, holdout, deformation, ...plan } = this.request;
    const hasFonts = fonts.length !== 0;
    const fields = datasets?.length
      ? {
          fonts: hasFonts ? fonts : undefined,
          alphabet: alphabet.length !== 0 ? alphabet : undefined,
          defects: hasFonts ? defects : undefined,
          datasets,
          holdout,
          deformation,
        }
      : { fonts, alphabet, defects };
    return defined({ ...fields, ...plan });
  }

  /** Replace some fields. An undefined one is left out, and so takes the service's default. */
  set(changes) {
    stored.set(defined({ ...this.request, ...changes }));
    for (const [listener, names] of this.#listeners) {
      if (!names || names.some((name) => name in changes)) listener();
    }
  }

  /** Sets a field to a preset, and shows whether it is so. `then` follows a press. */
  presetButton(name, preset, then = () => {}) {
    const element = button(preset, () => {
      this.set({ [name]: { preset } });
      then();
    });
    this.follow(() => (element.ariaPressed = this.request[name].preset === preset), [name]);
    return element;
  }

  /** Call `listener` now, and whenever one of the named fields (or else any) is set. */
  follow(listener, names) {
    this.#listeners.push([listener, names]);
    listener();
  }
}
