// What an operator does to put an account right.

import { sum } from "./actions.js";
import { call } from "./api.js";
import { ask } from "./dialog.js";
import { button } from "./dom.js";
import { fromMinorUnits, minorUnits, money } from "./money.js";

const REASON = { name: "reason", label: "Reason" };

/**
 * The balance after a change of a typed amount, which may have fewer decimals than the currency.
 * @type {(account: any, amount: string, isCredit: boolean) => string}
 */
function balanceAfter({ totalBalance }, amount, isCredit) {
  const [whole, fraction = ""] = amount.split(".");
  const decimals = totalBalance.split(".")[1]?.length ?? 0;
  if (fraction.length > decimals) throw new Error(`An amount has at most ${decimals} decimals here.`);
  const change = BigInt(whole + fraction.padEnd(decimals, "0"));
  return fromMinorUnits(minorUnits(totalBalance) + (isCredit ? change : -change), totalBalance);
}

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
    question: ({ type, amount }) =>
      `${type === "credit" ? "Credit" : "Charge"} ${sum(account, amount)}? ` +
      `The balance goes from ${money(account.totalBalance)} to ${money(balanceAfter(account, amount, type === "credit"))}.`,
    send: (adjustment, key) => call("POST", `${account["@id"]}/adjustments`, adjustment, key),
    done: "The adjustment is booked.",
  });

/** @type {(account: any) => void} */
export const changeLimit = (account) =>
  ask({
    title: "Change the limit",
    fields: [{ name: "creditLimit", label: "New limit", type: "amount" }, REASON],
    question: ({ creditLimit }) => `Change the limit from ${money(account.creditLimit)} to ${sum(account, creditLimit)}?`,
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
    question: () => `Let account ${account.accountNo} take purchases again, with a limit of ${sum(account, account.creditLimit)}?`,
    send: (remark, key) => call("POST", `${account["@id"]}/reopen`, remark, key),
    done: "The account is open.",
  });
