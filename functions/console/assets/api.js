// Calls to the public API, with the user's own token.

import { h, words } from "./dom.js";

/** `/console` or `/my`. Each has a sign-in of its own. */
export const SITE = `/${location.pathname.split("/")[1]}`;

const TOKEN = SITE === "/my" ? "customer-token" : "token";

export const token = {
  get: () => sessionStorage.getItem(TOKEN),
  /** @param {string | null} value */
  set: (value) => (value ? sessionStorage.setItem(TOKEN, value) : sessionStorage.removeItem(TOKEN)),
};

/** Who is signed in, and their ledger. */
export const session = {
  sub: "",
  ledger: "",
  name: "",
  base: "",
  today: "",
  currency: "",
  timeZone: "UTC",
  noticeDays: 0,
  hasBank: false,
  hasSellers: false,
  hasCeilings: false,
};

export class Refused extends Error {
  /**
   * @param {number} status
   * @param {any} problem
   */
  constructor(status, problem) {
    const fields = (problem?.Problems ?? [])
      .flatMap(Object.entries)
      .map((/** @type {string[]} */ [name, why]) => `${words(name)}: ${why.replace("Invalid value. ", "")}`);
    super(fields.join("\n") || problem?.Detail || problem?.Title || `The server answered ${status}.`);
    this.status = status;
    this.problem = problem;
  }
}

/**
 * Numbers stay the text that they came as, so that no amount is ever a float.
 * @type {(text: string) => any}
 */
const parse = (text) =>
  JSON.parse(text.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (found) => (found[0] === '"' ? found : `"${found}"`)) || "null");

/** @type {(method: string, path: string, body?: unknown, key?: string) => Promise<Response>} */
async function exchange(method, path, body, key) {
  const headers = new Headers(key ? { "Idempotency-Key": key } : {});
  if (token.get()) headers.set("Authorization", `Bearer ${token.get()}`);
  if (body) headers.set("Content-Type", body instanceof Blob ? "application/octet-stream" : "application/json");
  const response = await fetch(path, { method, headers, body: body instanceof Blob ? body : JSON.stringify(body) }).catch(() => {
    throw new Error("The server cannot be reached. It is safe to try again.");
  });
  if (response.ok) return response;
  const refused = new Refused(response.status, await response.json().catch(() => null));
  if (response.status === 401 && token.get()) {
    token.set(null);
    dispatchEvent(new CustomEvent("signed-out", { detail: `${refused.message}. Sign in again.` }));
  }
  throw refused;
}

/** @type {(method: string, path: string, body?: unknown, key?: string) => Promise<any>} */
export const call = async (method, path, body, key) => parse(await (await exchange(method, path, body, key)).text());

/** @type {(path: string) => Promise<any>} */
export const get = (path) => call("GET", path);

/** @type {(path: string, name: string) => Promise<void>} */
export async function download(path, name) {
  const href = URL.createObjectURL(await (await exchange("GET", path)).blob());
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/**
 * An instant in the ledger's time zone.
 * @type {(instant: string | null) => string}
 */
export const when = (instant) =>
  instant ? new Date(instant).toLocaleString("sv-SE", { timeZone: session.timeZone, dateStyle: "short", timeStyle: "short" }) : "";
