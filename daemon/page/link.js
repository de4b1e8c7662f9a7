// The connection to the daemon. One WebSocket brings the picture, its text and the state, and takes the keys. While
// there is none, as behind some proxies, the page asks for the same messages by one request after another.
import {addressOf, call, resultOf} from "./api.js";
import {isInTouch, model, update} from "./model.js";
import {pause} from "./parts.js";
import {decodePatch, screenAfter} from "./picture.js";

/** @type {((type: string, event: any) => void)[]} They hear of each message, and of the WebSocket's end as "closed". */
export const listeners = [];
/** @type {(() => boolean)[]} While one is true, the daemon must hear from us, or it releases our keys and ends our paste. */
export const holders = [];

/** A connection that has been silent for this long is given up. */
const TIME_TO_GIVE_UP = 10000;

/** @type {WebSocket | null} */
let socket = null;
/** By how much the daemon's clock, which counts in *ticks*, is ahead of ours. */
let daemonAheadBy = -Infinity;
let lastScreenTick = 0;
/** Pictures are decoded in the background, but must take effect in their order. */
let applying = Promise.resolve();
/** @type {Receiver | null} */
let lastShownBy = null;

/**
 * A tick was read before it arrived, and after we had asked for it. The first bound is the closer one as a rule,
 * and the second corrects for a clock that has jumped.
 * @param {number} tick
 */
const noteTick = (tick, askedAt = -Infinity) =>
  (daemonAheadBy = Math.min(Math.max(daemonAheadBy, tick - Date.now()), tick - askedAt));

/**
 * @param {string} type
 * @param {object} event
 */
export function sendMessage(type, event = {}) {
  // By the tick the daemon can tell a key that has been held up on the way.
  const tick = Date.now() + daemonAheadBy;
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify({event_type: type, event: {...event, tick}}));
}

/** Takes the messages of one WebSocket, or of one series of requests. */
class Receiver {
  /** @type {number[]} When we asked for the `hello` and the pongs that have yet to come. */
  askedAt = [];
  heardAt = Date.now();
  /** A picture could not be decoded, or another receiver has changed it, so the later updates would not fit. */
  isBroken = false;
  hasShown = false;
  /** Of the last scene, for the next request. */
  sceneId = "";
  /** @type {any} The greeting and the scene's fields. */
  fields = {};
  /** @type {ReturnType<typeof decodePatch>[]} */
  patches = [];

  isAlive = () => !this.isBroken && Date.now() - this.heardAt < TIME_TO_GIVE_UP;

  /**
   * @param {string} message
   * @param {() => void} confirm Called when an update is on the screen.
   */
  take(message, confirm = () => {}) {
    const {event_type: type, event} = JSON.parse(message);
    this.heardAt = Date.now();
    Object.assign(model, {heardAt: this.heardAt, isCutOff: false});
    if (type === "hello" || type === "pong") noteTick(event.tick, this.askedAt.shift());
    if (type === "hello") Object.assign(this.fields, event);
    if (type === "patch") this.patches.push(decodePatch(event));
    if (type === "screen") {
      noteTick((lastScreenTick = event.tick));
      this.sceneId = event.id;
      const patches = Promise.all(this.patches.splice(0));
      applying = applying.then(async () => this.show(event, await patches)).then(confirm, () => void (this.isBroken = true));
    }
    for (const listen of listeners) listen(type, event);
  }

  /**
   * @param {import("./picture.js").Moves & {tick: number, age: number}} changes
   * @param {Parameters<typeof screenAfter>[2]} patches
   */
  show({shift, lines, ...changes}, patches) {
    this.isBroken ||= this.hasShown && lastShownBy !== this;
    if (this.isBroken) return;
    this.hasShown = true;
    lastShownBy = this;
    const status = {...Object.assign(this.fields, changes)};
    update({status, screen: screenAfter(status, {shift, lines}, patches), seenAt: changes.tick - changes.age - daemonAheadBy});
  }
}

/** Resolves when the connection has ended, or has fallen silent. */
async function serveSocket() {
  const {ticket} = await resultOf("api/ws/ticket", {method: "POST"});
  const receiver = new Receiver();
  receiver.askedAt.push(Date.now());
  const own = (socket = new WebSocket(addressOf(`api/ws?follow=picture&acknowledges=1&ticket=${ticket}`).href.replace(/^http/, "ws")));
  own.onmessage = ({data}) => {
    model.hasSocket = true;
    receiver.take(data, () => own.readyState === WebSocket.OPEN && own.send('{"event_type":"seen"}'));
  };
  const closing = new Promise((resolve) => (own.onclose = resolve));
  for (; own.readyState <= WebSocket.OPEN && receiver.isAlive(); await Promise.race([pause(400), closing])) {
    const seemsLate = Date.now() + daemonAheadBy - lastScreenTick > 2200 && receiver.askedAt.length === 0;
    if (!model.hasSocket || !(seemsLate || holders.some((holds) => holds()))) continue;
    receiver.askedAt.push(Date.now());
    sendMessage("ping");
  }
  own.onmessage = null;
  own.close();
}

/** @param {Receiver} receiver It takes each line as it comes, so that a large picture is no silence. */
async function pollOnce(receiver) {
  const stop = new AbortController();
  const watchdog = setInterval(() => receiver.isAlive() || stop.abort(), 500);
  try {
    receiver.askedAt = [Date.now()];
    const response = await call(`api/changes?after=${receiver.sceneId}`, {signal: stop.signal});
    const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = "", piece; (piece = await reader?.read())?.value && !model.hasSocket; ) {
      const lines = (rest + piece?.value).split("\n");
      rest = lines.pop() ?? "";
      for (const line of lines) receiver.take(line);
    }
    await applying;
  } finally {
    clearInterval(watchdog);
    stop.abort();
  }
}

let isPolling = false;

async function pollUntilThereIsASocket() {
  if (isPolling) return;
  isPolling = true;
  for (let receiver = new Receiver(); !model.hasSocket; ) {
    const hasWorked = await pollOnce(receiver).then(() => !receiver.isBroken, () => false);
    if (hasWorked || model.hasSocket) continue;
    update({isCutOff: true});
    await pause(1000);
    receiver = new Receiver();
  }
  isPolling = false;
}

export async function followDaemon() {
  for (let failures = 0; ; ) {
    await serveSocket().catch(() => {});
    // If requests get through and WebSockets do not, a proxy is in the way, and trying often would not help.
    failures = model.hasSocket || !isInTouch() ? 0 : failures + 1;
    update({hasSocket: false});
    for (const listen of listeners) listen("closed", {});
    pollUntilThereIsASocket();
    await pause(Math.min(300 * 2 ** failures + (model.isCutOff ? 700 : 0), 20000));
  }
}
