// Conveniences only: every link and form works without them.

function prepare() {
  for (const button of document.querySelectorAll("[data-print], .menu")) button.hidden = false;
  document.querySelector(".menu")?.setAttribute("aria-expanded", "false");
}

function release() {
  for (const form of document.forms) delete form.dataset.sent;
}

prepare();
document.addEventListener("htmx:afterSwap", prepare);
window.addEventListener("pageshow", release);

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-print]")) window.print();
  if (target.matches("[data-tick-all]")) {
    for (const box of target.closest("table").querySelectorAll("tbody .tick input")) box.checked = target.checked;
  }
  if (target.matches(".menu")) target.setAttribute("aria-expanded", target.getAttribute("aria-expanded") !== "true");
});

// A double click must not enter a request twice.
document.addEventListener("submit", (event) => {
  if (event.target.method !== "post") return;
  if (event.target.dataset.sent) event.preventDefault();
  event.target.dataset.sent = "yes";
  setTimeout(release, 10000);
});
