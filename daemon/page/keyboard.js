// Turns what the user does on the screen and in *Keys* into keys for the PC.
import {countUnconfirmed, sendInput, stopTyping} from "./keylink.js";
import {escHint, focusScreen} from "./layout.js";
import {holders, sendMessage} from "./link.js";
import {isForTyping, model, obstacleToTyping, painters, update} from "./model.js";
import {notify} from "./notices.js";
import {dropSelection, hasSelectedText} from "./overlay.js";
import {ask, confirmPress, element, hasTouchScreen, part, setText} from "./parts.js";
import {paste} from "./paste.js";
import {forgetPhoneText, phone} from "./phone.js";

/** What a browser keeps for itself, or a phone lacks. */
const CHORDS = [
  "Esc", "Enter", "Tab", "Shift-Tab", "Del", "Up", "Down", "Left", "Right", "PgUp", "PgDn",
  ...Array.from({length: 12}, (_, index) => `F${index + 1}`),
  "Ctrl-C", "Ctrl-V", "Ctrl-N", "Ctrl-T", "Ctrl-W", "Ctrl-X", "Alt-Tab", "Alt-F1", "Alt-F2", "Alt-F4", "Win", "SysRq",
];

/**
 * @type {Set<string>} Only modifiers are held on the PC. Any other key is pressed and released in one message,
 * since the PC would repeat it for as long as a stall kept its release back.
 */
const keysDown = new Set();

/** The keys that the daemon has a name for. */
const NAMED_KEYS = new Set(`
  Enter Escape Backspace Tab Space CapsLock PrintScreen ScrollLock Pause Insert Home PageUp Delete End PageDown ArrowRight
  ArrowLeft ArrowDown ArrowUp NumLock ContextMenu KanaMode Convert NonConvert Minus Equal BracketLeft BracketRight
  Backslash Semicolon Quote Backquote Comma Period Slash IntlBackslash IntlRo IntlYen
`.trim().split(/\s+/));

/**
 * Such as the volume keys. One that gives a character is sent all the same, since its refusal must stop the typing.
 * @param {KeyboardEvent} event
 */
const meansNothingToThePc = ({code, key}) =>
  key.length > 1 && !isModifier(code) && !NAMED_KEYS.has(code) && !/^(Key.|Digit.|Numpad.+|F\d|F1[0-2])$/.test(code);

const isModifier = (/** @type {string} */ code) => /^(Shift|Control|Alt|Meta)(Left|Right)$/.test(code);

/**
 * @param {string} key
 * @param {boolean} state
 */
function setModifier(key, state) {
  state ? keysDown.add(key) : keysDown.delete(key);
  (state ? sendInput : sendMessage)("key", {key, state});
}

/** @param {string} key */
function strike(key) {
  forgetPhoneText();
  sendInput("key", {key, state: true, finish: true});
}

/** @param {string} chords */
function sendChords(chords) {
  forgetPhoneText();
  dropSelection();
  sendInput("chords", {chords});
  focusScreen();
}

function releaseKeys() {
  if (keysDown.size > 0) sendMessage("release");
  keysDown.clear();
}

/** @param {KeyboardEvent} event */
function isForTheBrowser(event) {
  const isShortcut = (event.ctrlKey || event.metaKey) && !event.altKey;
  const isCopy = isShortcut && event.code === "KeyC" && hasSelectedText();
  const isPaste = isShortcut && event.code === "KeyV";
  return isCopy || isPaste || (event.code === "Tab" && event.shiftKey);
}

/**
 * A modifier may have gone down before we had the focus, or belong to an on-screen keyboard that never reports it.
 * @param {KeyboardEvent} event
 */
function matchModifiers(event) {
  if (event.getModifierState("AltGraph")) return void (keysDown.has("AltRight") || setModifier("AltRight", true));
  for (const modifier of ["Shift", "Control", "Alt"]) {
    const held = [...keysDown].filter((key) => key.startsWith(modifier));
    const isWanted = event.getModifierState(modifier);
    if (event.code.startsWith(modifier) || isWanted === held.length > 0) continue;
    for (const key of isWanted ? [`${modifier}Left`] : held) setModifier(key, isWanted);
  }
}

let capsLockDownAt = -Infinity;
/** @type {Set<string>} Only these may repeat. Any other key went down elsewhere, as the Enter that closes a dialog does. */
const pressedOnTheScreen = new Set();

