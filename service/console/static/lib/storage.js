/** A JSON value that outlives a reload, or only the page where the browser refuses storage. */
export function remembered(area, name, initial) {
  const entry = `glyphsieve.${name}`;
  let value = initial;
  try {
    value = JSON.parse(window[area].getItem(entry)) ?? initial;
  } catch {
    // Storage is switched off, or the entry is damaged.
  }
  return {
    get: () => value,
    set(next) {
      value = next;
      try {
        window[area].setItem(entry, JSON.stringify(next));
      } catch {
        // Storage is switched off or full.
      }
    },
  };
}
