// A request as a command for a POSIX shell.

import { storedKey } from "./key.js";

function quoted(text) {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** `json` is text. The key itself is never shown: the command names its variable. */
export function curlCommand(method, path, { json, fileFields = [], headers = {} } = {}) {
  const impliedMethod = json !== undefined || fileFields.length ? "POST" : "GET";
  const url = quoted(new URL(path, location.href).href);
  return [
    method === impliedMethod ? `curl ${url}` : `curl -X ${method} ${url}`,
    storedKey() && '-H "Authorization: Bearer $GLYPHSIEVE_API_KEY"',
    ...Object.entries(headers).map(([name, value]) => `-H ${quoted(`${name}: ${value}`)}`),
    ...fileFields.map((name) => `-F ${name}=@FILE`),
    json !== undefined && "-H 'Content-Type: application/json'",
    json !== undefined && `--data-raw ${quoted(json)}`,
  ]
    .filter(Boolean)
    .join(" \\\n  ");
}
