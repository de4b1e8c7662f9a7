// Small helpers for the document.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page lacks #${id}`);
  return found;
}

export const part = (/** @type {string} */ id) => element(id, HTMLElement);
export const hasTouchScreen = () => matchMedia("(pointer: coarse)").matches;
export const randomName = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
export const pause = (/** @type {number} */ milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * Leaves equal text alone, since a screen reader would say it again and a selection would be lost.
 * @param {string} id
 * @param {string} text
 */
export function setText(id, text) {
  if (part(id).textContent !== text) part(id).textContent = text;
}

/**
 * Shows a dialog, and resolves to the value of the button that closed it. The browser then puts the focus back.
 * @param {string} id
 * @returns {Promise<string>}
 */
export function ask(id) {
  const dialog = element(id, HTMLDialogElement);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), {once: true}));
}

/**
 * Resolves to "yes", to "tap" for a press with a key tapped after it, or to "" if the user declines.
 * @param {string} question
 */
export async function confirmPress(question, action = "Press it", offersTapping = false) {
  setText("question", question);
  setText("proceed", action);
  part("tap-offer").hidden = !offersTapping;
  return ask("confirm");
}

/** @param {string} text One of the daemon's messages. Its advice for the command line is of no use on the page. */
export function sentence(text) {
  const words = text.replace(/[;,] (or |and )?(see|run|give) '?vgactl[^;]*/g, "");
  return `${words[0].toUpperCase()}${words.slice(1)}${words.endsWith(".") ? "" : "."}`;
}

/** @param {HTMLCanvasElement} canvas */
export const contextOf = (canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/** @param {number} milliseconds */
export function spanInWords(milliseconds) {
  const seconds = Math.max(0, Math.round(milliseconds / 1000));
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172800 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86400)} days`;
}
