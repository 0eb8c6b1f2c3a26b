// Asks the server to check the campaign as it is typed, and marks the line of an error or a warning.

import { parse, patch, showConnected } from "./live.js";

const PAUSE_MS = 350;

const form = document.getElementById("editor");

if (form) {
  const text = form.elements.source;
  const gutter = form.querySelector(".gutter");
  const marker = form.querySelector(".fault");
  let timer;
  let latest = 0;
  let edited = form.hasAttribute("data-unsaved");

  const numberLines = () => {
    const lines = text.value.split("\n").length;
    text.rows = Math.max(lines + 2, 24);
    gutter.textContent = Array.from({ length: lines }, (_, index) => index + 1).join("\n");
  };

  const markFault = (fault = form.querySelector("#verdict [data-line]")) => {
    marker.hidden = !fault;
    text.ariaInvalid = Boolean(fault?.closest(".bad"));
    if (!fault) return;
    marker.classList.toggle("warning", !fault.closest(".bad"));
    marker.style.setProperty("--line-number", fault.dataset.line);
    marker.firstChild.textContent = fault.dataset.message;
  };

  const check = async () => {
    const turn = ++latest;
    try {
      const body = new URLSearchParams({ source: text.value, action: "check" });
      const response = await fetch("editor", { method: "POST", body });
      const page = parse(await response.text());
      if (turn !== latest) return;
      const verdict = document.getElementById("verdict");
      const fresh = page.getElementById("verdict");
      if (fresh) patch(verdict, fresh);
      else verdict.textContent = page.querySelector("main p")?.textContent ?? response.statusText;
      markFault();
      showConnected(true);
    } catch {
      showConnected(false);
    }
  };

  text.addEventListener("input", () => {
    edited = true;
    numberLines();
    clearTimeout(timer);
    timer = setTimeout(check, PAUSE_MS);
  });

  form.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-line]");
    if (!button) return;
    const line = button.dataset.line;
    markFault(button);
    const start = text.value.split("\n").slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, 0);
    text.focus({ preventScroll: true });
    text.setSelectionRange(start, start);
    marker.scrollIntoView({ block: "center" });
  });

  // After Back or a reload, a browser may put the typed text into a fresh page. That text knows
  // nothing of the files that were submitted meanwhile.
  addEventListener("pageshow", () => {
    const { seen } = form.elements;
    // The answer to a submission holds the typed text itself. A state would turn its reload into a
    // request for a fresh page.
    if (!seen || form.hasAttribute("data-unsaved")) return;
    if (text.value !== text.defaultValue && history.state?.seen) seen.value = history.state.seen;
    history.replaceState({ seen: seen.value }, "");
    numberLines();
  });

  form.addEventListener("submit", () => (edited = false));
  addEventListener("beforeunload", (event) => edited && event.preventDefault());
  numberLines();
  markFault();
}
