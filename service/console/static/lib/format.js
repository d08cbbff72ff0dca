// Numbers and times as text. The console is in English, so its figures are too.

const LOCALE = "en";
const SHORT_ID = 8;
const SHARE = {
  style: "percent",
  maximumSignificantDigits: 2,
  maximumFractionDigits: 1,
  roundingPriority: "morePrecision",
};

function formatter(options) {
  return new Intl.NumberFormat(LOCALE, options).format;
}

export const whole = formatter({ maximumFractionDigits: 0 });
export const figure = formatter({ maximumSignificantDigits: 3 });
export const compact = formatter({ notation: "compact", maximumSignificantDigits: 2 });
/** A measured share: 0.084%, 1.4%, 99.5%. */
export const percent = formatter(SHARE);
/** An upper bound, rounded up to the digits that the service's own statements give it. */
export const bound = formatter({
  ...SHARE,
  minimumSignificantDigits: 2,
  minimumFractionDigits: 2,
  maximumFractionDigits: 2,
  roundingMode: "ceil",
});
/** A share that the user chose, such as a confidence of 99.95%, which must not be rounded. */
export const exactPercent = formatter({ style: "percent", maximumSignificantDigits: 10 });

export function counted(count, noun, plural = `${noun}s`) {
  return `${whole(count)} ${count === 1 ? noun : plural}`;
}

export function duration(seconds) {
  const rounded = Math.max(1, Math.round(seconds));
  if (rounded < 60) return `${rounded} s`;
  if (rounded < 3600) return `${Math.floor(rounded / 60)} min ${rounded % 60} s`;
  const minutes = Math.round(rounded / 60);
  return `${whole(Math.floor(minutes / 60))} h ${minutes % 60} min`;
}

/** In one unit, for a forecast. */
export function roughDuration(seconds) {
  if (seconds < 100) return `${whole(Math.max(1, seconds))} s`;
  return seconds < 6000 ? `${compact(seconds / 60)} min` : `${compact(seconds / 3600)} h`;
}

export function bytes(count) {
  return count < 1e9 ? `${whole(count / 1e6)} MB` : `${compact(count / 1e9)} GB`;
}

export function moment(time) {
  return new Date(time).toLocaleString(LOCALE, { dateStyle: "medium", timeStyle: "short" });
}

export function shortId(id) {
  return id.slice(0, SHORT_ID);
}

export function shortened(text, length) {
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length).join("")}…` : text;
}

export function codePoints(text) {
  const hex = (character) => character.codePointAt(0).toString(16).toUpperCase().padStart(4, "0");
  return [...text].map((character) => `U+${hex(character)}`).join(" ");
}
