// Typing. Keys go over a WebSocket, so that they stay in order, and the daemon releases them if we vanish.
import {addressOf, resultOf} from "./api.js";
import {freshStatus, model, obstacleToTyping, painters, update} from "./model.js";
import {ask, confirmPress, element, part, pause, setText} from "./parts.js";
import {hasSelectedText} from "./screen.js";

/** What a browser keeps for itself, or a phone lacks. */
const CHORDS = [
  "Esc", "Enter", "Tab", "Shift-Tab", "Del", "Up", "Down", "Left", "Right", "PgUp", "PgDn",
  ...Array.from({length: 12}, (_, index) => `F${index + 1}`),
  "Ctrl-C", "Ctrl-V", "Ctrl-N", "Ctrl-T", "Ctrl-W", "Ctrl-X", "Alt-Tab", "Alt-F1", "Alt-F2", "Alt-F4", "Win", "SysRq",
];

/** @type {WebSocket | null} */
let socket = null;
/** The daemon's clock as we last heard it. By this it can tell a key that has been held up on the way. */
let tick = 0;
/** @type {Set<string>} */
const keysDown = new Set();

/**
 * @param {string} type
 * @param {object} event
 */
function sendMessage(type, event = {}) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify({event_type: type, event: {...event, tick}}));
}

/** @type {typeof sendMessage} */
function sendInput(type, event) {
  const obstacle = obstacleToTyping();
  obstacle ? update({notice: `Nothing was typed. ${obstacle}`}) : sendMessage(type, event);
}

function releaseKeys() {
  if (keysDown.size > 0) sendMessage("release");
  keysDown.clear();
}

/** Resolves when the connection has ended, or has fallen silent. */
async function serveSocket() {
  const address = addressOf(`api/ws?ticket=${(await resultOf("api/ws/ticket", {method: "POST"})).ticket}`);
  socket = new WebSocket(address.href.replace(/^http/, "ws"));
  let unansweredPings = 0;
  socket.onopen = () => sendMessage("ping");
  socket.onmessage = ({data}) => {
    const {event_type: type, event} = JSON.parse(data);
    if (type === "error") update({notice: event.error_msg});
    if (type !== "pong") return;
    tick = event.tick;
    unansweredPings = 0;
    update({hasKeySocket: true});
  };
  for (; socket.readyState <= WebSocket.OPEN && unansweredPings < 8; ++unansweredPings) {
    sendMessage("ping");
    await pause(400);
  }
  socket.onmessage = null;
  socket.close();
}

export async function followKeyboard() {
  for (;; await pause(300)) {
    const status = freshStatus();
    if (!status?.keyboard || !status.may_type) continue;
    await serveSocket().catch(() => pause(1000));
    keysDown.clear();
    update({hasKeySocket: false});
  }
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
  if (event.getModifierState("AltGraph")) return;
  for (const modifier of ["Shift", "Control", "Alt"]) {
    const held = [...keysDown].filter((key) => key.startsWith(modifier));
    const isWanted = event.getModifierState(modifier);
    if (event.code.startsWith(modifier) || isWanted === held.length > 0) continue;
    for (const key of isWanted ? [`${modifier}Left`] : held) {
      isWanted ? keysDown.add(key) : keysDown.delete(key);
      sendMessage("key", {key, state: isWanted});
    }
  }
}

/** @param {KeyboardEvent} event */
function onKeyDown(event) {
  // A phone's keyboard names no keys. Its text comes through `onPhoneInput`.
  if (!event.code || event.code === "Unidentified" || event.isComposing || obstacleToTyping() || isForTheBrowser(event)) return;
  // A phone gives a character without the Shift that it would take.
  if (event.target === phone && event.key.length === 1 && !event.ctrlKey) return;
  event.preventDefault();
  // The PC repeats a key by itself.
  if (event.repeat) return;
  // Windows reports AltGr as the left Ctrl and then the right Alt.
  if (event.key === "AltGraph" && keysDown.delete("ControlLeft")) sendMessage("key", {key: "ControlLeft", state: false});
  if (event.key !== "AltGraph") matchModifiers(event);
  // macOS reports Caps Lock going on as a press, and going off as a release. So the key is tapped, never held.
  const finish = event.code === "CapsLock";
  if (!finish) keysDown.add(event.code);
  sendInput("key", {key: event.code, state: true, finish});
}

