// A JSON schema as a list of fields, whose own fields unfold.

import { h } from "../../lib/dom.js";

const LIMITS = {
  default: "default",
  minimum: "≥",
  exclusiveMinimum: ">",
  maximum: "≤",
  exclusiveMaximum: "<",
};

/** Paragraphs in which `backticks` mark code, the only Markdown that the document uses. */
export function prose(text) {
  const spans = (line) =>
    line.split("`").map((part, index) => (index % 2 ? h("code", part) : part));
  return text
    ?.trim()
    .split(/\n\s*\n/)
    .map((paragraph) => h("p", spans(paragraph)));
}

function nameOf(schema) {
  return schema.$ref.split("/").at(-1);
}

export function resolved(schema, api) {
  const { $ref, ...own } = schema;
  return $ref ? { ...api.components.schemas[nameOf(schema)], ...own } : schema;
}

function alternatives(schema) {
  return schema.anyOf ?? schema.oneOf;
}

function typeOf(schema, api) {
  const full = resolved(schema, api);
  const list = (schemas) => schemas.map((each) => typeOf(each, api));
  if (schema.$ref && full.properties) return nameOf(schema);
  if (alternatives(full)) return list(alternatives(full)).join(" | ");
  if ("const" in full) return JSON.stringify(full.const);
  if (full.enum) return full.enum.map((value) => JSON.stringify(value)).join(" | ");
  if (full.prefixItems) return `[${list(full.prefixItems).join(", ")}]`;
  if (full.items) return `list of ${typeOf(full.items, api)}`;
  return full.format === "binary" ? "file" : (full.type ?? "any");
}

/** The schemas with fields that a value of this one may be or hold. */
function objectsIn(schema, api) {
  const full = resolved(schema, api);
  if (full.properties) return [schema];
  const inner = alternatives(full) ?? full.prefixItems ?? (full.items ? [full.items] : []);
  return inner.flatMap((each) => objectsIn(each, api));
}

export function schemaView(schema = {}, api) {
  const { properties, required = [] } = resolved(schema, api);
  if (!properties) return h("p.hint", typeOf(schema, api));
  const item = ([name, each]) => fieldView(name, each, required.includes(name), api);
  return h("ul.schema", Object.entries(properties).map(item));
}

function fieldView(name, schema, isRequired, api) {
  const full = resolved(schema, api);
  const limits = { ...alternatives(full)?.[0], ...full };
  const notes = Object.entries(LIMITS)
    .filter(([key]) => key in limits)
    .map(([key, sign]) => `${sign} ${JSON.stringify(limits[key])}`);
  const kind = [typeOf(schema, api), ...(isRequired ? ["required"] : []), ...notes].join(", ");
  return h(
    "li",
    h("p", h("b", name), " ", h("span.hint", kind)),
    prose(full.description),
    objectsIn(schema, api).map((each) => unfolding(each, api)),
  );
}

/** Drawn only when opened, as a schema may hold itself. */
function unfolding(schema, api) {
  const element = h("details", h("summary", `Fields of ${typeOf(schema, api)}`));
  element.addEventListener("toggle", () => element.append(schemaView(schema, api)), { once: true });
  return element;
}
