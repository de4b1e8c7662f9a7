// Requests to the daemon, and the token that they carry.
import {update} from "./model.js";
import {Refusal} from "./notices.js";
import {ask, element, randomName, setText} from "./parts.js";

/** Relative to the page, so that a proxy may serve it from a sub-path. */
export const addressOf = (/** @type {string} */ route) => new URL(route, location.origin + location.pathname);

/** @type {Promise<void> | null} */
let asking = null;

async function askForToken() {
  const input = element("token", HTMLInputElement);
  setText("token-label", sessionStorage.getItem("token") ? "That token is wrong. Try again." : "This screen needs its token.");
  sessionStorage.removeItem("token");
  update({needsToken: true});
  do await ask("login"); while (!input.validity.valid);
  sessionStorage.setItem("token", input.value.trim());
  input.value = "";
  asking = null;
  update({needsToken: false});
}

export async function changeToken() {
  sessionStorage.removeItem("token");
  await (asking ??= askForToken());
  location.reload();
}

/** @param {string | null} token */
function headersWith(token) {
  const headers = new Headers({"X-Requested-With": "vgaC"});
  if (token) headers.set("Authorization", `Bearer ${token}`);
  return headers;
}

/**
 * @param {string} route
 * @param {{method?: string, seconds?: number, body?: Blob, signal?: AbortSignal}} options The time limit covers the
 *     answer's body too. A signal takes its place.
 * @returns {Promise<Response>}
 */
export async function call(route, {method = "GET", seconds = 15, body, signal} = {}) {
  await asking;
  const token = sessionStorage.getItem("token");
  const headers = headersWith(token);
  // By this the daemon knows a press that the browser has sent twice.
  if (method === "POST") headers.set("Idempotency-Key", randomName());
  const timeout = new AbortController();
  if (!signal) setTimeout(() => timeout.abort(), 1000 * seconds);
  const response = await fetch(addressOf(route).href, {method, headers, body, signal: signal ?? timeout.signal});
  if (response.status === 401 && token === sessionStorage.getItem("token")) asking ??= askForToken();
  if (!response.ok) throw new Refusal((await response.json()).result);
  return response;
}

/** @param {Parameters<typeof call>} request */
export const resultOf = async (...request) => (await (await call(...request)).json()).result;

/**
 * By XMLHttpRequest, since fetch() does not tell how far it has come.
 * @param {string} route
 * @param {Blob} file
 * @param {(sent: number) => void} onProgress
 * @param {AbortSignal} signal It may come too late, and the upload then succeeds.
 * @returns {Promise<void>}
 */
export function upload(route, file, onProgress, signal) {
  const request = new XMLHttpRequest();
  request.open("POST", addressOf(route).href);
  request.responseType = "json";
  headersWith(sessionStorage.getItem("token")).forEach((value, name) => request.setRequestHeader(name, value));
  request.upload.onprogress = ({loaded}) => signal.aborted || onProgress(loaded);
  // Once all of it is on its way, hanging up would only lose the answer.
  let isSent = false;
  request.upload.onload = () => (isSent = true);
  signal.onabort = () => isSent || request.abort();
  const byProxy = "a proxy has refused the upload; raise its limit on the size of a request";
  return new Promise((resolve, reject) => {
    request.onload = () => (request.status === 200 ? resolve() : reject(new Refusal(request.response?.result ?? {error_msg: byProxy})));
    request.onerror = request.onabort = reject;
    signal.aborted ? reject() : request.send(file);
  });
}
