// The trial balance.

import { get, session } from "./api.js";
import { badge, box, fill, h, heading, later, panel, table, words } from "./dom.js";
import { amount } from "./listing.js";

/** @type {import("./dom.js").Column[]} */
const COLUMNS = [
  ["Account", (line) => words(line.account)],
  amount("Debit", "debit"),
  amount("Credit", "credit"),
  amount("Balance", "balance"),
];

/** @type {(date: string) => Promise<HTMLElement>} */
async function trialBalance(date) {
  const { items, currency, totalDebit: debit, totalCredit: credit } = await get(`${session.base}/trial-balance?toDate=${date}`);
  const lines = box("totalled", table(COLUMNS, [...items, { account: "total", debit, credit }]));
  return panel(`Through ${date}, in ${currency.toUpperCase()}`, lines, badge(debit === credit ? "balanced" : "out of balance"));
}

export function booksPage() {
  const [date, place] = [h("input", { type: "date", value: session.today, required: true, ariaLabel: "Through" }), box("")];
  const show = (/** @type {Event | null} */ event = null) => {
    event?.preventDefault();
    fill(
      place,
      later(() => trialBalance(date.value)),
    );
  };
  show();
  return [heading("Trial balance", h("form", { className: "inline", onsubmit: show }, date, h("button", {}, "Show"))), place];
}
