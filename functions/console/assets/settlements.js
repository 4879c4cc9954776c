// What sellers and the charity are owed, and paying them.

import { call, downloadSheet, get, session, when } from "./api.js";
import { ask } from "./dialog.js";
import { badge, box, button, figure, h, heading, link, panel, refresh, table } from "./dom.js";
import { amount, listing, text, tight } from "./listing.js";
import { minorUnits, money } from "./money.js";

/** @typedef {import("./dom.js").Column} Column */

/** @type {Record<string, string>} */
const OTHERS = { charity: "Donations", loans: "Loans of the installments API" };

/** @type {(payee: any) => string} */
const lastPart = (payee) => payee["@id"].split("/").pop();

/** @type {(payee: any) => string} */
const nameOf = (payee) => (payee.sellerNumber ? (payee.name ?? `Seller ${payee.sellerNumber}`) : OTHERS[lastPart(payee)]);

/** @type {(payee: any, sums: any) => string} */
function inWords(payee, { amount, entryCount, total, broughtForward, carriedForward, throughDate }) {
  const earlier = minorUnits(broughtForward) ? `, and ${money(broughtForward)} is brought forward` : "";
  const entries = `${entryCount === "1" ? "One entry" : `${entryCount} entries`} through ${throughDate}: ${money(total)}${earlier}.`;
  if (minorUnits(amount) < 0n) return `Record that ${nameOf(payee)} has paid back ${money(amount.slice(1))}?\n\n${entries}`;
  if (!minorUnits(amount)) return `Pay nothing, and carry ${money(carriedForward)} forward?\n\n${entries}`;
  return `Record a payment of ${money(amount)} for ${nameOf(payee)}? You make the transfer at the bank.\n\n${entries}`;
}

/** @type {(payee: any, repaid?: boolean) => void} */
const settle = (payee, repaid = false) =>
  ask({
    title: repaid ? "Record a repayment" : `Settle: ${nameOf(payee)}`,
    fields: [
      { name: "throughDate", label: "Booked through", type: "date", value: session.today },
      { name: "reference", label: "Reference", optional: true },
    ],
    question: async (values) => inWords(payee, await call("POST", `${payee.settlements}?preview=true`, { ...values, repaid })),
    send: (values, key) => call("POST", payee.settlements, { ...values, repaid }, key),
    done: "The settlement is recorded.",
    // A purchase can have come since the question, so what to transfer is read from the settlement itself.
    after: () => (location.hash === placeOf(payee) ? refresh() : location.assign(placeOf(payee))),
  });

/** @type {(payee: any) => string} */
const placeOf = (payee) => `#/settlements/${payee.sellerNumber ? "seller-" : ""}${lastPart(payee)}`;

/** @type {(payee: any, className?: string) => HTMLElement | false} */
const settleButton = (payee, className) => payee.unsettledEntries !== "0" && button("Settle", () => settle(payee), className);

/** @type {Column[]} */
const PAYEES = [
  ["Name", (one) => [link(nameOf(one), placeOf(one)), " ", one.former && badge("removed")]],
  ["Entries", (one) => one.unsettledEntries, "number"],
  amount("Owed", "balance"),
  ["", (one) => settleButton(one), "number"],
];

/** @type {Column[]} */
const SETTLEMENTS = [
  tight("No.", "settlementNo"),
  ["Made", (one) => [when(one.madeAt), h("br"), h("small", {}, one.madeBy)], "tight"],
  tight("Through", "throughDate"),
  text("Reference", "reference"),
  ["Entries", (one) => one.entryCount, "number"],
  amount("Their total", "total"),
  amount("Paid", "amount"),
  amount("Carried forward", "carriedForward"),
  ["", (one) => button("CSV", () => downloadSheet(one["@id"], `settlement-${one.settlementNo}.csv`)), "number"],
];

/** @type {(place: string) => Promise<HTMLElement[]>} */
async function payeePage(place) {
  const payee = await get(`${session.base}/${place in OTHERS ? place : `sellers/${place.replace("seller-", "")}`}`);
  const owes = minorUnits(payee.balance) < 0n;
  return [
    heading(nameOf(payee), owes && button("Record a repayment", () => settle(payee, true)), settleButton(payee, "primary")),
    box("figures", figure("Owed", money(payee.balance), owes ? "paid too much" : `${payee.unsettledEntries} entries to settle`)),
    panel("Settlements", listing(payee.settlements, SETTLEMENTS, "Nothing has been settled.")),
  ];
}

/** @type {(place: string) => Promise<HTMLElement[]>} */
export async function settlementsPage(place) {
  if (place) return payeePage(place);
  const [{ unattributed }, ...others] = await Promise.all(
    ["sellers?$top=1", ...Object.keys(OTHERS)].map((rest) => get(`${session.base}/${rest}`)),
  );
  const warning = `${money(unattributed)} is for sales by a seller who is not in the settings. Add that seller again, and it shows here.`;
  return [
    heading("Settlements"),
    ...(minorUnits(unattributed) ? [h("p", { className: "problem" }, warning)] : []),
    panel("Sellers", listing(`${session.base}/sellers`, [tight("Number", "sellerNumber"), ...PAYEES], "The ledger has no sellers.")),
    panel("Others", table(PAYEES, others)),
  ];
}
