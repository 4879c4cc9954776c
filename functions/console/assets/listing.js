// One of the API's paged lists, as a table.

import { get } from "./api.js";
import { button, empty, later, link, row, table } from "./dom.js";
import { money } from "./money.js";

/** @typedef {import("./dom.js").Column} Column */

/** @type {(heading: string, field: string) => Column} */
export const text = (heading, field) => [heading, (item) => item[field]];

/** @type {(heading: string, field: string) => Column} */
export const tight = (heading, field) => [heading, (item) => item[field], "tight"];

/** @type {(heading: string, field: string) => Column} */
export const amount = (heading, field) => [heading, (item) => item[field] && money(item[field]), "number"];

/** @type {Column} */
export const account = ["Account", ({ accountNo }) => accountNo && link(accountNo, `#/accounts/${accountNo}`)];

/** @type {(path: string, columns: Column[], nothing: string, size?: number) => HTMLElement} */
export const listing = (path, columns, nothing, size = 20) =>
  later(async () => {
    let page = await get(`${path}?$top=${size}`);
    if (!page.items.length && !page.view.next) return empty(nothing);
    const shown = table(columns, page.items);
    const showMore = async () => {
      page = await get(page.view.next);
      shown.querySelector("tbody")?.append(...page.items.map((/** @type {any} */ item) => row(columns, item)));
      more.hidden = !page.view.next;
    };
    const more = Object.assign(button("Show more", showMore, "more"), { hidden: !page.view.next });
    return [shown, more];
  });
