// All that the page knows, and what follows from it. Everything that it shows is drawn from here.
import {spanInWords} from "./parts.js";

/**
 * @typedef {{name: string, estimated: boolean, undersampled: boolean}} Mode
 * @typedef {{name: string, medium: string}} Inserted
 * @typedef {{column: number, row: number}} Place
 * @typedef {{left: number, top: number, cell_width: number, cell_height: number, columns: number, rows: number}} Grid
 * @typedef {{name: string, may_press: boolean, may_type: boolean, access_limit: string, has_a_full_token: boolean}} Greeting
 * @typedef {{state: string, detail: string, mode: Mode | null, history: boolean, measuring: boolean, failed_parts: string[],
 *            started_at: number, newest_line: number, newest_entry: number,
 *            size: [number, number] | null, aspect: number, grid: Grid | null, cursor: Place | null,
 *            highlight: Place | null, whole_text: string | null, progress: {sent: number, total: number} | null,
 *            keyboard: {online: boolean, problem: string,
 *                       leds: Partial<Record<"caps" | "num" | "scroll", boolean>>,
 *                       mice: {absolute: boolean, relative: boolean}} | null,
 *            drive: {problem: string, inserted: Inserted | null},
 *            relays: {available: boolean, closed: string | null, long_press_seconds: number}}} Scene
 * @typedef {Greeting & Scene} Status
 * @typedef {{id: number, unix_ms: number, reason: string, bytes: number, unfinished: boolean, match?: string}} Entry
 * @typedef {{image: HTMLCanvasElement | ImageBitmap, aspect: number, lines: string[], grid: Grid | null}} Screen
 * @typedef {{kind: string, badge: string, mark: string}} View
 */

export const model = {
  /** @type {Status | null} */
  status: null,
  /** When anything last came from the daemon. */
  heardAt: 0,
  /** The last try to reach the daemon has failed. */
  isCutOff: false,
  hasSocket: false,
  needsToken: false,
  /** @type {Screen | null} The PC's last screen, whether it is live or not. It is a new object after each change. */
  screen: null,
  /** When the PC was last known to show it. */
  seenAt: 0,
  /** @type {{entry: Entry, screen: Screen} | null} */
  past: null,
  /** @type {"" | "screens" | "log"} What the side panel shows. */
  panel: "",
  search: "",
  isPressing: false,
  hasKeyFocus: false,
  /** The keys come from a phone's own keyboard, which leaves little room. */
  isPhoneTyping: false,
  /** Why typing has stopped, until the user says to go on. */
  halt: "",
  /**
   * @type {{id: number, sent: number, total: number, receipt: string, isCutOff?: boolean} | null} Our own, until the
   * daemon has said how it ended. It keeps that under the name `receipt`, in case the connection is cut off.
   */
  paste: null,
  /** @type {{text: string, holds: () => boolean} | null} */
  notice: null,
};

/** @type {(() => void)[]} */
export const painters = [];

/** @param {Partial<typeof model>} changes */
export function update(changes) {
  Object.assign(model, changes);
  for (const paint of painters) paint();
}

/** The daemon sends something every 1.5 s, however long that takes to arrive. So this much silence means trouble. */
const LONGEST_SILENCE = 3000;

export const isInTouch = () => Date.now() - model.heardAt < LONGEST_SILENCE && !model.isCutOff;

/** The status, unless it is too old to be trusted. */
export const freshStatus = () => (isInTouch() ? model.status : null);

export const shownScreen = () => model.past?.screen ?? model.screen;

/** @type {Record<string, string>} */
const NO_PICTURE = {"no-device": "No board", "no-signal": "No signal", calibrating: "Locking on"};

/** @returns {View} The first of these states that holds. A picture is live only if nothing speaks against it. */
export function currentView() {
  const {status, past} = model;
  const ago = (/** @type {number} */ time) => spanInWords(Date.now() - time);
  if (past) {
    const when = `${new Date(past.entry.unix_ms).toLocaleString()}, ${ago(past.entry.unix_ms)} ago`;
    const caveat = past.entry.unfinished ? " It was not fully measured, so details may be wrong." : "";
    return {kind: "past", badge: "Past screen", mark: `Not live: this is the screen of ${when}.${caveat}`};
  }
  if (model.needsToken) return {kind: "locked", badge: "Locked", mark: "Not live: the token is needed."};
  const age = model.screen ? ` This is the PC's screen as it was last seen, ${ago(model.seenAt)} ago.` : "";
  const notLive = (/** @type {string} */ kind, /** @type {string} */ badge) =>
    ({kind, badge, mark: `Not live: ${badge.toLowerCase()}.${age}`});
  if (!status && !model.isCutOff) return notLive("connecting", "Connecting");
  if (!status || !isInTouch()) return notLive("no-connection", "No connection");
  if (status.state !== "capturing") return notLive(status.state, NO_PICTURE[status.state]);
  // The driver captures nothing during a press, so that nothing can delay the release.
  if (status.relays.closed) return notLive("pressing", "Pressing a button");
  if (Date.now() - model.seenAt >= LONGEST_SILENCE) return notLive("delayed", "Picture delayed");
  if (status.measuring) return {kind: "measuring", badge: "Live", mark: "Live, but still being measured: details may be wrong."};
  return {kind: "live", badge: "Live", mark: "Live."};
}

export const isLive = () => ["live", "measuring"].includes(currentView().kind);

/** @param {Inserted} inserted */
export const insertedInWords = ({name, medium}) => `${name} as a ${medium}`;

/** Why no button can be pressed now; empty if one can. */
export function obstacleToPressing() {
  const status = freshStatus();
  if (model.isPressing || status?.relays.closed) return "A press is under way.";
  if (!status) return "The buttons need a connection to the service.";
  if (!status.may_press) return `You cannot press a button: ${status.access_limit}.`;
  if (status.state === "no-device") return "The buttons need the board, which is not connected.";
  if (!status.relays.available) return "This board has no relays, so it can press no button.";
  return model.past ? "Go back to the live screen to press a button." : "";
}

/** Whether the user expects keys to reach the PC, so that one which does not is a loss. */
export const isForTyping = () => !!model.status?.keyboard && model.status.may_type && !model.past;

/** Why nothing can be typed now; empty if it can. */
export function obstacleToTyping() {
  const status = freshStatus();
  if (!status) return "Typing needs a connection to the service.";
  if (!status.keyboard) return "No keyboard is set up, so nothing can be typed.";
  if (!status.may_type) return `You cannot type: ${status.access_limit}.`;
  if (model.past) return "Go back to the live screen to type.";
  if (!status.keyboard.online) return `The keyboard is not working: ${status.keyboard.problem}.`;
  if (!model.hasSocket) return "The keyboard is not connected. A proxy must pass WebSockets on.";
  return model.halt ? "Your keys do not go to the PC until you choose Go on typing." : "";
}
