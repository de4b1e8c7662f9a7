// Pasting: the dialog, the progress, and a text that could not be typed.
import {halt, onResuming, resumeTyping, sendInput, stopTyping} from "./keylink.js";
import {focusScreen} from "./layout.js";
import {model, painters, update} from "./model.js";
import {ask, element, part, randomName, setText} from "./parts.js";

/** @typedef {{text: string, why: string, isRest?: boolean}} Offer */

/** @type {Offer | null} Kept for the dialog, until another text is pasted. */
let refusedPaste = null;
/** It is the cause of the present halt. */
let offersToEdit = false;

/**
 * What is left of a text, for the dialog. Its start has run on the PC, and must not run again.
 * @param {string[]} characters
 * @param {number} sent
 * @param {string} why
 */
function restOf(characters, sent, why) {
  const typed = characters.slice(0, sent).join("");
  const halfLine = typed.slice(typed.lastIndexOf("\n") + 1);
  const rest = sent > 0 ? " This is only the rest of the text." : "";
  const onThePc = halfLine && ` Half a line stands on the PC, ending in “${[...halfLine].slice(-40).join("")}”, and this goes on from there.`;
  return {text: characters.slice(sent).join(""), why: why + rest + onThePc, isRest: sent > 0};
}

/** @param {string} pasted */
function sendPaste(pasted) {
  // The daemon counts a line end as one character, and a byte-order mark as none.
  const text = pasted.replace(/\r\n?/g, "\n").replace(/^\ufeff/, "");
  const characters = [...text];
  /** @type {import("./keylink.js").OnLoss} */
  const keep = (why, sent) => {
    refusedPaste = restOf(characters, sent, why);
    offersToEdit = true;
  };
  refusedPaste = null;
  if (model.paste) {
    const why = "A second paste was not typed, since the first had not ended.";
    keep(why, 0);
    return halt(why);
  }
  const receipt = randomName();
  const id = sendInput("text", {text, receipt}, keep);
  if (id) update({paste: {id, sent: 0, total: characters.length, receipt}});
}

/** @param {Offer | null} offer */
async function offerToType(offer) {
  const field = element("pasted", HTMLTextAreaElement);
  field.value = offer?.text ?? "";
  // The rest of a text is judged by where it begins.
  if (offer?.isRest) field.setSelectionRange(0, 0);
  setText("paste-refusal", offer?.why ?? "");
  if ((await ask("paste-dialog")) === "yes" && field.value) sendPaste(field.value);
  field.value = "";
  // Esc stops a paste only where keys are taken.
  focusScreen();
}

/** @param {string} text A line end would run a command, so the user sees such text first. */
export const paste = (text) => (/[\r\n]/.test(text) ? offerToType({text, why: ""}) : sendPaste(text));

onResuming.push(() => (offersToEdit = false));
painters.push(() => {
  part("edit-paste").hidden = !offersToEdit;
  const progress = model.paste ?? (model.status?.may_type ? model.status.progress : null);
  part("paste-bar").hidden = !progress;
  if (!progress) return;
  const doing = model.paste?.isCutOff ? "The daemon ends it within seconds, and its count follows. So far" : "Typing";
  setText("paste-count", `${model.paste ? doing : "The keyboard is busy"}: ${progress.sent} of ${progress.total}`);
  Object.assign(element("paste-progress", HTMLProgressElement), {max: progress.total, value: progress.sent});
});

part("paste").onclick = () => offerToType(refusedPaste);
part("edit-paste").onclick = () => {
  resumeTyping();
  offerToType(refusedPaste);
};
part("stop-typing").onclick = () => {
  stopTyping();
  focusScreen();
};
