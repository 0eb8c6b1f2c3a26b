// The entry point, and the small behaviours that need no file of their own.

import "./live.js";
import "./figures.js";
import "./zoom.js";
import "./copy.js";
import "./notes.js";
import "./editor.js";

// A login link carries its token after the #, which browsers send to no server. Take it out of
// the address bar and the history before using it.
function logInFromLink() {
  const form = document.getElementById("login");
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!form || !token) return;
  history.replaceState(null, "", location.pathname + location.search);
  form.elements.token.value = token;
  form.elements.link.value = "true";
  form.submit();
}
logInFromLink();
addEventListener("hashchange", logInFromLink);

// Only the browser knows the address at which users reach the dashboard.
for (const field of document.querySelectorAll("input[data-absolute]")) {
  field.value = new URL(field.value, location.href);
}

function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (!menu.contains(except)) menu.open = false;
  }
}

document.addEventListener("focusin", ({ target }) => target.matches("main") || closeMenus(target));
document.addEventListener("keydown", ({ key, target }) => {
  if (key !== "Escape") return;
  target.closest(".menu")?.querySelector("summary").focus();
  closeMenus(null);
});
document.addEventListener("click", ({ target }) => closeMenus(target));
