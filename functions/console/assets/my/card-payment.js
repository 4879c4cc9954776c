// Paying by card on the bank's page, and telling how it went on the way back.

import { call, get, Refused } from "../api.js";
import { ask } from "../dialog.js";
import { button, refresh } from "../dom.js";
import { minorUnits } from "../money.js";
import { notice } from "./parts.js";
import { decimal, say, sum } from "./words.js";

/** The browser can be back before the bank's word is. */
const LOOKS = 5;

/**
 * It outlasts the tab, so that a payment which was left on the bank's page can be given up.
 * @type {(account: any) => string}
 */
const place = (account) => `card-payment ${account["@id"]}`;

/** @type {(account: any, asked?: string) => void} */
export function payByCard(account, asked) {
  const most = account.payoffAmount;
  const value = decimal(asked && minorUnits(asked) < minorUnits(most) ? asked : most);
  ask({
    title: say("card-payment.title"),
    hint: say("card-payment.hint", { amount: sum(most) }),
    fields: [{ name: "amount", label: say("page.amount"), type: "amount", value }],
    question: ({ amount }) => say("card-payment.question", { amount: sum(amount) }),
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
