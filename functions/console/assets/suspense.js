// Money that waits in suspense, and what a person can do about it.

import { warnOfTwin } from "./actions.js";
import { call, get, session } from "./api.js";
import { describe, earlier, said, sum } from "./bank-rows.js";
import { ask } from "./dialog.js";
import { badge, box, button } from "./dom.js";
import { listing, tight } from "./listing.js";
import { money } from "./money.js";

/** @typedef {import("./dom.js").Column} Column */

/** @type {(accountNo: string) => Promise<{ account: any, whose: string }>} */
async function lookUp(accountNo) {
  const account = await get(`${session.base}/accounts/${encodeURIComponent(accountNo)}`);
  const { name, customerNo } = await get(account.customer);
  return { account, whose: `account ${accountNo}, which belongs to ${name ?? customerNo}` };
}

/** @type {(payment: any, action: string) => (values: Record<string, string>, key: string) => Promise<any>} */
const post = (payment, action) => (values, key) => call("POST", `${payment["@id"]}/${action}`, values, key);

/** @type {(payment: any) => void} */
const assign = (payment) =>
  ask({
    title: "Assign the payment",
    fields: [
      { name: "accountNo", label: "Account number" },
      { name: "amount", label: "Amount in the account's currency, if that is another", type: "amount", optional: true },
    ],
    question: async ({ accountNo, amount }) => {
      const { account, whose } = await lookUp(accountNo);
      const warning = await warnOfTwin(account, amount ?? payment.amount, payment.paymentDate);
      return `${warning}Book ${sum(payment)}${amount ? ` as ${money(amount)}` : ""} to ${whose}?`;
    },
    send: post(payment, "assign"),
    done: "The payment is booked.",
  });

/** @type {(payment: any) => void} */
const book = (payment) =>
  ask({
    title: "Book it",
    question: async () => {
      const beside = payment.possibleTwin ? ` It will count as well as ${describe(payment.possibleTwin)}.` : "";
      return `Book ${sum(payment)} to ${(await lookUp(payment.namedAccountNo)).whose}?${beside}`;
    },
    send: post(payment, "book"),
    done: "It is booked.",
  });

/** @type {(payment: any) => void} */
const same = (payment) =>
  ask({
    title: "It is the same",
    question: () => `Take ${sum(payment)} out of suspense, as a second report of ${describe(payment.possibleTwin)}?`,
    send: post(payment, "same"),
    done: "It counts once.",
  });

/** @type {(payment: any) => void} */
const dismiss = (payment) =>
  ask({
    title: "Dismiss the payment",
    fields: [{ name: "reason", label: "Reason" }],
    question: () => `Take ${sum(payment)} out of suspense without booking it to any account?`,
    send: post(payment, "dismiss"),
    done: "The payment is dismissed.",
    grave: true,
  });

/** @type {[rel: string, label: string, act: (payment: any) => void][]} */
const ACTIONS = [
  ["book", "Book it", book],
  ["same", "It is the same", same],
  ["assign", "Assign", assign],
  ["dismiss", "Dismiss", dismiss],
];

/** @type {(payment: any) => HTMLElement} */
function actions(payment) {
  const offered = ACTIONS.filter(([rel]) => payment.operation.some((/** @type {any} */ one) => one.rel === rel));
  return box("actions pairs", ...offered.map(([, label, act]) => button(label, () => act(payment))));
}

/** @type {Column[]} */
const COLUMNS = [
  tight("Paid", "paymentDate"),
  ["From", said],
  ["Why", (one) => [one.status === "scheduled" ? badge("scheduled") : one.reason, one.possibleTwin && earlier("May be", one.possibleTwin)]],
  ["Amount", sum, "number"],
  ["", actions],
];

export const suspense = () => listing(`${session.base}/unmatched-payments`, COLUMNS, "Every payment has found its account.");
