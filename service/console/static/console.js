// Comforts only: every page works without this script.

document.addEventListener("keydown", (event) => {
  if (event.key === "/" && !event.target.closest("input, select") && document.getElementById("find")) {
    event.preventDefault();
    document.getElementById("find").focus();
  }
  // In a preview all filters share one form. Each one's own button leads back to its table.
  if (event.key === "Enter" && event.target.matches("input[form=again]")) {
    event.preventDefault();
    event.target.nextElementSibling.click();
  }
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-send]") && target.files.length) target.form.requestSubmit();
  if (target.matches("[data-redraw]")) target.form.requestSubmit(target.form.elements.more);
});

for (const zone of document.querySelectorAll(".drop")) {
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    const input = zone.querySelector("input");
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });
}

// A command may take seconds. Show that it runs, and send it once.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || form.id === "again") return;
  if (form.ariaBusy || (form.dataset.confirm && !confirm(form.dataset.confirm))) event.preventDefault();
  else form.ariaBusy = "true";
});
addEventListener("pageshow", () => {
  for (const form of document.forms) form.ariaBusy = null;
});
