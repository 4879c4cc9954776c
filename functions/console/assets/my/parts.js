// What the customer's pages are made of, beside the console's pieces.

import { download, get } from "../api.js";
import { box, button, h } from "../dom.js";
import { inPages, pagesOf } from "../listing.js";
import { minorUnits } from "../money.js";

/** @typedef {import("../dom.js").Child} Child */

/** From `/ledger/me/v1`. */
export const lender = { name: "", email: "", takesCards: false, takesDirectDebit: false };

/** @type {(amount: string) => boolean} */
export const isPositive = (amount) => minorUnits(amount) > 0n;

/** @type {(text: Child, className?: string) => HTMLElement} */
export const paragraph = (text, className = "") => h("p", { className }, text);

/** @type {(text: string, ...actions: Child[]) => HTMLElement} */
export const notice = (text, ...actions) => box("notice", paragraph(text), actions.some(Boolean) && box("actions", actions));

/** @type {(...buttons: Child[]) => HTMLElement | false} */
export const buttons = (...all) => all.some(Boolean) && box("buttons", all);

/** @type {(what: Child | Child[], amount: Child, note: Child, ...more: Child[]) => HTMLElement} */
export const item = (what, amount, note, ...more) =>
  h("li", {}, h("span", {}, what), h("span", {}, amount), box("", h("small", {}, note), more.some(Boolean) && box("actions", more)));

/** @type {(items: HTMLElement[]) => HTMLElement} */
export const items = (all) => h("ul", { className: "list" }, all);

/** @type {(path: string, draw: (one: any) => HTMLElement, nothing: string) => HTMLElement} */
export const list = (path, draw, nothing) => inPages(pagesOf(path, 20), () => items([]), draw, nothing);

/** @type {(path: string) => Promise<any[]>} */
export const newest = async (path) => (await get(`${path}${path.includes("?") ? "&" : "?"}$top=200`)).items;

/** @type {(label: string, path: string, name: string) => HTMLElement} */
export const pdf = (label, path, name) => button(label, () => download(path, `${name}.pdf`));
