// All that has happened to an account, in one list: its money, its documents, and what people did and why.

import { download, get, when } from "./api.js";
import { lowersDebt } from "./chart.js";
import { button, h, words } from "./dom.js";
import { paged } from "./listing.js";
import { money } from "./money.js";
import { noticeButton } from "./terms.js";

/** @typedef {import("./dom.js").Child} Child */
/** @typedef {{ day: string, at: string, what: string, by?: string, more?: Child }} Happening */

const SIZE = 12;

/** @type {(transaction: any) => Child} */
export const signed = (one) => (lowersDebt(one) ? h("span", { className: "good" }, `+${money(one.amount)}`) : money(`-${one.amount}`));

/** @type {(bill: any) => HTMLElement} */
export const pdfButton = (bill) => button("PDF", () => download(bill.document, `${bill.billType}-${bill.billNo}.pdf`));

/** @type {(at: string) => { day: string, at: string }} */
const moment = (at) => ({ day: when(at).slice(0, 10), at });

/**
 * Each list has the newest day first. A document has no time of day, and goes at the start of its own.
 * @type {Record<string, (item: any) => Happening | false>}
 */
const LISTS = {
  activity: (one) => ({ ...moment(one.at), what: one.description, by: one.by }),
  "term-changes": (one) => one.notice && { ...moment(one.madeAt), what: `Notice of new terms from ${one.from}`, more: noticeButton(one) },
  transactions: (one) => ({ day: one.date, at: one.bookedAt, what: one.description, by: one.bookedBy, more: signed(one) }),
  bills: (one) => ({
    day: one.billDate,
    at: "",
    what: `${words(one.billType)} for ${money(one.billAmount)}, due ${one.dueDate}`,
    more: pdfButton(one),
  }),
};

/** @type {import("./dom.js").Column[]} */
const COLUMNS = [
  ["Date", (one) => one.day, "tight"],
  ["What", (one) => [one.what, one.by && h("small", {}, ` by ${one.by}`)], "prose"],
  ["", (one) => one.more, "number"],
];

/** @type {(account: any) => HTMLElement} */
export function timeline(account) {
  const lists = Object.entries(LISTS).map(([name, read]) => ({
    read,
    /** @type {string | null} */
    next: `${account["@id"]}/${name}?$top=${SIZE}`,
    /** @type {Happening[]} */
    unshown: [],
  }));
  const refill = async (/** @type {(typeof lists)[0]} */ list) => {
    while (!list.unshown.length && list.next) {
      const page = await get(list.next);
      Object.assign(list, { unshown: page.items.map(list.read).filter(Boolean), next: page.view.next });
    }
  };
  const order = (/** @type {Happening} */ { day, at }) => `${day} ${at && new Date(at).toISOString()}`;
  const nextPage = async () => {
    const items = [];
    for (;;) {
      await Promise.all(lists.map(refill));
      const left = lists.filter(({ unshown }) => unshown.length);
      if (!left.length || items.length === SIZE) return { items, hasMore: left.length > 0 };
      items.push(left.reduce((newest, list) => (order(list.unshown[0]) > order(newest.unshown[0]) ? list : newest)).unshown.shift());
    }
  };
  return paged(nextPage, COLUMNS, "Nothing has happened yet.");
}
