// The power and reset buttons.
import {call, resultOf} from "./api.js";
import {focusScreen} from "./layout.js";
import {insertedInWords, isForTyping, model, obstacleToPressing, painters, update} from "./model.js";
import {Refusal, forAWhile, inWords, notify} from "./notices.js";
import {confirmPress, element, part, setText} from "./parts.js";
import {patternFor} from "./search.js";

/** @type {Record<string, (seconds: number) => string>} */
const QUESTIONS = {
  power: () => "Press the power button? A running PC may shut down, and one that is off starts.",
  power_long: (seconds) => `Hold the power button for ${seconds} s? That forces most PCs off, and unsaved work is lost.`,
  reset: () => "Press the reset button? The PC restarts at once, and unsaved work is lost.",
};
/** A server can take a minute before it asks for a key. */
const TAPPING_SECONDS = 60;

const tappedKey = element("tapped-key", HTMLSelectElement);
const tapUntil = element("tap-until", HTMLInputElement);

/** @param {import("./model.js").Inserted | null | undefined} inserted */
const bootWarning = (inserted) => (inserted ? ` The drive holds ${insertedInWords(inserted)}, which the PC may boot.` : "");

/**
 * @param {string} button
 * @param {number} longPress
 */
async function click(button, longPress) {
  notify("Pressing…", () => true);
  update({isPressing: true});
  try {
    const result = await resultOf(`api/atx/click?button=${button}&wait=1`, {method: "POST", seconds: longPress + 10});
    notify(`The ${button === "reset" ? "reset" : "power"} button was held for ${result.held_seconds.toFixed(1)} s` +
           ` at ${new Date().toLocaleTimeString()}.${bootWarning(result.inserted)}`);
  } finally {
    update({isPressing: false});
  }
}

/** @type {AbortController | null} */
let tapping = null;

/** @param {string} key The daemon ends the tapping at any other key, and when the request is given up. */
async function resetAndTap(key) {
  const own = (tapping = new AbortController());
  setTimeout(() => own.abort(), 1000 * (TAPPING_SECONDS + 15));
  notify(`Resetting, and tapping ${key} for up to ${TAPPING_SECONDS} s. Any key of yours ends that.`, () => tapping === own);
  try {
    const until = tapUntil.value.trim();
    const every = element("tap-interval", HTMLSelectElement).value;
    const route = `api/hid/tap?after=reset&seconds=${TAPPING_SECONDS}&every=${every}${until && `&until=${patternFor(until)}`}`;
    const {result} = await (await call(route, {method: "POST", body: new Blob([key]), signal: own.signal})).json();
    const end = until && (result.matched ? `, until the screen showed “${until}”` : `, but the screen did not show “${until}”`);
    notify(`The PC was reset, and ${key} was tapped ${result.sent} times${end}.${result.warning && ` But ${result.warning}.`}`);
  } catch (failure) {
    if (tapping === own) throw failure;
  } finally {
    if (tapping === own) tapping = null;
    update({});
  }
}

/** @param {string} button */
async function press(button) {
  const longPress = model.status?.relays.long_press_seconds ?? 30;
  update({notice: null});
  const question = QUESTIONS[button](longPress) + bootWarning(model.status?.drive.inserted);
  const answer = await confirmPress(question, "Press it", button === "reset" && isForTyping());
  if (!answer) return;
  focusScreen();
  // The dialog may have stood open for a long time.
  const obstacle = obstacleToPressing();
  if (obstacle) return notify(`Nothing was pressed. ${obstacle}`, () => obstacleToPressing() === obstacle);
  await (answer === "tap" ? resetAndTap(tappedKey.value) : click(button, longPress)).catch((failure) => {
    const unanswered = "The connection was lost. The button may have been pressed, so look at the screen before pressing again.";
    // That doubt stays until the user dismisses it.
    notify(inWords(failure, unanswered), failure instanceof Refusal ? forAWhile(30) : () => true);
  });
}

painters.push(() => {
  const obstacle = obstacleToPressing();
  setText("obstacle", obstacle);
  for (const id of Object.keys(QUESTIONS)) element(id, HTMLButtonElement).disabled = !!obstacle;
  part("stop-tapping").hidden = !tapping;
  part("dismiss").hidden = !!tapping;
});

for (const button of Object.keys(QUESTIONS)) part(button).onclick = () => press(button);
tapUntil.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  // The form's own choice for Enter is its first button, which cancels.
  event.preventDefault();
  part("reset-and-tap").focus();
});
part("stop-tapping").onclick = () => {
  const stopped = tapping;
  tapping = null;
  stopped?.abort();
  focusScreen();
};
