const LINE_LENGTH = 56;

function oneLine(value) {
  if (Array.isArray(value)) return `[${value.map(oneLine).join(", ")}]`;
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  return `{${members(value, oneLine).join(", ")}}`;
}

function members(object, write) {
  return Object.entries(object).map(([name, value]) => `${JSON.stringify(name)}: ${write(value)}`);
}

/** JSON as a person would lay it out: only a long object has a line for each field. */
export function jsonLines(value, indent = "") {
  const line = oneLine(value);
  if (line.length <= LINE_LENGTH || !line.startsWith("{")) return line;
  const inner = `${indent}  `;
  const fields = members(value, (each) => jsonLines(each, inner));
  return `{\n${inner}${fields.join(`,\n${inner}`)}\n${indent}}`;
}
