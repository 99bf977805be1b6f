// @ts-check
/* global SwaggerUIBundle */

const docs = /** @type {HTMLElement} */ (document.getElementById("docs"));
document.documentElement.classList.toggle("dark-mode", matchMedia("(prefers-color-scheme: dark)").matches);
// @ts-expect-error The bundle defines it.
SwaggerUIBundle({ domNode: docs, url: docs.dataset.spec, validatorUrl: null, deepLinking: true, defaultModelsExpandDepth: 0 });
