// Shows the page that the address names. A page is an async function of { id, query, signal }
// that returns its elements. The signal aborts its requests and timers when the user leaves.

import { fill, h, link } from "./lib/dom.js";
import { keyButton } from "./lib/key.js";
import { jobPage } from "./pages/job/page.js";
import { jobsPage } from "./pages/jobs.js";
import { newJobPage } from "./pages/new-job/page.js";
import { readPage } from "./pages/read.js";
import { referencePage } from "./pages/reference/page.js";
import { scansPage } from "./pages/scans/page.js";
import { treePage } from "./pages/tree/page.js";
import { treesPage } from "./pages/trees.js";
import { empty, problem, waiting } from "./widgets/notices.js";
import { themeButton } from "./widgets/theme.js";

const PAGES = new Map([
  ["new", newJobPage],
  ["jobs", jobsPage],
  ["jobs/ID", jobPage],
  ["trees", treesPage],
  ["trees/ID", treePage],
  ["scans", scansPage],
  ["read", readPage],
]);

const main = document.querySelector("main");
let visit = null;

function route() {
  if (location.pathname.endsWith("/docs")) return { section: "api", page: referencePage };
  const [path, search] = location.hash.replace(/^#\/?/, "").split("?");
  const [name, id] = path.split("/");
  const section = name || "new";
  const page = PAGES.get(id ? `${section}/ID` : section) ?? unknownPage;
  return { section, page, id, query: new URLSearchParams(search) };
}

function unknownPage() {
  return [h("h1", "No such page"), empty("Check the address.", link("new", "Start a new job"))];
}

function markSection(section) {
  for (const tab of document.querySelectorAll(".masthead nav a")) {
    tab.ariaCurrent = tab.dataset.section === section ? "page" : null;
  }
}

async function show() {
  const isFirst = visit === null;
  visit?.abort();
  const { signal } = (visit = new AbortController());
  const { section, page, id, query } = route();
  markSection(section);
  fill(main, waiting("Loading"));
  let content;
  try {
    content = await page({ id, query, signal, reload: show });
  } catch (error) {
    const wayOut = error.status === 404 && id ? link(section, `See all ${section}`) : null;
    content = [h("h1", "This page cannot be shown"), problem(error, show), h("p", wayOut)];
  }
  if (signal.aborted) return;
  fill(main, content);
  document.title = `${main.querySelector("h1").textContent} · glyphsieve`;
  if (!isFirst) main.focus({ preventScroll: true });
}

fill(document.querySelector("#tools"), keyButton(show), themeButton());
document.querySelector("#skip").addEventListener("click", () => main.focus());
addEventListener("hashchange", show);
// A file that misses its drop zone must not replace the console.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
}
show();
