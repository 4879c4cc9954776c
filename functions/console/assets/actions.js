// What an operator can do to an account.

import { call, get, Refused, session } from "./api.js";
import { ask } from "./dialog.js";
import { box, button } from "./dom.js";
import { withEffect } from "./effect.js";
import { money } from "./money.js";

/** @type {(account: any, amount: string) => string} */
export const sum = (account, amount) => `${money(amount)} ${account.currency.toUpperCase()}`;

export async function openAccount() {
  const profiles = (await get(`${session.base}/profiles?$top=500`)).items.map((/** @type {any} */ one) => one.accountProfileType);
  if (!profiles.length) throw new Error("The ledger has no profile yet. Add one under Profiles first.");
  ask({
    title: "Open an account",
    fields: [
      { name: "customerNo", label: "Customer number" },
      { name: "name", label: "Name", optional: true },
      { name: "identity", label: "Swedish identity number", optional: true },
      { name: "email", label: "Mail address", optional: true },
      { name: "accountProfileType", label: "Profile", options: profiles.map((/** @type {string} */ name) => [name, name]) },
      { name: "creditLimit", label: "Credit limit", type: "amount" },
    ],
    question: async ({ customerNo, name, identity, email, creditLimit }) => {
      // The API would take new details as a correction, so a mistyped number would rename someone else.
      const [theirs] = (await get(`${session.base}/accounts?${new URLSearchParams({ customerNo })}&$top=1`)).items;
      const known = theirs && (await get(theirs.customer));
      const who = `${customerNo} (${known?.name ?? name ?? "no name"})`;
      if (known && (name || identity || email))
        throw new Error(`Customer ${who} exists. To give them another account, leave their details empty.`);
      return `Open an account for ${known ? "existing" : "new"} customer ${who} with a limit of ${money(creditLimit)}?`;
    },
    send: ({ name, identity, email, ...terms }, key) =>
      call("POST", `${session.base}/accounts`, { ...terms, customer: { name, email, nationalConsumerIdentifier: identity } }, key),
    done: "The account is open.",
    after: ({ accountNo }) => location.assign(`#/accounts/${accountNo}`),
  });
}

/**
 * A sentence if the account has had a payment of that amount within ten days of the date.
 * @type {(account: any, amount: string, date: string) => Promise<string>}
 */
export async function warnOfTwin(account, amount, date) {
  const day = (/** @type {number} */ days) => new Date(Date.parse(date) + days * 86_400_000).toISOString().slice(0, 10);
  const plain = (/** @type {string} */ text) => (text.includes(".") ? text.replace(/\.?0*$/, "") : text);
  const { items } = await get(`${account.transactions}?fromDate=${day(-10)}&toDate=${day(10)}&$top=500`);
  const twin = items.find((/** @type {any} */ one) => one.kind === "payment" && plain(one.amount.replace("-", "")) === plain(amount));
  return twin ? `The account has a payment of that amount already, from ${twin.date}. Make sure that this is another. ` : "";
}

/** @type {(account: any) => void} */
export const registerPayment = (account) =>
  ask({
    title: "Register a payment",
    fields: [
      { name: "amount", label: "Amount", type: "amount" },
      { name: "paymentDate", label: "Paid on", type: "date", value: session.today },
      { name: "reference", label: "Bank reference" },
    ],
    question: async ({ amount, paymentDate }) =>
      `${await warnOfTwin(account, amount, paymentDate)}Book ${sum(account, amount)}, paid on ${paymentDate}, to account ${account.accountNo}?`,
    send: async (payment, key) => {
      const { returnedDate } = await call("POST", `${account["@id"]}/payments`, payment, key);
      if (returnedDate)
        throw new Refused(409, { Detail: `That payment was returned on ${returnedDate}. A new one needs another reference.` });
    },
    done: "The payment is booked.",
  });

/** @type {(account: any, charge: any) => void} */
export const waive = (account, charge) =>
  ask({
    title: charge.type === "fee" ? "Waive a fee" : "Waive interest",
    fields: [
      { name: "amount", label: "Amount", type: "amount", value: charge.amount },
      { name: "reason", label: "Reason, which the customer sees" },
    ],
    ...withEffect(
      `${account["@id"]}/waivers`,
      (waiver) => ({ ...waiver, type: charge.type, date: charge.date }),
      ({ amount }) => `Waive ${sum(account, amount)} of “${charge.description}” from ${charge.date}?`,
    ),
    done: "The charge is waived.",
  });

/** @type {(account: any) => void} */
export const close = (account) =>
  ask({
    title: "Close the account",
    question: () => `Account ${account.accountNo} takes no more purchases, and closes once it is settled.`,
    send: (_, key) => call("POST", `${account["@id"]}/request-close-account`, undefined, key),
    done: "The account is closing.",
    grave: true,
  });

/** @type {(card: any) => HTMLElement} */
export function blockButton(card) {
  const verb = card.deleted ? "Unblock" : "Block";
  return button(verb, () =>
    ask({
      title: `${verb} the card`,
      question: () => `${verb} card ${card.PanTrunc}, held by ${card.cardHolder.name}?`,
      send: (_, key) => call("PATCH", card["@id"], { deleted: !card.deleted }, key),
      done: `The card is ${verb.toLowerCase()}ed.`,
      grave: !card.deleted,
    }),
  );
}

/** @type {(order: any) => HTMLElement | false} */
export const giveUpButton = (order) =>
  order.sent &&
  button("Give up", () =>
    ask({
      title: "Give up the debit",
      question: () =>
        `Stop waiting for the bank's answer about ${money(order.amount)} on ${order.executionDate}? ` +
        "The customer is then reminded, and the next debit asks for it again. If the bank did take it, import its specification instead.",
      send: (_, key) => call("DELETE", order["@id"], undefined, key),
      done: "The debit is given up.",
      grave: true,
    }),
  );

/** @type {(application: any) => HTMLElement} */
export function decisionButtons(application) {
  const decide = (/** @type {string} */ verb, /** @type {string} */ href) =>
    ask({
      title: `${verb} the application`,
      fields: [{ name: "reason", label: "Reason", optional: true }],
      question: () => `${verb} a limit of ${money(application.creditLimit)} on account ${application.accountNo}?`,
      send: (decision, key) => call("POST", href, decision, key),
      done: "The application is decided.",
    });
  const buttons = application.operation.map((/** @type {any} */ { rel, href }) => {
    const verb = rel === "approve" ? "Approve" : "Reject";
    return button(verb, () => decide(verb, href));
  });
  return box("actions", buttons);
}
