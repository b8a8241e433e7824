// Keeps the page current: asks for it again, and swaps in the parts that changed.
"use strict";

const status = document.getElementById("live");
// The server's own text of each part, which the visitor's clicks do not alter.
const shown = new Map([...document.querySelectorAll("[data-live]")].map((part) => [part.id, part.innerHTML]));
let version = "";

function swap(part, fresh) {
  const open = new Set([...part.querySelectorAll("details[open]")].map((d) => d.dataset.key));
  const focusable = (root) => [...root.querySelectorAll("a, summary, [tabindex]")];
  const focused = focusable(part).indexOf(document.activeElement);
  const scrolls = [...part.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
  part.replaceChildren(...fresh.childNodes);
  part.querySelectorAll("details").forEach((d) => (d.open = open.has(d.dataset.key)));
  part.querySelectorAll(".scroll").forEach((box, i) => (box.scrollLeft = scrolls[i] ?? 0));
  focusable(part)[focused]?.focus({ preventScroll: true });
}

async function refresh() {
  // fetch refuses an address that holds a password, as the page's own may.
  const response = await fetch(location.origin + location.pathname + location.search, {
    headers: version ? { "If-None-Match": version } : {},
    signal: AbortSignal.timeout(60000),
  });
  if (response.status === 304) return;
  if (!response.ok && response.status !== 404) throw new Error(response.statusText);
  version = response.headers.get("ETag");
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const parts = [...page.querySelectorAll("[data-live]")];
  if (parts.map((part) => part.id).join() !== [...shown.keys()].join()) return location.reload();
  document.title = page.title;
  for (const fresh of parts) {
    if (shown.get(fresh.id) === fresh.innerHTML) continue;
    shown.set(fresh.id, fresh.innerHTML);
    swap(document.getElementById(fresh.id), fresh);
  }
}

function report(text, state) {
  if (status.textContent !== text) status.textContent = text;
  status.className = state;
}

async function poll() {
  const began = performance.now();
  // An update would take away text that the visitor is copying.
  if (!document.hidden && getSelection().isCollapsed) {
    await refresh().then(() => report("Live", "on"), () => report("Not updating", "off"));
  }
  // A slow daemon is asked less often.
  setTimeout(poll, Math.min(30000, Math.max(2000, 5 * (performance.now() - began))));
}

report("Live", "on");
setTimeout(poll, 1000);
