// Asks before a page is left with a note that is not saved.

let sent;

function isUnsaved(form) {
  const { text } = form.elements;
  return form !== sent && (text.value !== text.defaultValue || form.closest("[data-unsaved]"));
}

document.addEventListener("submit", ({ target }) => (sent = target));
document.addEventListener("input", () => (sent = undefined));
addEventListener("beforeunload", (event) => {
  if ([...document.querySelectorAll("form[data-draft]")].some(isUnsaved)) event.preventDefault();
});
