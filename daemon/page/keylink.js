// The way of the keys to the daemon. They go over the WebSocket, so that they stay in order, and each is confirmed.
// After any loss the page is *halted*: it sends nothing more until its user has seen that, and says to go on.
import {focusScreen} from "./layout.js";
import {holders, listeners, sendMessage} from "./link.js";
import {isInTouch, model, obstacleToTyping, painters, update} from "./model.js";
import {element, part, sentence, setText} from "./parts.js";

/** @typedef {(refusal: string, sent: number) => void} OnLoss It is told how many characters have surely arrived. */

let lastInputId = 0;
/** @type {Map<number, OnLoss>} The inputs that the daemon has neither typed nor refused yet. */
const unconfirmed = new Map();
/**
 * A dongle confirms keys that the PC may not have got, and the daemon finds that out up to a second or two later.
 * So the last confirmation is *in doubt* until a message has come this much later without news of a halt.
 */
const TIME_TO_DOUBT = 2000;
let confirmedAt = -Infinity;
/** The daemon's notice of a halt. It gives way to the answer to an input, which says more. */
let briefHalt = "";

export const countUnconfirmed = () => unconfirmed.size;

/** @param {string} cause The first is kept, since the later ones only follow from it. */
export const halt = (cause) => update({halt: model.halt || cause});

/**
 * For all that makes the PC do something. Returns its id, or 0 if it was not sent.
 * @param {string} type
 * @param {object} event
 * @param {OnLoss} onLoss
 */
export function sendInput(type, event, onLoss = () => {}) {
  const obstacle = obstacleToTyping();
  if (obstacle) {
    onLoss(obstacle, 0);
    halt(`Some keys were not sent. ${obstacle}`);
    return 0;
  }
  unconfirmed.set(++lastInputId, onLoss);
  sendMessage(type, {...event, id: lastInputId});
  return lastInputId;
}

export const stopTyping = () => sendMessage("stop");

/**
 * @param {string} type
 * @param {{id: number, sent?: number, total: number, error_msg: string}} event
 */
function onNewsOfInput(type, {id, sent, total, error_msg: refusal}) {
  const paste = id === model.paste?.id ? model.paste : null;
  if (type === "progress") return update(paste ? {paste: {...paste, sent: sent ?? 0, total}} : {});
  const hasNoCount = paste?.isCutOff && sent === undefined;
  const loss = type === "error" ? `${hasNoCount ? `${model.halt} ` : ""}${sentence(refusal)}` : "";
  if (loss) unconfirmed.get(id)?.(loss, sent ?? paste?.sent ?? 0);
  unconfirmed.delete(id);
  if (type === "typed") confirmedAt = Date.now();
  if (loss && model.halt === briefHalt) model.halt = "";
  const survival = paste?.isCutOff && `The connection was lost, but all ${paste.total} characters were typed.`;
  // How far a paste came matters even if something else has halted the page before.
  if (paste) update({paste: null, halt: loss || survival || model.halt});
  loss ? halt(loss) : update({});
}

/** @param {NonNullable<typeof model.paste>} paste */
const cutOff = (paste) =>
  ({halt: `The connection was lost after at least ${paste.sent} of ${paste.total} characters.`, paste: {...paste, isCutOff: true}});

function onSocketClosed() {
  const {paste} = model;
  const hasLostInput = unconfirmed.size > 0 || model.heardAt < confirmedAt + TIME_TO_DOUBT;
  const keysLoss = "The connection was lost, and the last keys may have been lost with it.";
  for (const [id, onLoss] of unconfirmed) {
    if (id !== paste?.id && unconfirmed.delete(id)) onLoss(keysLoss, 0);
  }
  confirmedAt = -Infinity;
  if (paste) update(cutOff(paste));
  if (hasLostInput) halt(keysLoss);
}

/** @type {(() => void)[]} */
export const onResuming = [];

export function resumeTyping() {
  for (const prepare of onResuming) prepare();
  sendMessage("resume");
  update({halt: ""});
  focusScreen();
}

listeners.push((type, event) => {
  if (["progress", "typed", "error"].includes(type)) onNewsOfInput(type, event);
  if (type === "halted" && !model.halt) halt((briefHalt = sentence(event.cause)));
  if (type === "closed") onSocketClosed();
  if (type === "hello" && model.hasSocket && model.paste) sendMessage("recall", {id: model.paste.id, receipt: model.paste.receipt});
});
// The daemon goes on with a paste only while it hears from us, and we can stop one only while we hear from it.
holders.push(() => !!model.paste && isInTouch());

painters.push(() => {
  part("halt-bar").hidden = !model.halt;
  part("keys").classList.toggle("halted", !!model.halt);
  setText("halt", model.halt && `${model.paste ? "Your keys are held back, but the paste may be going on." : "Typing has stopped."} ${model.halt}`);
  // An answer that is still on its way may tell of a further loss, which the user has not seen yet.
  for (const id of ["resume", "edit-paste"]) element(id, HTMLButtonElement).disabled = unconfirmed.size > 0;
});

part("resume").onclick = resumeTyping;

// A reload cuts a paste off too. Its text may hold a password, so only its counts are kept for the next page.
addEventListener("pagehide", () => model.paste && sessionStorage.setItem("paste", JSON.stringify(model.paste)));
const earlierPaste = JSON.parse(sessionStorage.getItem("paste") ?? "null");
sessionStorage.removeItem("paste");
if (earlierPaste) {
  unconfirmed.set((lastInputId = earlierPaste.id), () => {});
  Object.assign(model, cutOff(earlierPaste));
}
