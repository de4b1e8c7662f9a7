// @ts-check

/**
 * @typedef {{name: string, estimated: boolean, undersampled: boolean}} Mode
 * @typedef {{name: string, state: string, detail: string, mode: Mode | null, history: boolean,
 *            may_control: boolean, relays: {available: boolean, closed: string | null}}} Status
 * @typedef {{id: number, unix_ms: number, reason: string}} Entry
 * @typedef {{file: Blob, bitmap: ImageBitmap, aspect: number}} Picture
 */

/** @type {Record<string, string>} */
const STATES = {"no-device": "No board", "no-signal": "No signal", calibrating: "Locking on", capturing: "Live"};
/** @type {Record<string, string>} */
const QUESTIONS = {
  power: "Press the power button? A running PC may shut down.",
  power_long: "Hold the power button until the PC goes off? Unsaved work is lost.",
  reset: "Press the reset button? The PC restarts at once, and unsaved work is lost.",
};
/** @type {Record<string, string>} */
const REASONS = {
  changed: "New screen",
  "signal-lost": "Before the signal was lost",
  "board-lost": "Before the board was lost",
  "mode-change": "Before a change of mode",
  "press-power": "Before a power press",
  "press-reset": "Before a reset",
  stop: "Before the service stopped",
};

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page lacks #${id}`);
  return found;
}

const part = (/** @type {string} */ id) => element(id, HTMLElement);
const pause = (/** @type {number} */ milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const canvas = element("screen", HTMLCanvasElement);

/** @type {Picture | null} */
let livePicture = null;
/** @type {Picture | null} */
let pastPicture = null;
/** @type {Promise<void> | null} */
let asking = null;

/**
 * Shows a dialog, and resolves to the value of the button that closed it.
 * @param {string} id
 */
function ask(id) {
  const dialog = element(id, HTMLDialogElement);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), {once: true}));
}

async function askForToken() {
  if (sessionStorage.getItem("token")) part("token-label").textContent = "That token is wrong. Try again.";
  await ask("login");
  const input = element("token", HTMLInputElement);
  if (input.validity.valid) sessionStorage.setItem("token", input.value.trim());
  asking = null;
}

/**
 * @param {string} route
 * @param {string} method
 * @returns {Promise<Response>}
 */
async function call(route, method = "GET") {
  const token = sessionStorage.getItem("token");
  const headers = new Headers({"X-Requested-With": "vgaC"});
  if (token) headers.set("Authorization", `Bearer ${token}`);
  // Relative to the page, so that a proxy may serve it from a sub-path.
  const response = await fetch(new URL(route, location.origin + location.pathname).href, {method, headers});
  if (response.status === 401) {
    if (token === sessionStorage.getItem("token")) await (asking ??= askForToken());
    // A press is never sent twice on the user's behalf.
    if (method === "GET") return call(route);
  }
  if (!response.ok) throw new Error((await response.json()).result.error_msg);
  return response;
}

/** @param {Response} response @returns {Promise<Picture>} */
async function pictureIn(response) {
  const file = await response.blob();
  const bitmap = await createImageBitmap(file);
  const classic = [640, 720].includes(bitmap.width) && bitmap.height <= 480;
  const aspect = Number(response.headers.get("X-Picture-Aspect")) || (classic ? 4 / 3 : bitmap.width / bitmap.height);
  return {file, bitmap, aspect};
}

const enlarged = document.createElement("canvas");

/** Whole multiples first, then a slight smooth shrink: strokes stay sharp and even at any size. */
function draw() {
  const picture = pastPicture ?? livePicture;
  const [first, second] = [enlarged.getContext("2d"), canvas.getContext("2d")];
  if (!picture || !first || !second) return;
  const width = Math.max(1, Math.min(part("stage").clientWidth, part("stage").clientHeight * picture.aspect));
  canvas.style.width = `${width}px`;
  canvas.style.height = `${width / picture.aspect}px`;
  const density = Math.min(devicePixelRatio * (window.visualViewport?.scale ?? 1), 4096 / width);
  canvas.width = Math.ceil(width * density);
  canvas.height = Math.ceil((width * density) / picture.aspect);
  enlarged.width = picture.bitmap.width * Math.ceil(canvas.width / picture.bitmap.width);
  enlarged.height = picture.bitmap.height * Math.ceil(canvas.height / picture.bitmap.height);
  first.imageSmoothingEnabled = false;
  first.drawImage(picture.bitmap, 0, 0, enlarged.width, enlarged.height);
  second.drawImage(enlarged, 0, 0, canvas.width, canvas.height);
}

