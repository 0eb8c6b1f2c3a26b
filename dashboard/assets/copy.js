// The buttons that copy a field's text, or the page's address.

const TOAST_MS = 2500;

const toast = document.getElementById("toast");
let timer;

function say(message) {
  toast.textContent = message;
  clearTimeout(timer);
  timer = setTimeout(() => (toast.textContent = ""), TOAST_MS);
}

// Browsers have `navigator.clipboard` only on HTTPS and loopback. This older way needs neither.
function copyBySelecting(text) {
  const focused = document.activeElement;
  const field = Object.assign(document.createElement("textarea"), { value: text, readOnly: true, id: "clip" });
  document.body.append(field);
  field.select();
  const copied = document.execCommand("copy");
  field.remove();
  focused?.focus({ preventScroll: true });
  return copied;
}

async function copy(text) {
  const copied = navigator.clipboard && (await navigator.clipboard.writeText(text).then(() => true, () => false));
  return copied || copyBySelecting(text);
}

document.addEventListener("click", async ({ target }) => {
  if (!target.matches("[data-copy], [data-copy-link]")) return;
  const field = document.getElementById(target.dataset.copy);
  if (await copy(field?.value ?? location.href)) return say("Copied");
  if (!field) return say("The browser does not allow it. Copy the address bar.");
  field.closest("details")?.toggleAttribute("open", true);
  field.select();
  say("Press Ctrl+C to copy");
});
