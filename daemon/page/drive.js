// The dialog of the virtual drive.
import {resultOf, upload} from "./api.js";
import {insertedInWords, model, painters} from "./model.js";
import {Refusal, inWords, notify} from "./notices.js";
import {ask, confirmPress, element, part, pause, sentence, setText} from "./parts.js";
import {sha256Of} from "./sha256.js";

const imageFile = element("image-file", HTMLInputElement);
const mediumChoice = element("medium", HTMLSelectElement);
/** By so much of an image's start the daemon tells what it is. */
const IMAGE_HEAD = 1 << 16;

/** @type {AbortController | null} Of our own upload, while that is under way. */
let uploading = null;

const sizeInWords = (/** @type {number} */ bytes) =>
  bytes < 2 ** 30 ? `${(bytes / 2 ** 20).toFixed(1)} MiB` : `${(bytes / 2 ** 30).toFixed(2)} GiB`;
const imageQuery = (/** @type {string} */ name) => `image=${encodeURIComponent(name)}${mediumChoice.value}`;

/** @param {() => Promise<string>} work It resolves to what the user is told. */
async function workTheDrive(work) {
  setText("drive-note", "");
  const note = await work().catch((failure) => inWords(failure, "The connection was lost, so that may not have been done."));
  await listImages().catch(() => {});
  setText("drive-note", note);
  // An upload goes on behind a closed dialog, and its end may come while the user is away.
  if (note && !element("drive-dialog", HTMLDialogElement).open) notify(`Drive: ${note}`, () => true);
}

const warningIn = (/** @type {{warning?: string}} */ {warning}) => (warning ? ` ${sentence(warning)}` : "");

/** @param {string} name */
async function insertImage(name) {
  const result = await resultOf(`api/msd/insert?${imageQuery(name)}`, {method: "POST", seconds: 60});
  return `Inserted.${result.needs_restart ? " A PC that is running sees it rightly only after a restart." : ""}${warningIn(result)}`;
}

/** @param {string} name */
async function removeImage(name) {
  if (!(await confirmPress(`Remove ${name} from the KVM host?`, "Remove it"))) return "";
  await resultOf(`api/msd/remove?${imageQuery(name)}`, {method: "POST"});
  return "Removed.";
}

const NOTHING_KEPT = "The upload was stopped, and nothing of it was kept.";
const storedTooSoon = (/** @type {string} */ name) => `Stop came too late: ${name} is stored, but it was not inserted.`;

/**
 * The last bytes may have arrived although the page has hung up, and only the daemon knows.
 * @param {string} name
 * @param {string} sum
 */
async function outcomeOfStopping(name, sum) {
  for (;; await pause(250)) {
    const {storage} = await resultOf("api/msd", {seconds: 60});
    if (storage.uploading?.name !== name) return storage.images[name]?.sha256 === sum ? storedTooSoon(name) : NOTHING_KEPT;
  }
}

/**
 * @param {File} file
 * @param {string} query It names the image and its sum, and may let it replace another.
 * @param {AbortSignal} signal
 * @param {string} sum
 */
async function storeAndInsert(file, query, signal, sum) {
  const offer = await resultOf(`api/msd/offer?${query}&size=${file.size}`, {method: "POST", body: file.slice(0, IMAGE_HEAD), seconds: 60});
  if (signal.aborted) return NOTHING_KEPT;
  if (offer.stored_as) return `That image was there already. ${await insertImage(offer.stored_as)}`;
  try {
    await upload(`api/msd/write?${query}`, file, (done) => showProgress("Sending", done, file), signal);
  } catch (failure) {
    if (signal.aborted && !(failure instanceof Refusal)) return outcomeOfStopping(file.name, sum);
    throw failure;
  }
  return signal.aborted ? storedTooSoon(file.name) : insertImage(file.name);
}

/**
 * @param {string} doing
 * @param {number} done
 * @param {File} file
 */
function showProgress(doing, done, {size}) {
  setText("upload-count", `${doing}: ${sizeInWords(done)} of ${sizeInWords(size)}`);
  Object.assign(element("upload-progress", HTMLProgressElement), {max: size, value: done});
}

/**
 * @param {File} file
 * @param {AbortSignal} signal
 */
async function sendImage(file, signal) {
  const sum = await sha256Of(file, (done) => {
    showProgress("Reading", done, file);
    if (signal.aborted) throw new Error();
  }).catch(() => "");
  if (!sum) return signal.aborted ? NOTHING_KEPT : "The file cannot be read; choose it again.";
  const query = `${imageQuery(file.name)}&sha256=${sum}`;
  return storeAndInsert(file, query, signal, sum).catch(async (failure) => {
    if (!(failure instanceof Refusal) || failure.kind !== "MsdImageExistsError") throw failure;
    const question = `A different image is stored as ${file.name}. Replace it? That image is then lost.`;
    return (await confirmPress(question, "Replace it")) ? storeAndInsert(file, `${query}&replace=1`, signal, sum)
      : "The stored image was kept. To have both, give this one another name.";
  });
}

async function uploadChosenFile() {
  const file = imageFile.files?.[0];
  if (!file) return "";
  uploading = new AbortController();
  try {
    return await sendImage(file, uploading.signal);
  } finally {
    uploading = null;
    imageFile.value = "";
  }
}

async function listImages() {
  const {storage} = await resultOf("api/msd");
  const rows = Object.entries(storage.images).map(([name, {size}]) => {
    const button = (/** @type {string} */ textContent, /** @type {(name: string) => Promise<string>} */ action) =>
      Object.assign(document.createElement("button"), {textContent, type: "button", onclick: () => workTheDrive(() => action(name))});
    const row = document.createElement("li");
    row.append(Object.assign(document.createElement("span"), {textContent: `${name} (${sizeInWords(size)})`}),
               button("Insert", insertImage), button("Remove", removeImage));
    return row;
  });
  part("images").replaceChildren(...rows);
  setText("image-room", `There is room for ${sizeInWords(storage.parts[""].free)} more.`);
}

painters.push(() => {
  const drive = model.status?.drive;
  part("show-drive").hidden = !model.status?.keyboard || !drive;
  if (!drive) return;
  setText("show-drive", drive.inserted ? `Drive: ${drive.inserted.medium} in` : "Drive");
  const limit = model.status?.may_type ? "" : `You cannot change it: ${model.status?.access_limit}.`;
  const content = drive.inserted ? `The drive holds ${insertedInWords(drive.inserted)}.` : "The drive is empty.";
  setText("drive-state", drive.problem ? sentence(drive.problem) : `${content} ${limit}`);
  element("drive-controls", HTMLFieldSetElement).disabled = !!(drive.problem || limit || uploading);
  element("eject", HTMLButtonElement).disabled = !drive.inserted;
  part("upload-bar").hidden = !uploading;
});

part("show-drive").onclick = () => {
  ask("drive-dialog");
  if (!uploading) workTheDrive(async () => "");
};
part("eject").onclick = () =>
  workTheDrive(() => resultOf("api/msd/set_connected?connected=0", {method: "POST", seconds: 60}).then((result) => `Ejected.${warningIn(result)}`));
part("stop-upload").onclick = () => uploading?.abort();
imageFile.onchange = () => workTheDrive(uploadChosenFile);
addEventListener("beforeunload", (event) => uploading && event.preventDefault());