/** @param {KeyboardEvent} event */
function onKeyUp(event) {
  if (!keysDown.has(event.code)) return;
  event.preventDefault();
  // macOS reports no release of the keys that were pressed together with its Command key.
  if (event.key === "Meta") return releaseKeys();
  keysDown.delete(event.code);
  sendMessage("key", {key: event.code, state: false});
}

const phone = element("phone", HTMLTextAreaElement);
/** Something for Backspace to delete, since an empty field would not report it. */
const PADDING = " ".repeat(200);
let phoneText = PADDING;

/** Phones rewrite whole words, so we send the difference between the field's old and new text. */
function onPhoneInput() {
  let same = 0;
  while (same < phoneText.length && phoneText[same] === phone.value[same]) ++same;
  if (same < phoneText.length) sendInput("chords", {chords: "backspace ".repeat(phoneText.length - same)});
  if (same < phone.value.length) sendInput("text", {text: phone.value.slice(same)});
  phoneText = phone.value;
}

function clearPhoneField() {
  phone.value = phoneText = PADDING;
  phone.setSelectionRange(PADDING.length, PADDING.length);
}

/** @param {string} text */
async function offerToType(text) {
  const field = element("pasted", HTMLTextAreaElement);
  field.value = text;
  if ((await ask("paste-dialog")) === "yes" && field.value) sendInput("text", {text: field.value});
  field.value = "";
}

/** @param {ClipboardEvent} event */
function onPaste(event) {
  if (!model.hasKeyFocus || obstacleToTyping()) return;
  event.preventDefault();
  releaseKeys();
  const text = event.clipboardData?.getData("text/plain") ?? "";
  // A line end would run a command, so the user sees such text first.
  /[\r\n]/.test(text) ? offerToType(text) : sendInput("text", {text});
}

function noteFocus() {
  const hasKeyFocus = document.hasFocus() && (document.activeElement === part("monitor") || document.activeElement === phone);
  if (!hasKeyFocus) releaseKeys();
  update({hasKeyFocus});
}

painters.push(() => {
  const obstacle = obstacleToTyping();
  const keyboard = model.status?.keyboard;
  const notes = `${keyboard?.leds.caps ? " Caps Lock is on." : ""}${keyboard?.busy ? " A text is being typed." : ""}`;
  const hint = model.hasKeyFocus ? "Your keys go to the PC. Shift-Tab leaves the screen." : "Click the screen, or Tab to it, to type.";
  setText("typing", obstacle || hint + notes);
  part("stage").classList.toggle("typing", model.hasKeyFocus && !obstacle);
  part("show-keys").hidden = !keyboard;
  for (const button of Array.from(part("keys").querySelectorAll("button"))) button.disabled = !!obstacle;
  if (obstacle) releaseKeys();
});

for (const target of [part("monitor"), phone]) {
  target.addEventListener("keydown", onKeyDown);
  target.addEventListener("keyup", onKeyUp);
}
for (const change of ["focus", "blur"]) addEventListener(change, () => setTimeout(noteFocus), true);
document.addEventListener("paste", onPaste);
phone.oninput = onPhoneInput;
phone.onfocus = phone.onblur = clearPhoneField;
for (const chords of CHORDS) {
  part("keys").append(Object.assign(document.createElement("button"), {textContent: chords, onclick: () => sendInput("chords", {chords})}));
}
part("show-keys").onclick = () => {
  part("keys").hidden = !part("keys").hidden;
  part("show-keys").setAttribute("aria-expanded", String(!part("keys").hidden));
};
part("phone-keys").onclick = () => phone.focus();
part("paste").onclick = () => offerToType("");
part("ctrl-alt-del").onclick = async () => {
  if (await confirmPress("Send Ctrl-Alt-Del? Most PCs restart at once.")) sendInput("chords", {chords: "ctrl-alt-del"});
};