/** @param {KeyboardEvent} event */
function onKeyDown(event) {
  // A phone's keyboard names no keys. Its text comes through its field.
  if (!event.code || event.code === "Unidentified" || event.isComposing || !isForTyping() || isForTheBrowser(event)) return;
  if (meansNothingToThePc(event)) return;
  // A phone gives a character without the Shift that it would take, and its Backspace must edit its field.
  if (event.target === phone && (event.key.length === 1 || event.code === "Backspace") && !event.ctrlKey) return;
  event.preventDefault();
  if (event.repeat && !pressedOnTheScreen.has(event.code)) return;
  pressedOnTheScreen.add(event.code);
  // Whoever types on has no use for a selection any more, and means the PC with the next Ctrl-C.
  if (!isModifier(event.code) && dropSelection() && event.ctrlKey && event.code === "KeyC")
    return notify("Nothing was copied, since the selected text has left the screen. The next Ctrl-C goes to the PC.");
  if (event.code === "CapsLock") capsLockDownAt = event.timeStamp;
  if (model.paste && (event.code === "Escape" || (event.ctrlKey && event.code === "KeyC"))) return stopTyping();
  // A held key repeats only as fast as the PC takes it, so that it stops when it is let go.
  if (event.repeat && (isModifier(event.code) || event.code.endsWith("Lock") || countUnconfirmed() > 1)) return;
  // A modifier alone may be meant for the browser, and is no loss. If it matters, the next key brings it along.
  if (isModifier(event.code) && (model.paste || obstacleToTyping())) return;
  // Windows reports AltGr as the left Ctrl and then the right Alt.
  if (event.key === "AltGraph" && keysDown.has("ControlLeft")) setModifier("ControlLeft", false);
  if (event.key !== "AltGraph") matchModifiers(event);
  isModifier(event.code) ? setModifier(event.code, true) : strike(event.code);
}

/** @param {KeyboardEvent} event */
function onKeyUp(event) {
  // macOS reports Caps Lock going on as a press alone, and going off as a release alone.
  const isLoneRelease = navigator.platform.startsWith("Mac") || event.timeStamp - capsLockDownAt > 1000;
  if (event.code === "CapsLock" && isLoneRelease && !event.getModifierState("CapsLock") && isForTyping()) strike(event.code);
  if (!keysDown.has(event.code)) return;
  event.preventDefault();
  // macOS reports no release of the keys that were pressed together with its Command key.
  event.key === "Meta" ? releaseKeys() : setModifier(event.code, false);
}

/** On Linux a middle click pastes whatever was last selected in any window, which nobody means for the PC. */
let wasMiddleClick = false;

/** @param {ClipboardEvent} event */
function onPaste(event) {
  if (!model.hasKeyFocus || !isForTyping()) return;
  event.preventDefault();
  if (wasMiddleClick) return;
  releaseKeys();
  forgetPhoneText();
  paste(event.clipboardData?.getData("text/plain") ?? "");
}

function noteFocus() {
  const hasKeyFocus = document.hasFocus() && (document.activeElement === part("monitor") || document.activeElement === phone);
  if (!hasKeyFocus) {
    releaseKeys();
    pressedOnTheScreen.clear();
  }
  update({hasKeyFocus, isPhoneTyping: document.activeElement === phone});
}

function typingHint() {
  if (hasSelectedText()) return "Ctrl-C copies the selected text.";
  if (model.hasKeyFocus) return `Your keys go to the PC. Shift-Tab leaves the screen.${escHint()}`;
  return hasTouchScreen() ? "Tap the screen to type." : "Click the screen, or Tab to it, to type.";
}

painters.push(() => {
  const obstacle = obstacleToTyping();
  const keyboard = model.status?.keyboard;
  const {caps, num, scroll} = keyboard?.leds ?? {};
  const notes = ` Num Lock is ${num ? "on" : "off"}.${caps ? " Caps Lock is on." : ""}${scroll ? " Scroll Lock is on." : ""}`;
  setText("typing", obstacle || typingHint() + notes);
  part("stage").classList.toggle("typing", model.hasKeyFocus && !obstacle);
  for (const id of ["show-keys", "quick-keys", "quick-esc"]) part(id).hidden = !keyboard;
  for (const button of [...Array.from(part("keys").querySelectorAll("button")), element("quick-esc", HTMLButtonElement)]) {
    button.disabled = !!obstacle;
  }
  if (obstacle) releaseKeys();
});

for (const target of [part("monitor"), phone]) {
  target.addEventListener("keydown", onKeyDown);
  target.addEventListener("keyup", onKeyUp);
}
for (const change of ["focus", "blur"]) addEventListener(change, () => setTimeout(noteFocus), true);
addEventListener("mouseup", ({button}) => (wasMiddleClick = button === 1), true);
addEventListener("keydown", () => (wasMiddleClick = false), true);
document.addEventListener("paste", onPaste);
holders.push(() => keysDown.size > 0);
for (const chords of CHORDS) {
  part("keys").append(Object.assign(document.createElement("button"), {textContent: chords, onclick: () => sendChords(chords)}));
}
part("quick-esc").onclick = () => sendChords("Esc");
part("show-keys").onclick = part("quick-keys").onclick = () => {
  part("keys").hidden = !part("keys").hidden;
  for (const id of ["show-keys", "quick-keys"]) part(id).setAttribute("aria-expanded", String(!part("keys").hidden));
};
part("sysrq").onclick = async () => {
  const letter = element("sysrq-letter", HTMLSelectElement);
  // Linux goes by the key's place here, whatever the layout.
  if ((await ask("sysrq-dialog")) === "yes") sendChords(`alt-sysrq-Key${letter.value}`);
};
part("ctrl-alt-del").onclick = async () => {
  if (await confirmPress("Send Ctrl-Alt-Del? Most PCs restart at once.")) sendChords("ctrl-alt-del");
};
