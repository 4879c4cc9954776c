// Paying by card on the bank's page, and telling how it went on the way back.

import { call, get, Refused } from "../api.js";
import { ask } from "../dialog.js";
import { button, refresh } from "../dom.js";
import { fromMinorUnits, minorUnits } from "../money.js";
import { notice } from "./parts.js";
import { day, decimal, say, sum } from "./words.js";

/** The browser can be back before the bank's word is. */
const LOOKS = 5;

/**
 * It outlasts the tab, so that a payment which was left on the bank's page can be given up.
 * @type {(account: any) => string}
 */
const place = (account) => `card-payment ${account["@id"]}`;

/** @type {(order: any) => string} */
export const debitInWords = ({ sent, amount, executionDate }) =>
  say(sent ? "home.debit-sent" : "home.debit", { amount: sum(amount), date: day(executionDate) });

/**
 * A debit that is at the bank is drawn whatever is paid here, so it is left out of what is proposed.
 * @type {(account: any, asked: string | undefined, orders: any[]) => void}
 */
export function payByCard(account, asked, orders) {
  const [most, sent] = [account.payoffAmount, orders.filter((order) => order.sent)];
  const wanted = minorUnits(asked && minorUnits(asked) < minorUnits(most) ? asked : most);
  const left = sent.reduce((rest, order) => rest - minorUnits(order.amount), wanted);
  const value = left > 0n ? decimal(fromMinorUnits(left, most)) : "";
  ask({
    title: say("card-payment.title"),
    hint: sent.map(debitInWords).join(" ") || say("card-payment.hint", { amount: sum(most) }),
    fields: [{ name: "amount", label: say("page.amount"), type: "amount", value }],
    question: ({ amount }) => [say("card-payment.question", { amount: sum(amount) }), ...sent.map(debitInWords)].join("\n\n"),
    send: ({ amount }, key) => call("POST", `${account["@id"]}/card-payments`, { amount, returnUrl: `/my#/${account.accountNo}` }, key),
    done: say("card-payment.leaving"),
    after: (payment) => {
      localStorage.setItem(place(account), payment["@id"]);
      location.assign(payment.url);
    },
  });
}

/** @type {(path: string) => Promise<any>} */
async function settled(path) {
  for (let look = 1; ; look++) {
    const payment = await get(path);
    if (payment.status !== "pending" || look === LOOKS) return payment;
    await new Promise((resume) => setTimeout(resume, 400));
  }
}

/**
 * An outcome is told once.
 * @type {(account: any) => Promise<HTMLElement | null>}
 */
export async function lastCardPayment(account) {
  const path = localStorage.getItem(place(account));
  const unlessGone = (/** @type {unknown} */ error) => (error instanceof Refused && error.status === 404 ? null : Promise.reject(error));
  const payment = path && (await settled(path).catch(unlessGone));
  if (payment?.status === "pending") {
    const giveUp = button(say("card-payment.give-up"), () => call("DELETE", payment["@id"]).then(refresh));
    return notice(say("card-payment.pending", { amount: sum(payment.amount) }), button(say("card-payment.look"), refresh), giveUp);
  }
  localStorage.removeItem(place(account));
  if (!payment) return null;
  const outcome = ["declined", "terminal"].includes(payment.failure) ? payment.failure : payment.status;
  const told = notice(say(`card-payment.${outcome}`, { amount: sum(payment.amount) }));
  told.classList.toggle("thanks", outcome === "booked");
  return Object.assign(told, { role: "status" });
}
