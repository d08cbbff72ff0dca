// What to call things that have only an id.

import { counted, shortened, shortId } from "./format.js";

/** What the service takes for a tree. */
export const LONGEST_NAME = 100;
const NAME_LENGTH = 40;

export function datasetName({ id, names }) {
  if (!names.length) return shortId(id);
  const first = shortened(names[0], NAME_LENGTH);
  return names.length > 1 ? `${first} and more` : first;
}

/** The real glyphs of a dataset are a tree's font "dataset:ID". For a true font, undefined. */
export function datasetOf(fontId) {
  return fontId.match(/^dataset:(.+)/)?.[1];
}

export function treeName(tree) {
  return `${shortened(tree.name, NAME_LENGTH)} (${shortId(tree.id)})`;
}

/** The item whose id is, or begins with, the one given. */
export function withId(items, id) {
  return id ? items.find((item) => item.id.startsWith(id)) : undefined;
}

/** A job's request in a few words. */
export function jobSubject({ kind, request }) {
  if (kind !== "tree") return `Recogniser (${request.settings?.method ?? "bayes"})`;
  const { fonts, alphabet, datasets } = request;
  const sources = [
    Array.isArray(fonts) ? fonts.length && counted(fonts.length, "font") : fonts?.preset,
    datasets?.length && counted(datasets.length, "dataset"),
  ];
  const typed = Array.isArray(alphabet) ? alphabet.join(" ") : alphabet;
  const symbols = alphabet?.preset ?? typed ?? (datasets?.length ? "their labels" : "european");
  return `${sources.filter(Boolean).join(" + ") || "classic20"} × ${shortened(symbols, NAME_LENGTH)}`;
}
