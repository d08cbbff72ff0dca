// Requests to the public API. Paths are relative, so the console works behind a proxy's prefix.

import { askForKey, storedKey } from "./key.js";

const MAX_PAGE_SIZE = 10000;
const UNREACHABLE =
  "The service cannot be reached. Check that `glyphsieve serve` is running, then try again.";

/** `status` is undefined if there was no answer. */
class ApiError extends Error {
  constructor(detail, status) {
    super(detail);
    this.status = status;
  }

  get isTransient() {
    return this.status === undefined || this.status >= 500;
  }
}

/** The service's answer, whatever its status. A 401 asks for the key and tries again. */
export async function exchange(method, path, { body, headers = {}, signal } = {}) {
  const isJson = body !== undefined && !(body instanceof FormData);
  const text = isJson && typeof body !== "string" ? JSON.stringify(body) : body;
  for (;;) {
    const key = storedKey();
    const all = {
      ...(isJson && { "Content-Type": "application/json" }),
      ...(key && { Authorization: `Bearer ${key}` }),
      ...headers,
    };
    const answer = await fetch(path, { method, body: text, headers: all, signal }).catch(() => {
      signal?.throwIfAborted();
      throw new ApiError(UNREACHABLE);
    });
    if (answer.status !== 401) return answer;
    if (key === storedKey() && !(await askForKey())) return answer;
  }
}

/** A successful answer, or an ApiError that holds the problem's detail. */
export async function send(method, path, options) {
  const answer = await exchange(method, path, options);
  if (answer.ok) return answer;
  const problem = await answer.json().catch(() => ({}));
  const fallback = `The service answered ${answer.status}. Try again; if it lasts, see its log.`;
  throw new ApiError(problem.detail ?? fallback, answer.status);
}

export async function get(path, signal) {
  return (await send("GET", path, { signal })).json();
}

export async function post(path, body, signal) {
  return (await send("POST", path, { body, signal })).json();
}

export async function getBlob(path, signal) {
  return (await send("GET", path, { signal })).blob();
}

/** Every item of a paged list, whose items are under `name`. */
export async function getAll(path, name, signal) {
  let items = [];
  for (;;) {
    const page = await get(`${path}?offset=${items.length}&limit=${MAX_PAGE_SIZE}`, signal);
    items = items.concat(page[name]);
    if (!page[name].length || items.length >= (page.total ?? 0)) return items;
  }
}

/** A multipart body. A file from a folder keeps its path there, which may be its label. */
export function files(fieldName, list) {
  const form = new FormData();
  for (const file of list) form.append(fieldName, file, file.webkitRelativePath || file.name);
  return form;
}
