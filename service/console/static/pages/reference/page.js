// The API reference, drawn from the service's own OpenAPI document.

import { get } from "../../lib/api.js";
import { card, h, heading } from "../../lib/dom.js";
import { downloadButton } from "../../widgets/actions.js";
import { prose, schemaView } from "./schema.js";
import { trial } from "./trial.js";

const TONES = { GET: "busy", POST: "good", PATCH: "warn", DELETE: "bad" };

export async function referencePage({ signal }) {
  const api = await get("openapi.json", signal);
  const operations = Object.entries(api.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, rest]) => ({
      ...rest,
      path,
      method: method.toUpperCase(),
    })),
  );
  const errors = h("div");
  const download = downloadButton("Download openapi.json", "openapi.json", "openapi.json", errors);
  const groups = [...Map.groupBy(operations, (operation) => operation.tags?.[0] ?? "other")];
  return [
    heading("API reference", h("span.badge.plain", api.info.version), h("div.row", download)),
    errors,
    prose(api.info.description),
    groups.map(([tag, members]) =>
      card(
        tag,
        members.map((each) => operationView(each, api, signal)),
      ),
    ),
  ];
}

function operationView(operation, api, signal) {
  const { method, path, summary } = operation;
  const title = h(
    "summary",
    h(`span.badge.${TONES[method] ?? "plain"}`, method),
    h("code", path),
    h("span.hint.extra", summary),
  );
  const element = h("details.operation", title);
  const describe = () =>
    element.append(h("div.halves", contract(operation, api), trial(operation, api, signal)));
  element.addEventListener("toggle", describe, { once: true });
  return element;
}

function contract({ description, parameters, requestBody, responses }, api) {
  const bodies = (content = {}) =>
    Object.entries(content).map(([type, { schema }]) => [
      h("code.hint", type),
      schema?.format !== "binary" && schemaView(schema, api),
    ]);
  const answer = ([status, response]) =>
    h(
      "details",
      { open: status.startsWith("2") },
      h("summary", h("b", status), " ", response.description),
      h("div.stack", bodies(response.content)),
    );
  return h(
    "div.stack",
    prose(description),
    parameters && [h("h3", "Parameters"), schemaView(asObject(parameters), api)],
    requestBody && [h("h3", "Body"), bodies(requestBody.content)],
    h("h3", "Answers"),
    Object.entries(responses).map(answer),
  );
}

function asObject(parameters) {
  const entry = ({ name, schema, description }) => [name, { description, ...schema }];
  return {
    properties: Object.fromEntries(parameters.map(entry)),
    required: parameters.filter((each) => each.required).map((each) => each.name),
  };
}
