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

/** @type {(method: string, path: string, body?: unknown, more?: Record<string, string>) => Promise<Response>} */
async function exchange(method, path, body, more) {
  const headers = new Headers(more);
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
export const call = async (method, path, body, key) =>
  parse(await (await exchange(method, path, body, key ? { "Idempotency-Key": key } : {})).text());

/** @type {(path: string) => Promise<any>} */
export const get = (path) => call("GET", path);

/** @type {(content: Blob, name: string) => void} */
function save(content, name) {
  const href = URL.createObjectURL(content);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** @type {(path: string, name: string) => Promise<void>} */
export const download = async (path, name) => save(await (await exchange("GET", path)).blob(), name);

/**
 * All the pages as one file, under the first one's header.
 * @type {(path: string, name: string) => Promise<void>}
 */
export async function downloadSheet(path, name) {
  const pages = ["\ufeff"];
  for (let next = path; next;) {
    const response = await exchange("GET", next, undefined, { Accept: "text/csv" });
    const text = await response.text();
    pages.push(pages.length > 1 ? text.slice(text.indexOf("\n") + 1) : text);
    next = response.headers.get("Link")?.match(/<(.*)>/)?.[1] ?? "";
  }
  save(new Blob(pages, { type: "text/csv" }), name);
}

/**
 * All that is held about a customer, as one file. It returns false while that is still being gathered.
 * @type {(customer: string, name: string) => Promise<boolean>}
 */
export async function downloadData(customer, name) {
  const { next: rest, ...all } = await (await exchange("GET", `${customer}/export`)).json();
  if (!all.records) return false;
  for (let next = rest; next;) {
    const part = await (await exchange("GET", next)).json();
    Object.entries(part.records).forEach(([list, records]) => (all.records[list] = [...(all.records[list] ?? []), ...records]));
    next = part.next;
  }
  save(new Blob([JSON.stringify(all, null, 2)], { type: "application/json" }), name);
  return true;
}

/**
 * The link of a customer who may have no account. What a gateway would take for more of the path is written in Base64.
 * @type {(number: string) => string}
 */
export function customerLink(number) {
  const wrapped = () =>
    btoa(String.fromCharCode(...new TextEncoder().encode(number))).replace(/[+/=]/g, (one) => ({ "+": "-", "/": "_" })[one] ?? "");
  return `/ledger/customers/v1/${session.ledger}/customer/${/[/\\#?%]|^\.\.?$|^~~/.test(number) ? `~~${wrapped()}` : encodeURIComponent(number)}`;
}

/**
 * An instant in the ledger's time zone.
 * @type {(instant: string | null) => string}
 */
export const when = (instant) =>
  instant ? new Date(instant).toLocaleString("sv-SE", { timeZone: session.timeZone, dateStyle: "short", timeStyle: "short" }) : "";
