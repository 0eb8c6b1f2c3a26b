// Keeps the page current. The server renders everything; this fetches the page's own address
// again and patches what differs, so that focus, scrolling and open menus stay as they are.

const REFRESH_MS = 2000;
const MAX_BACKOFF_MS = 15000;
const TIMEOUT_MS = 30000;

const main = document.querySelector("main");
const connection = document.getElementById("connection");

let timer;
let pending;
let failures = 0;
// The fields with typed text that no view has taken yet.
const unsent = new Set();

export function parse(html) {
  return new DOMParser().parseFromString(html, "text/html");
}

export function showConnected(connected) {
  connection.hidden = connected;
}

function patchAttributes(old, fresh) {
  // What the user is choosing stays, unless the server now says something else. Typing always stays.
  const isNews = ["value", "selected"].some((name) => old.getAttribute(name) !== fresh.getAttribute(name));
  for (const name of old.getAttributeNames()) {
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  if (old.type === "checkbox") old.checked = fresh.hasAttribute("checked");
  if (old.type === "text" && isNews && !unsent.has(old)) old.value = old.defaultValue;
  if (old.localName === "option" && old.defaultSelected && !old.selected) {
    if (isNews || old.closest("select") !== document.activeElement) old.selected = true;
  }
}

export function patch(old, fresh) {
  if (old.nodeName !== fresh.nodeName || old.id !== fresh.id || old.localName === "svg") {
    old.replaceWith(fresh);
  } else if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
  } else if (!old.dataset.version || old.dataset.version !== fresh.dataset.version || !old.firstChild) {
    patchAttributes(old, fresh);
    const oldChildren = [...old.childNodes];
    const freshChildren = [...fresh.childNodes];
    freshChildren.forEach((child, index) =>
      index < oldChildren.length ? patch(oldChildren[index], child) : old.append(child),
    );
    oldChildren.slice(freshChildren.length).forEach((child) => child.remove());
  }
}

// The server leaves out the parts whose versions we already show.
function shownVersions() {
  return [...main.querySelectorAll("[data-version]:not(:empty)")].map((part) => part.dataset.version).join(" ");
}

async function refresh() {
  clearTimeout(timer);
  pending?.abort();
  const request = (pending = new AbortController());
  const timeout = setTimeout(() => request.abort(), TIMEOUT_MS);
  try {
    const held = shownVersions();
    const response = await fetch(location.href, {
      headers: { "Bmust-Held": held },
      signal: request.signal,
    });
    // The token was revoked or the campaign deleted. Reloading shows the server's page about that.
    if (response.redirected || [401, 403, 404].includes(response.status)) return location.reload();
    if (!response.ok) throw new Error(response.statusText);
    const page = parse(await response.text());
    patch(main, page.querySelector("main"));
    // A part that was left out has arrived empty if it has moved within the page.
    const emptyParts = [...main.querySelectorAll("[data-version]:empty")];
    if (emptyParts.some((part) => held.includes(part.dataset.version))) return refresh();
    document.title = page.title;
    document.dispatchEvent(new Event("refreshed"));
    failures = 0;
  } catch {
    if (request !== pending) return;
    failures += 1;
  } finally {
    clearTimeout(timeout);
  }
  showConnected(failures === 0);
  schedule();
}

function schedule() {
  const delay = Math.min(REFRESH_MS * 2 ** failures, MAX_BACKOFF_MS);
  timer = setTimeout(() => document.hidden || refresh(), delay);
}

// Shows the view that a form describes, and gives it an address. That leaves out empty fields and
// defaults. With `replace`, the view takes the last one's place in the browser's history.
export function applyView(form, { replace = false, without = [] } = {}) {
  const isStated = ([name, value]) => value && value !== form.elements[name].dataset?.default && !without.includes(name);
  const fields = [...new FormData(form)].filter(isStated);
  for (const box of form.querySelectorAll("[data-unchecked]:not(:checked)")) {
    if (!without.includes(box.dataset.unchecked)) fields.push([box.dataset.unchecked, box.value]);
  }
  for (const field of form.elements) unsent.delete(field);
  history[replace ? "replaceState" : "pushState"](null, "", `?${new URLSearchParams(fields)}`);
  return refresh();
}

if (main.hasAttribute("data-live")) {
  schedule();
  addEventListener("popstate", () => {
    unsent.clear();
    refresh();
  });
  addEventListener("online", refresh);
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  main.addEventListener("input", ({ target }) => unsent.add(target));
  main.addEventListener("change", ({ target }) => {
    if (target.form?.hasAttribute("data-view")) applyView(target.form, { without: target.dataset.resets?.split(" ") });
  });
  main.addEventListener("submit", (event) => event.target.hasAttribute("data-view") && event.preventDefault());
}
