// The picture, and its text: laid over it to be selected, and spoken by screen readers.
import {call, pictureIn} from "./api.js";
import {isLive, model, painters, tellOf, update} from "./model.js";
import {ask, element, part, pause, setText} from "./parts.js";

const canvas = element("screen", HTMLCanvasElement);
const enlarged = document.createElement("canvas");
/** Room for the frame that shows the focus, or that the picture is not live. */
const MARGIN = 12;

const shownPicture = () => model.past?.picture ?? model.picture;

/** Whole multiples first, then a slight smooth shrink: strokes stay sharp and even at any size. */
function draw() {
  const picture = shownPicture();
  const [first, second] = [enlarged.getContext("2d"), canvas.getContext("2d")];
  if (!picture || !first || !second) return;
  const room = part("room");
  const width = Math.max(1, Math.min(room.clientWidth - MARGIN, (room.clientHeight - MARGIN) * picture.aspect));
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
  layText();
}

export function hasSelectedText() {
  const selection = getSelection();
  return !!selection && !selection.isCollapsed && part("screen-text").contains(selection.anchorNode);
}

/** Stretches invisible text so that each character lies on its picture. */
function layText() {
  const layer = part("screen-text");
  const {picture, text: {text, grid}} = model;
  layer.hidden = !grid || !picture || !!model.past;
  if (!grid || !picture || layer.hidden) return;
  // The user is about to copy it.
  if (!hasSelectedText()) setText("screen-text", text);
  const across = canvas.clientWidth / picture.bitmap.width;
  const down = canvas.clientHeight / picture.bitmap.height;
  const style = {left: `${grid.left * across}px`, top: `${grid.top * down}px`, width: `${grid.columns}ch`, height: `${grid.rows * 20}px`};
  Object.assign(layer.style, style);
  const widthScale = (grid.columns * grid.cell_width * across) / layer.offsetWidth;
  layer.style.transform = `scale(${widthScale}, ${(grid.cell_height * down) / 20})`;
}

let spokenLines = new Set();

function speakNewLines() {
  const lines = model.text.text.split("\n").map((line) => line.replace(/[\u2500-\u259f\s]+/g, " ").trim());
  const news = lines.filter((line) => line && !line.includes("\ufffd") && !spokenLines.has(line));
  spokenLines = new Set(lines);
  const log = part("spoken");
  log.append(...news.map((line) => Object.assign(document.createElement("p"), {textContent: line})));
  while (log.childElementCount > 200) log.firstElementChild?.remove();
}

export async function followPicture() {
  for (let after = 0; ; ) {
    try {
      // The daemon answers within five seconds, even if nothing changes.
      const picture = await pictureIn(await call(`api/screen.png?after=${after}`, {seconds: 12}));
      const old = model.picture;
      update({picture, pictureAt: Date.now()});
      old?.bitmap.close();
      after = picture.number;
    } catch {
      after = 0;
      await pause(500);
    }
  }
}

function saveSnapshot() {
  const picture = shownPicture();
  if (!picture) return;
  const age = 1000 * (model.status?.picture_age_seconds ?? 0);
  const time = new Date(model.past?.entry.unix_ms ?? (isLive() ? Date.now() : Math.min(model.pictureAt, model.statusAt - age)));
  const href = URL.createObjectURL(picture.file);
  Object.assign(document.createElement("a"), {href, download: `vgac-${time.toISOString().replace(/:/g, "")}.png`}).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}

async function showText() {
  const route = model.past ? `api/history/screen.txt?id=${model.past.entry.id}` : "api/screen.txt";
  const field = element("plain-text", HTMLTextAreaElement);
  field.value = await (await call(route)).text();
  ask("text-dialog");
  field.select();
}

/** @type {ReturnType<typeof shownPicture>} */
let drawnPicture = null;
let laidText = model.text;

painters.push(() => {
  canvas.classList.toggle("stale", !isLive() && !model.past);
  if (drawnPicture !== shownPicture()) draw();
  drawnPicture = shownPicture();
  if (laidText === model.text) return;
  laidText = model.text;
  layText();
  speakNewLines();
});

part("snapshot").onclick = saveSnapshot;
part("show-text").onclick = () => showText().catch(tellOf);
part("fullscreen").hidden = !document.fullscreenEnabled || !part("stage").requestFullscreen;
part("fullscreen").onclick = () => part("stage").requestFullscreen().then(() => part("monitor").focus(), tellOf);
new ResizeObserver(draw).observe(part("room"));
window.visualViewport?.addEventListener("resize", draw);
