// @ts-check
// Dialogs, messages and the care of secrets. Every page works without this file.

const dialog = /** @type {HTMLDialogElement} */ (document.getElementById("dialog"));
const dialogView = /** @type {HTMLElement} */ (document.getElementById("dialog-view"));
const flashes = /** @type {HTMLElement} */ (document.getElementById("flashes"));

/** @typedef {CustomEvent<{ctx: {target: Element | string}}>} HtmxEvent */

/** A modal dialog makes the rest of the page inert, so messages move into it while it is open. */
function placeFlashes() {
  const parent = dialog.open ? dialog : document.body;
  if (flashes.parentElement !== parent) parent.append(flashes);
}

/** @param {string} message */
function showFailure(message) {
  const template = /** @type {HTMLTemplateElement} */ (document.getElementById("failure-template"));
  flashes.replaceChildren(template.content.cloneNode(true));
  /** @type {HTMLElement} */ (flashes.querySelector("p")).textContent = message;
}

document.addEventListener("cubby:failure", (event) => showFailure(/** @type {CustomEvent<string>} */ (event).detail));
document.addEventListener("htmx:error", () => showFailure("Cubby did not answer. Check your connection and try again."));

document.addEventListener("htmx:config:request", (event) => {
  // hx-sync lets go once the answer is in, but a form stays busy until its redirect has loaded.
  if (event.target instanceof Element && event.target.matches('[method="post"].htmx-request')) event.preventDefault();
  else flashes.querySelector(".failure")?.remove();
});

document.addEventListener("htmx:after:swap", (event) => {
  const { target } = /** @type {HtmxEvent} */ (event).detail.ctx;
  if (target === dialogView && !dialog.open) dialog.showModal();
  placeFlashes();
  if (target instanceof Element) {
    /** @type {HTMLElement | null} */ (target.querySelector('[aria-invalid="true"]'))?.focus();
  }
});

dialog.addEventListener("close", () => {
  if (dialog.open) return;
  // A dialog that showed a new secret has changed the page behind it.
  const stale = dialogView.querySelector("[data-secret]");
  dialogView.replaceChildren();
  placeFlashes();
  if (stale) location.reload();
});

document.addEventListener("click", (event) => {
  if (!(event.target instanceof Element)) return;
  if (dialog.open && event.target.closest("[data-close]")) {
    event.preventDefault();
    dialog.close();
  }
  event.target.closest("[data-dismiss]")?.closest(".flash")?.remove();
});

document.addEventListener("submit", (event) => {
  if (!(event.target instanceof Element) || !event.target.matches("[data-upload]")) return;
  // The browser sends an upload itself, so it is marked as busy here.
  if (event.target.matches(".htmx-request")) event.preventDefault();
  event.target.classList.add("htmx-request");
});

const success = flashes.querySelector(".success");
if (success) setTimeout(() => success.remove(), 8000);

// Browsers may keep a page alive for Back, whatever its cache headers say.
let wiped = false;
addEventListener("pagehide", () => {
  for (const secret of document.querySelectorAll("[data-secret]")) {
    secret.replaceChildren();
    wiped = true;
  }
});
addEventListener("pageshow", (event) => {
  if (event.persisted && (wiped || document.querySelector(".htmx-request"))) location.reload();
});