/** @param {string} text */
function tell(text) {
  part("notice").textContent = text;
  part("notice").hidden = !text;
}

/** @param {unknown} failure */
const tellOf = (failure) => tell(failure instanceof Error ? failure.message : String(failure));

async function followScreen() {
  for (let number = "0"; ; ) {
    try {
      const response = await call(`api/screen.png?after=${number}`);
      const picture = await pictureIn(response);
      number = response.headers.get("X-Picture-Number") ?? "0";
      livePicture?.bitmap.close();
      livePicture = picture;
      canvas.classList.remove("stale");
      draw();
    } catch {
      canvas.classList.add("stale");
      number = "0";
      await pause(1000);
    }
  }
}

/** @param {Status | null} status Null if the service does not answer. */
function showStatus(status) {
  const mode = status?.mode;
  document.title = part("name").textContent = status?.name || "vgaC";
  part("state").textContent = status ? STATES[status.state] : "No connection";
  part("state").dataset.state = status?.state ?? "";
  const notes = [mode?.name, mode?.estimated && "estimated", mode?.undersampled && "undersampled", mode && status?.detail];
  part("mode").textContent = notes.filter(Boolean).join(", ");
  if (status) part("history").hidden = !status.history;
  if (!status) canvas.classList.add("stale");
  const obstacle = !status ? "The service does not answer."
    : !status.may_control ? "View-only: set token-file to press buttons from here."
    : !status.relays.available ? "No board with relays is connected."
    : status.relays.closed ? "A press is under way." : "";
  for (const id of Object.keys(QUESTIONS)) Object.assign(element(id, HTMLButtonElement), {disabled: !!obstacle, title: obstacle});
}

async function followStatus() {
  for (;; await pause(500)) {
    // A connection that has gone silent must not leave the last picture looking live.
    const silence = setTimeout(() => asking || showStatus(null), 4000);
    showStatus(await call("api/status").then((response) => response.json()).catch(() => null));
    clearTimeout(silence);
  }
}

/** @param {string} button */
async function press(button) {
  part("question").textContent = QUESTIONS[button];
  if ((await ask("confirm")) !== "yes") return;
  tell("Pressing…");
  const {result} = await (await call(`api/atx/click?button=${button}&wait=1`, "POST")).json();
  tell(`The button was held for ${result.held_seconds.toFixed(1)} s.`);
}

/** @param {Entry | null} entry */
async function showPast(entry) {
  pastPicture = entry && (await pictureIn(await call(`api/history/screen.png?id=${entry.id}`)));
  part("past").hidden = !entry;
  if (entry) part("past-time").textContent = `This is the screen of ${new Date(entry.unix_ms).toLocaleString()}.`;
  for (const item of Array.from(part("entries").children)) item.setAttribute("aria-current", String(item.id === `entry-${entry?.id}`));
  draw();
}

async function toggleHistory() {
  const list = part("entries");
  list.hidden = !list.hidden;
  if (list.hidden) return showPast(null);
  /** @type {Entry[]} */
  const entries = (await (await call("api/history")).json()).result.entries;
  list.textContent = entries.length ? "" : "No past screens yet.";
  for (const entry of entries.reverse()) {
    const item = Object.assign(document.createElement("button"), {id: `entry-${entry.id}`, textContent: new Date(entry.unix_ms).toLocaleString()});
    item.append(Object.assign(document.createElement("small"), {textContent: REASONS[entry.reason] ?? entry.reason}));
    item.onclick = () => showPast(entry).catch(tellOf);
    list.append(item);
  }
}

function saveSnapshot() {
  const picture = pastPicture ?? livePicture;
  if (!picture) return;
  const href = URL.createObjectURL(picture.file);
  Object.assign(document.createElement("a"), {href, download: `vgac-${new Date().toISOString().replace(/:/g, "")}.png`}).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}

for (const button of Object.keys(QUESTIONS)) part(button).onclick = () => press(button).catch(tellOf);
part("snapshot").onclick = saveSnapshot;
part("fullscreen").onclick = () => part("stage").requestFullscreen().catch(tellOf);
part("history").onclick = () => toggleHistory().catch(tellOf);
part("live").onclick = () => showPast(null);
part("notice").onclick = () => tell("");
new ResizeObserver(draw).observe(part("stage"));
window.visualViewport?.addEventListener("resize", draw);
followStatus();
followScreen();
