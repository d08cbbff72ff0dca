// What to call things that have only an id.

import { counted, shortened, shortId } from "./format.js";

const NAME_LENGTH = 40;

export function datasetName({ id, names }) {
  if (!names.length) return shortId(id);
  const first = shortened(names[0], NAME_LENGTH);
  return names.length > 1 ? `${first} and more` : first;
}

export function treeName(tree) {
  return `${shortId(tree.id)} (${counted(tree.classes, "class", "classes")})`;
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
