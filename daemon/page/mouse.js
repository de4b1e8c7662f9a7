// The user's pointer has two uses, and the user chooses one: it selects the screen's text, or it is the PC's mouse.
import {sendInput} from "./keylink.js";
import {holders, sendMessage} from "./link.js";
import {isLive, model, obstacleToTyping, painters, update} from "./model.js";
import {element, part, setText} from "./parts.js";

const pointerUse = element("pointer-use", HTMLSelectElement);
const pointerArea = part("monitor");
/** By their bits in an event's `buttons`. */
const MOUSE_BUTTONS = ["left", "right", "middle"];
/** Moves are merged for this long, so that they take little of a slow link. */
const MOVE_INTERVAL = 30;
const DOUBLE_CLICK_INTERVAL = 500;

let buttonsDown = 0;
/** True from a press that is not meant for the PC, such as the one that gives the focus, until all buttons are up. */
let isPressWithheld = false;
/** @type {{to?: {x: number, y: number}, right: number, down: number} | null} */
let unsentMove = null;
let wheelRest = 0;
let dialogClosedAt = -Infinity;

const isRelative = () => pointerUse.value === "relative";

/** Whether the pointer works the PC's mouse just now. A click on a picture that is not live would be blind. */
const reachesThePc = () =>
  !!pointerUse.value && model.hasKeyFocus && isLive() && !obstacleToTyping() &&
  (!isRelative() || document.pointerLockElement === pointerArea);

function sendMove() {
  const move = unsentMove;
  unsentMove = null;
  if (move?.to) sendMessage("mouse_move", {to: move.to});
  if (!move || move.to) return;
  // One step reaches 127 at most.
  const count = Math.ceil(Math.max(Math.abs(move.right), Math.abs(move.down)) / 127);
  const share = (/** @type {number} */ all, /** @type {number} */ step) =>
    Math.round((all * (step + 1)) / count) - Math.round((all * step) / count);
  const delta = Array.from({length: count}, (_, step) => ({x: share(move.right, step), y: share(move.down, step)}));
  if (count > 0) sendMessage("mouse_relative", {delta});
}

/** @param {MouseEvent} event */
function noteMove(event) {
  if (!unsentMove) setTimeout(sendMove, MOVE_INTERVAL);
  unsentMove ??= {right: 0, down: 0};
  unsentMove.right += event.movementX;
  unsentMove.down += event.movementY;
  if (isRelative()) return;
  const {left, top, width, height} = part("screen").getBoundingClientRect();
  const scaled = (/** @type {number} */ share) => Math.round(65535 * Math.min(Math.max(share, 0), 1)) - 32768;
  unsentMove.to = {x: scaled((event.clientX - left) / width), y: scaled((event.clientY - top) / height)};
}

/** @param {number} buttons */
function setButtons(buttons) {
  if (buttons !== buttonsDown) sendMove();
  MOUSE_BUTTONS.forEach((button, bit) => {
    const state = !!(buttons & (1 << bit));
    if (state !== !!(buttonsDown & (1 << bit))) (state ? sendInput : sendMessage)("mouse_button", {button, state});
  });
  buttonsDown = buttons;
}

/** @param {PointerEvent} event A second button's press comes as a move, so all events are treated alike. */
function onPointer(event) {
  if (!pointerUse.value || !event.isPrimary) return;
  if (event.type === "pointerdown" && !reachesThePc()) {
    pointerArea.focus();
    if (isRelative() && !obstacleToTyping()) pointerArea.requestPointerLock();
  }
  // Such a press has begun outside the screen, or is the second half of a double click on a dialog.
  const hasBegunElsewhere = buttonsDown === 0 && (event.type !== "pointerdown" || event.timeStamp - dialogClosedAt < DOUBLE_CLICK_INTERVAL);
  isPressWithheld = event.buttons !== 0 && (isPressWithheld || !reachesThePc() || hasBegunElsewhere);
  if (!reachesThePc() || isPressWithheld) return;
  if (event.type === "pointerdown" && !isRelative()) pointerArea.setPointerCapture(event.pointerId);
  if (event.type !== "pointercancel") noteMove(event);
  setButtons(event.buttons & 7);
}

/**
 * Browsers report a notch as 3 lines, or as anything from 53 to 120 pixels. A touchpad sends many smaller steps,
 * which add up.
 * @param {WheelEvent} event
 */
function notchesOf({deltaY, deltaMode}) {
  const inPixels = deltaMode === WheelEvent.DOM_DELTA_PIXEL;
  if (inPixels && Math.abs(deltaY) < 50) return deltaY / 100;
  return Math.sign(deltaY) * Math.max(1, Math.round(Math.abs(deltaY) / (inPixels ? 110 : 3)));
}

/** @param {WheelEvent} event */
function onWheel(event) {
  if (!reachesThePc()) return;
  event.preventDefault();
  wheelRest -= notchesOf(event);
  const steps = Math.trunc(wheelRest);
  wheelRest -= steps;
  if (steps === 0) return;
  sendMove();
  sendInput("mouse_wheel", {delta: {x: 0, y: steps}});
}

function pointerHint() {
  if (!pointerUse.value) return "";
  if (reachesThePc()) return `Your clicks go to the PC.${isRelative() ? " Esc frees your pointer." : ""}`;
  if (obstacleToTyping() || !isLive()) return "No click goes to the PC just now.";
  return "Click the screen once to take the mouse. That click does not reach the PC.";
}

painters.push(() => {
  const mice = model.status?.may_type ? model.status.keyboard?.mice : undefined;
  pointerUse.hidden = !pointerUse.value && !mice?.absolute && !mice?.relative;
  pointerUse.options[1].disabled = !mice?.absolute;
  pointerUse.options[2].disabled = !mice?.relative;
  part("stage").classList.toggle("pointing", !!pointerUse.value);
  part("stage").classList.toggle("clicking", reachesThePc());
  setText("pointing", pointerHint());
  if (reachesThePc()) return;
  setButtons(0);
  if (document.pointerLockElement && obstacleToTyping()) document.exitPointerLock();
});

for (const type of /** @type {const} */ (["pointerdown", "pointermove", "pointerup", "pointercancel"])) {
  pointerArea.addEventListener(type, onPointer);
}
document.addEventListener("close", ({timeStamp}) => (dialogClosedAt = timeStamp), true);
// A mouse's Back and Forward buttons would leave the page.
addEventListener("mouseup", (event) => pointerUse.value && event.button >= 3 && event.preventDefault());
holders.push(() => buttonsDown !== 0);
pointerArea.addEventListener("wheel", onWheel, {passive: false});
pointerArea.oncontextmenu = () => !pointerUse.value;
document.onpointerlockchange = () => update({});
pointerUse.onchange = () => {
  getSelection()?.removeAllRanges();
  update({});
};
