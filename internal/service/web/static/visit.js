// Sends the form without leaving the page, so that a lost signal loses nothing.
// The form works without this.
"use strict";

const draftKey = () => "visit " + location.pathname + " " + document.getElementById("visit").elements.corrects.value;
const typed = (form) => [...form.querySelectorAll("input:not([type=hidden])")];
// A draft fits only a form with the same traps and species.
const shapeOf = (form) => [...form.querySelectorAll(".trap [name^=trap], .trap [name^=species]")].map((box) => box.value).join("\n");

// A browser may refuse storage, and the form is then merely not remembered.
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

function keepDraft(form) {
  const values = Object.fromEntries(typed(form).map((box) => [box.name, box.type === "checkbox" ? box.checked : box.value]));
  withStorage((storage) => storage.setItem(draftKey(), JSON.stringify({ shape: shapeOf(form), values })));
}

function restoreDraft(form) {
  const draft = withStorage((storage) => JSON.parse(storage.getItem(draftKey())));
  if (draft?.shape !== shapeOf(form) || "unsent" in form.dataset) return;
  for (const box of typed(form)) {
    if (!(box.name in draft.values)) continue;
    box[box.type === "checkbox" ? "checked" : "value"] = draft.values[box.name];
    if (box.value && box.closest("details")) box.closest("details").open = true;
  }
  document.getElementById("offline").hidden = false;
}

async function send(form) {
  const body = new URLSearchParams(new FormData(form));
  const response = await fetch(form.action, { method: "POST", body, signal: AbortSignal.timeout(45000) });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  // Anything else is a proxy's page, or a refusal that has no form to go on with.
  if (!response.redirected && !page.getElementById("visit") && response.status !== 404) throw new Error(response.statusText);
  if (response.status < 429) withStorage((storage) => storage.removeItem(draftKey()));
  if (response.redirected) return location.assign(response.url);
  document.querySelector("main").replaceWith(page.querySelector("main"));
  scrollTo(0, 0);
  document.querySelector("[aria-invalid]")?.focus();
}

document.addEventListener("submit", async (event) => {
  const form = event.target;
  const button = form.querySelector("button");
  event.preventDefault();
  keepDraft(form);
  button.disabled = true;
  await send(form).catch(() => (document.getElementById("offline").hidden = false));
  button.disabled = false;
});

if (document.getElementById("visit")) restoreDraft(document.getElementById("visit"));
