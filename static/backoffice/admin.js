// What the theme's own scripts lack or get wrong.
"use strict";
{
  // A second click while the server works would do the work twice, or cancel the first click's download.
  // After a download the page stays, so an edit frees the form again, and so does time.
  const BUSY_MS = 30_000;
  const timers = new WeakMap();
  const free = (form) => form?.removeAttribute("aria-busy");

  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (event.defaultPrevented || !form.matches("[method=post]")) return;
    if (form.hasAttribute("aria-busy")) return event.preventDefault();
    form.setAttribute("aria-busy", "true");
    clearTimeout(timers.get(form));
    timers.set(form, setTimeout(free, BUSY_MS, form));
  });
  document.addEventListener("input", (event) => free(event.target.form));
  window.addEventListener("pageshow", (event) => event.persisted && [...document.forms].forEach(free));

  // When a new inline row is removed, the theme rebuilds the rows below it from their HTML,
  // which holds neither what was typed nor the calendars' handlers.
  const writeIntoHtml = (formset) => {
    for (const field of formset.querySelectorAll("input, textarea")) {
      if (field.type === "checkbox") field.defaultChecked = field.checked;
      else field.defaultValue = field.value;
    }
    for (const option of formset.querySelectorAll("option")) option.defaultSelected = option.selected;
  };
  document.addEventListener(
    "click",
    ({ target }) => target.closest(".delete-template") && writeIntoHtml(target.closest(".formset")),
    { capture: true },
  );
  document.addEventListener("formset:removed", () => {
    document.querySelectorAll(".datetimeshortcuts").forEach((each) => each.remove());
    window.DateTimeShortcuts?.init();
  });

  // Ctrl+E would switch to dark colours for good, in which our own pages cannot be read.
  window.addEventListener(
    "keydown",
    (event) => (event.ctrlKey || event.metaKey) && event.key === "e" && event.stopImmediatePropagation(),
    { capture: true },
  );
}
