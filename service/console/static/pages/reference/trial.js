// Sending one operation from the reference, and the same request for curl.

import { exchange, files } from "../../lib/api.js";
import { curlCommand } from "../../lib/curl.js";
import { button, field, h, say, select } from "../../lib/dom.js";
import { shortened, whole } from "../../lib/format.js";
import { jsonLines } from "../../lib/json.js";
import { copyable, saveBlob } from "../../widgets/actions.js";
import { sheet } from "../../widgets/files.js";
import { showIn } from "../../widgets/notices.js";
import { resolved } from "./schema.js";

const MOST_CHARACTERS = 50000;

export function trial({ method, path, parameters = [], requestBody }, api, signal) {
  const inputs = parameters.map((each) => [each, h("input", { required: each.required })]);
  const body = bodyEditor(requestBody?.content ?? {}, api);
  const curl = copyable("the curl command");
  const result = h("div.stack", { role: "status" });

  const given = (place) =>
    inputs
      .filter(([parameter, input]) => parameter.in === place && input.value)
      .map(([parameter, input]) => [parameter.name, input.value]);
  const headers = () => Object.fromEntries(given("header"));
  const address = () => {
    const values = new Map(given("path"));
    const segment = (_, name) => encodeURIComponent(values.get(name) ?? name.toUpperCase());
    const query = String(new URLSearchParams(given("query")));
    return path.slice(1).replace(/\{(\w+)\}/g, segment) + (query && `?${query}`);
  };
  const showCommand = () =>
    say(curl.code, curlCommand(method, address(), { ...body.forCurl(), headers: headers() }));
  const onsubmit = (event) => {
    event.preventDefault();
    showIn(result, "Sending", async () =>
      answerView(
        await exchange(method, address(), { body: body.value(), headers: headers(), signal }),
      ),
    );
  };

  showCommand();
  return h(
    "form.stack",
    { onsubmit, oninput: showCommand, onchange: showCommand },
    h("h3", "Try it"),
    h(
      "div.fields",
      inputs.map(([parameter, input]) => field(parameter.name, input)),
    ),
    body.element,
    curl.element,
    h("div", h(method === "DELETE" ? "button.danger" : "button.primary", "Send")),
    result,
  );
}

function bodyEditor(content, api) {
  const { "application/json": json, "multipart/form-data": form } = content;
  if (json) return jsonEditor(json, api);
  if (form) return fileEditor(form.schema);
  return { element: null, value: () => undefined, forCurl: () => ({}) };
}

function jsonEditor({ examples = {}, schema }, api) {
  const named = Object.entries(examples);
  const first = named[0]?.[1].value ?? resolved(schema, api).examples?.[0] ?? {};
  const text = h("textarea", { rows: 7, spellcheck: "false" }, jsonLines(first));
  const options = named.map(([name, { summary }]) => [name, summary ?? name]);
  const use = (name) => (text.value = jsonLines(examples[name].value));
  return {
    element: [
      named.length > 1 && field("Example", select(options, null, use)),
      field("JSON", text),
    ],
    value: () => text.value,
    forCurl: () => ({ json: text.value }),
  };
}

function fileEditor({ properties }) {
  const [[name, { type }]] = Object.entries(properties);
  const input = h("input", { type: "file", required: true, multiple: type === "array" });
  return {
    element: field(name, input),
    value: () => files(name, input.files),
    forCurl: () => ({ fileFields: [name] }),
  };
}

async function answerView(answer) {
  const blob = await answer.blob();
  const status = h("p", h(`span.badge.${answer.ok ? "good" : "bad"}`, String(answer.status)));
  if (!blob.size) return status;
  if (blob.type === "image/png") return [status, await sheet(blob, "The answer")];
  if (!/json|^text/.test(blob.type)) {
    const name = answer.headers.get("Content-Disposition")?.match(/filename="(.+)"/)?.[1];
    return [
      status,
      h(
        "div",
        button(`Save ${whole(blob.size)} bytes`, () => saveBlob(blob, name ?? "answer")),
      ),
    ];
  }
  const raw = await blob.text();
  const text = blob.type.includes("json") ? JSON.stringify(JSON.parse(raw), null, 2) : raw;
  return [status, copyable("the answer", shortened(text, MOST_CHARACTERS)).element];
}
