// The user's search, which the daemon does and the page marks. It ignores case, and how many spaces there are.
import {model, painters} from "./model.js";

const escapeSigns = (/** @type {string} */ text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** @param {string} text Returns the pattern that finds it, as a value for a query. */
export const patternFor = (text) => encodeURIComponent(`(?i)${text.split(/\s+/).map(escapeSigns).join(" +")}`);

/** The part of a query that asks for it. */
export const searchQuery = () => model.search && `&grep=${patternFor(model.search)}`;

/**
 * The text with each match in a <mark>. A match may wrap, within a word or between two, and past a dialog's frame.
 * @param {string} text
 * @returns {(string | HTMLElement)[]}
 */
export function marked(text) {
  if (!model.search) return [text];
  const words = model.search.split(/\s+/).map((word) => [...word].map(escapeSigns).join("\\n?"));
  const pieces = text.split(new RegExp(`(${words.join("[\\s│║┃]+")})`, "iu"));
  return pieces.map((textContent, index) => (index % 2 ? Object.assign(document.createElement("mark"), {textContent}) : textContent));
}

/**
 * Keeps a list in step with the daemon. It is loaded at once when the user wishes for another, and now and then
 * while the daemon's has changed or could not be had.
 * @param {() => string} wishOf What the user wants to see; empty while the list is not needed.
 * @param {() => unknown} editionOf It changes whenever the daemon's list does.
 * @param {() => void} clear Empties the list, which must not pass for the answer to a new wish.
 * @param {(isNewWish: boolean, isStillWished: () => boolean) => Promise<void>} load
 * @param {(failure: unknown) => void} onFailure
 */
export function keepInStep(wishOf, editionOf, clear, load, onFailure) {
  /** @type {{wish: string, edition?: unknown, isShown?: boolean, nextAt: number}} A new object for each new wish. */
  let list = {wish: "", nextAt: 0};
  let isLoading = false;
  painters.push(async () => {
    const [wish, edition] = [wishOf(), editionOf()];
    if (wish !== list.wish) {
      list = {wish, nextAt: 0};
      if (wish) clear();
    }
    if (!wish || isLoading || Date.now() < list.nextAt || (list.isShown && edition === list.edition)) return;
    isLoading = true;
    const asked = list;
    asked.isShown = await load(!asked.isShown, () => asked === list).then(() => true, (failure) => {
      if (asked === list) onFailure(failure);
      return false;
    });
    Object.assign(asked, {edition, nextAt: Date.now() + (model.search ? 5000 : 1500)});
    isLoading = false;
  });
}
