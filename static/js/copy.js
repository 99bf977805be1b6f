// @ts-check
// Copy buttons. One with a data-copy URL fetches its text, so a secret is copied without entering the page.

/**
 * @param {string} url
 * @returns {Promise<string>}
 */
async function fetchSecret(url) {
  const response = await fetch(url, {
    method: "POST",
    headers: { "HX-Request": "true", "HX-Current-URL": location.href },
  }).catch(() => {
    throw new Error("Cubby did not answer.");
  });
  const login = response.headers.get("HX-Redirect");
  if (login) {
    location.href = login;
    throw new Error("Log in again.");
  }
  const text = await response.text();
  if (response.ok) return text;
  throw new Error(new DOMParser().parseFromString(text, "text/html").querySelector("p")?.textContent ?? "");
}

/**
 * Copies where navigator.clipboard is absent, as on plain HTTP.
 * @param {string} text
 * @returns {boolean} whether the browser did copy
 */
function copyByCommand(text) {
  let written = false;
  /** @param {ClipboardEvent} event */
  const write = (event) => {
    event.preventDefault();
    event.clipboardData?.setData("text/plain", text);
    written = Boolean(event.clipboardData);
  };
  document.addEventListener("copy", write);
  const allowed = document.execCommand("copy");
  document.removeEventListener("copy", write);
  return allowed && written;
}

/**
 * @param {Promise<string>} text
 * @returns {Promise<boolean>} whether the text is on the clipboard
 */
async function writeClipboard(text) {
  try {
    // Safari allows a write only during the click, so it starts before the text has arrived.
    const blob = text.then((value) => new Blob([value], { type: "text/plain" }));
    blob.catch(() => {}); // The await below reports a failed fetch.
    await navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
    return true;
  } catch {
    return copyByCommand(await text);
  }
}

/** @param {string} message */
function fail(message) {
  document.dispatchEvent(new CustomEvent("cubby:failure", { detail: message }));
}

/** @param {HTMLElement} button */
async function copy(button) {
  const code = /** @type {HTMLElement} */ (button.closest("[data-copyable]")?.querySelector("code"));
  const status = /** @type {HTMLElement} */ (button.nextElementSibling);
  const url = button.dataset.copy;
  const text = url ? fetchSecret(url) : Promise.resolve(code.textContent ?? "");

  if (await writeClipboard(text)) {
    button.dataset.copied = "";
    status.textContent = "Copied";
    setTimeout(() => {
      delete button.dataset.copied;
      status.textContent = "";
    }, 2000);
    return;
  }
  if (url) {
    code.textContent = await text;
    code.dataset.secret = "";
  }
  getSelection()?.selectAllChildren(code);
  fail("This browser would not copy. The text is selected: press Ctrl+C or ⌘C.");
}

document.addEventListener("click", (event) => {
  const button = event.target instanceof Element && event.target.closest("[data-copy]");
  if (!(button instanceof HTMLElement) || button.ariaBusy === "true") return;
  button.ariaBusy = "true";
  copy(button)
    .catch((/** @type {Error} */ error) => fail(`Nothing was copied. ${error.message}`))
    .finally(() => (button.ariaBusy = null));
});
