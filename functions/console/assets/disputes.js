// Disputes: opening one from its purchase, and deciding it.

import { session, when } from "./api.js";
import { ask } from "./dialog.js";
import { badge, button, h, heading, panel } from "./dom.js";
import { withEffect } from "./effect.js";
import { account, amount, listing } from "./listing.js";
import { minorUnits, money } from "./money.js";

/** @typedef {import("./dom.js").Column} Column */

/** @type {(account: any, purchase: any) => void} */
export const dispute = (account, purchase) =>
  ask({
    title: "Dispute the purchase",
    fields: [
      { name: "amount", label: "Amount, if not all of it", type: "amount", optional: true },
      { name: "reason", label: "What the customer says, which they see" },
    ],
    ...withEffect(
      `${account["@id"]}/disputes`,
      (values) => ({ ...values, transactionId: purchase.id }),
      () =>
        `Dispute “${purchase.description}” from ${purchase.date}? Until it is decided, what is unpaid of it is not asked for and bears no interest.`,
    ),
    done: "The dispute is open.",
  });

/** @type {(one: any) => void} */
const resolve = (one) =>
  ask({
    title: "Decide the dispute",
    fields: [
      {
        name: "outcome",
        label: "Who is right",
        options: [
          ["customer", "The customer"],
          ["seller", "The seller"],
        ],
      },
      { name: "reason", label: "Reason, which the customer sees" },
    ],
    ...withEffect(
      `${one["@id"]}/resolve`,
      (decision) => decision,
      ({ outcome }) =>
        outcome === "customer"
          ? `Make it as if “${one.description}” had not been bought, at the cost of seller ${one.sellerNumber}?`
          : `Make “${one.description}” owed again, with interest from today?`,
    ),
    done: "The dispute is decided.",
  });

/** @type {Record<string, string>} */
const OUTCOMES = { customer: "upheld", seller: "rejected", refunded: "refunded" };

/** @type {(one: any) => import("./dom.js").Child} */
const refunded = ({ refundedAmount, outcome }) =>
  !outcome && minorUnits(refundedAmount) > 0n && `. The seller has refunded ${money(refundedAmount)}`;

/** @type {Column[]} */
export const DISPUTES = [
  ["Opened", (one) => when(one.openedAt), "tight"],
  ["Purchase", (one) => [one.description, h("br"), h("small", {}, one.reason, refunded(one))]],
  amount("Amount", "amount"),
  ["", (one) => (one.outcome ? badge(OUTCOMES[one.outcome]) : button("Decide", () => resolve(one))), "number"],
];

export const disputesPage = () => [
  heading("Disputes"),
  panel("Open, the oldest first", listing(`${session.base}/disputes`, [account, ...DISPUTES], "No dispute is open.")),
];
