// One of the API's paged lists, as a table.

import { get, session } from "./api.js";
import { button, empty, h, labels, later, link, row, table } from "./dom.js";
import { money } from "./money.js";

/** @typedef {import("./dom.js").Column} Column */

/** @type {(heading: string, field: string) => Column} */
export const text = (heading, field) => [heading, (item) => item[field]];

/** @type {(heading: string, field: string) => Column} */
export const tight = (heading, field) => [heading, (item) => item[field], "tight"];

/** @type {(heading: string, field: string) => Column} */
export const amount = (heading, field) => [heading, (item) => item[field] && money(item[field]), "number"];

/** @type {Map<string, Promise<string>>} */
const names = new Map();
addEventListener("refresh", () => names.clear());

// Where a list does not say whose an account is, that is asked for once its row can be seen.
const onceSeen = new IntersectionObserver((seen) => {
  for (const place of seen.filter((one) => one.isIntersecting).map((one) => /** @type {HTMLElement} */ (one.target))) {
    const number = String(place.dataset.account);
    const ask = () => get(`${session.base}/accounts/${number}`).then((one) => one.customerName ?? one.customerNo);
    onceSeen.unobserve(place);
    if (!names.has(number))
      names.set(
        number,
        ask().catch(() => ""),
      );
    names.get(number)?.then((name) => place.append(name));
  }
});

/** @type {(item: any) => HTMLElement} */
export function owner({ accountNo, customerName, customerNo }) {
  const place = h("span", { className: "owner" }, customerName === undefined ? "" : (customerName ?? customerNo));
  place.dataset.account = accountNo;
  if (customerName === undefined) onceSeen.observe(place);
  return place;
}

/** @type {Column} */
export const account = ["Account", (item) => item.accountNo && [link(item.accountNo, `#/accounts/${item.accountNo}`), " ", owner(item)]];

/** @typedef {() => Promise<{ items: any[], hasMore: boolean }>} NextPage */

/**
 * The items go into the frame, or into its table if it has one.
 * @type {(nextPage: NextPage, frame: () => HTMLElement, draw: (item: any) => HTMLElement, nothing: string) => HTMLElement}
 */
export const inPages = (nextPage, frame, draw, nothing) =>
  later(async () => {
    const shown = frame();
    const showMore = async () => {
      const { items, hasMore } = await nextPage();
      (shown.querySelector("tbody") ?? shown).append(...items.map((item) => draw(item)));
      more.hidden = !hasMore;
      return items.length;
    };
    const more = button(labels.more, showMore, "more");
    return (await showMore()) ? [shown, more] : empty(nothing);
  });

/** @type {(nextPage: NextPage, columns: Column[], nothing: string) => HTMLElement} */
export function paged(nextPage, columns, nothing) {
  const frame = () => table(columns, []);
  return inPages(nextPage, frame, (item) => row(columns, item), nothing);
}

/**
 * A page can be empty and still have a next.
 * @type {(path: string, size: number) => NextPage}
 */
export function pagesOf(path, size) {
  let next = `${path}${path.includes("?") ? "&" : "?"}$top=${size}`;
  return async () => {
    for (;;) {
      const { items, view } = await get(next);
      next = view.next;
      if (items.length || !next) return { items, hasMore: Boolean(next) };
    }
  };
}

/** @type {(path: string, columns: Column[], nothing: string, size?: number) => HTMLElement} */
export const listing = (path, columns, nothing, size = 20) => paged(pagesOf(path, size), columns, nothing);
