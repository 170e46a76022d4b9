// Requests to the server, each with the token.

import { el } from "./dom.js";

/** Browsers refuse to carry more than 64 kB in all past the closing of a tab, and two saves may be under way. */
const MOST_BYTES_KEPT_ALIVE = 32_000;
const GONE = "The server does not answer. Start flpgen serve again, and open the address that it prints.";

/** The status is 0 if there was no answer. */
export class ApiError extends Error {
  /** @param {string} message @param {number} status */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

const given = new URL(location.href).searchParams.get("token");
try {
  // The token leaves the address, where onlookers and bookmarks would see it.
  if (given) localStorage.setItem("token", given);
  history.replaceState(null, "", location.pathname + location.hash);
} catch {
  // With no storage it stays there, so that a reload works.
}

/** The newest for this port, so that a tab which outlived its server can save to the next one. */
const token = () => (location.search ? given : localStorage.getItem("token"));

/** Whether a PUT of this body goes on after its tab is closed. @param {unknown} body */
export function outlivesTab(body) {
  return new Blob([JSON.stringify(body)]).size < MOST_BYTES_KEPT_ALIVE;
}

/** @param {string} method @param {string} path @param {unknown} [body] */
async function send(method, path, body) {
  const response = await fetch(path, {
    method,
    headers: { Authorization: `Bearer ${token()}`, "Content-Type": "application/json" },
    body: body === undefined ? undefined : JSON.stringify(body),
    keepalive: method === "PUT" && outlivesTab(body),
  }).catch(() => {
    throw new ApiError(GONE, 0);
  });
  if (response.ok) return response;
  const failure = await response.json().catch(() => ({}));
  throw new ApiError(failure.error ?? `The server failed with status ${response.status}.`, response.status);
}

/**
 * @param {string} method
 * @param {string} path
 * @param {unknown} [body]
 * @returns {Promise<any>}
 */
export async function request(method, path, body) {
  return (await send(method, path, body)).json();
}

/** Save the answer as a file, under the name that the server gives. @param {string} path @param {unknown} body */
export async function download(path, body) {
  const response = await send("POST", path, body);
  const href = URL.createObjectURL(await response.blob());
  el("a", { href, download: decodeURIComponent(response.headers.get("X-Filename") ?? "flpgen") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {unknown} error */
export const statusOf = (error) => (error instanceof ApiError ? error.status : undefined);

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
