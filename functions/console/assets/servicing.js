// What an operator does to put an account right.

import { sum } from "./actions.js";
import { call, get, session } from "./api.js";
import { ask } from "./dialog.js";
import { button, words } from "./dom.js";
import { withEffect } from "./effect.js";
import { money } from "./money.js";

const REASON = { name: "reason", label: "Reason" };

/** @type {(values: Record<string, string>) => unknown} */
const asTheyAre = (values) => values;

/** @type {(account: any) => void} */
export const adjust = (account) =>
  ask({
    title: "Adjust the balance",
    fields: [
      {
        name: "type",
        label: "Type",
        options: [
          ["credit", "Credit: the customer owes less"],
          ["charge", "Charge: the customer owes more"],
        ],
      },
      { name: "amount", label: "Amount", type: "amount" },
      { name: "reason", label: "Reason, which the customer sees" },
    ],
    ...withEffect(`${account["@id"]}/adjustments`, asTheyAre, ({ type, amount }) => `${words(type)} ${sum(account, amount)}?`),
    done: "The adjustment is booked.",
  });

/** @type {(account: any) => void} */
export const changeLimit = (account) =>
  ask({
    title: "Change the limit",
    fields: [{ name: "creditLimit", label: "New limit", type: "amount" }, REASON],
    question: ({ creditLimit }) =>
      `Change the limit from ${money(account.creditLimit)} to ${sum(account, creditLimit)}?\n\n` +
      `The balance stays at ${money(account.totalBalance)}, with ${money(account.reservedAmount)} reserved. ` +
      "A limit below that stops new purchases, and asks for nothing more.",
    send: (change, key) => call("PUT", `${account["@id"]}/credit-limit`, change, key),
    done: "The limit is changed.",
  });

/** @type {(account: any) => void} */
export const blockAccount = (account) =>
  ask({
    title: "Block the account",
    fields: [
      {
        name: "type",
        label: "Cause",
        options: [
          ["fraud", "Fraud"],
          ["deceased", "The customer has died"],
          ["other", "Other"],
        ],
      },
      REASON,
    ],
    question: ({ type }) =>
      `Account ${account.accountNo} takes no new purchases${type === "deceased" ? ", and gets no letters, fees or new debits" : ""}. ` +
      `Sellers can still capture the ${sum(account, account.reservedAmount)} that is reserved, unless you release it.`,
    send: (block, key) => call("POST", `${account["@id"]}/blocks`, block, key),
    done: "The account is blocked.",
    grave: true,
  });

/** @type {(block: any) => HTMLElement} */
export const liftButton = (block) =>
  button("Lift", () =>
    ask({
      title: "Lift the block",
      fields: [REASON],
      question: () => `Lift the block from ${block.since}?`,
      send: (remark, key) => call("DELETE", block["@id"], remark, key),
      done: "The block is lifted.",
    }),
  );

/** @type {(reservation: any) => HTMLElement} */
export const releaseButton = (reservation) =>
  button("Release", () =>
    ask({
      title: "Release the reservation",
      fields: [REASON],
      question: () => `Release ${money(reservation.amount)} at ${reservation.description}? The seller can no longer capture it.`,
      send: (remark, key) => call("DELETE", reservation["@id"], remark, key),
      done: "The reservation is released.",
      grave: true,
    }),
  );

/** @type {(account: any) => void} */
export const reopen = (account) =>
  ask({
    title: "Reopen the account",
    fields: [REASON],
    question: () =>
      `Let account ${account.accountNo} take purchases again, with a limit of ${sum(account, account.creditLimit)}? ` +
      `It keeps its own terms, at ${account.terms.debtInterest} % interest, whatever its profile has now.`,
    send: (remark, key) => call("POST", `${account["@id"]}/reopen`, remark, key),
    done: "The account is open.",
  });

/** @type {(account: any) => void} */
export const pause = (account) =>
  ask({
    title: "Pause payments",
    fields: [
      { name: "until", label: "Through", type: "date" },
      {
        name: "interest",
        label: "Interest meanwhile",
        options: [
          ["runs", "Runs as usual"],
          ["paused", "Is paused too"],
        ],
      },
      REASON,
    ],
    ...withEffect(
      `${account["@id"]}/pauses`,
      (values) => ({ ...values, interest: values.interest === "paused" }),
      ({ until, interest }) =>
        `Ask for nothing through ${until}, ${interest === "paused" ? "with no interest" : "while interest runs"}? ` +
        "A debit that is already at the bank is still taken. The customer can still buy, unless you block the account.",
    ),
    done: "The payments are paused.",
  });

/** @type {(running: any) => void} */
export const resume = (running) =>
  ask({
    title: "End the pause",
    fields: [REASON],
    question: () => `End the pause today, instead of on ${running.until}? The next bill asks for one minimum.`,
    send: (remark, key) => call("DELETE", running["@id"], remark, key),
    done: "The pause is ended.",
  });

/** @type {(account: any) => void} */
export const writeOff = (account) =>
  ask({
    title: "Write off",
    fields: [{ name: "amount", label: "Amount, if not all of it", type: "amount", optional: true }, REASON],
    ...withEffect(`${account["@id"]}/write-offs`, asTheyAre, ({ amount }) =>
      amount
        ? `Write off ${sum(account, amount)}? It cannot be undone.`
        : "Write off the whole debt, and close the account? It cannot be undone.",
    ),
    done: "The debt is written off.",
    grave: true,
  });

/** @type {(account: any) => void} */
export const payOut = (account) =>
  ask({
    title: "Record a payout",
    fields: [
      { name: "amount", label: "Amount, if not all of it", type: "amount", optional: true },
      { name: "reference", label: "Bank reference", optional: true },
    ],
    ...withEffect(`${account["@id"]}/payouts`, asTheyAre, () => "Record that you have paid this out at the bank?"),
    done: "The payout is recorded.",
  });

/** @type {(account: any, payment: any) => void} */
export function move(account, payment) {
  const effect = withEffect(`${payment.payment}/move`, asTheyAre, () => `Move ${sum(account, payment.amount)}, paid on ${payment.date}?`);
  ask({
    title: "Move the payment",
    fields: [{ name: "accountNo", label: "To account" }, REASON],
    question: async (values) => {
      const [question, to] = [await effect.question(values), await get(`${session.base}/accounts/${encodeURIComponent(values.accountNo)}`)];
      return `Account ${to.accountNo} belongs to ${to.customerName ?? to.customerNo}. ${question}`;
    },
    send: effect.send,
    done: "The payment is moved.",
  });
}

/** @type {(account: any, payment: any) => Promise<void>} */
export async function takeBack(account, payment) {
  const { returnedDate, movedDate } = await get(payment.payment);
  if (returnedDate) throw new Error(`It was returned on ${returnedDate}.`);
  const where = movedDate ? "the account that it was moved to" : "the account";
  const question = `Take ${sum(account, payment.amount)}, paid on ${payment.date}, off ${where}, since the bank has sent it back?`;
  ask({
    title: "Return the payment",
    ...withEffect(
      `${payment.payment}/return`,
      () => undefined,
      () => question,
    ),
    done: "The payment is returned.",
    grave: true,
  });
}
