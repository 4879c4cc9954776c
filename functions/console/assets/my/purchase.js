// What a customer can do about a purchase: split it, after seeing the price, or dispute it.

import { call, Refused } from "../api.js";
import { ask, openDialog } from "../dialog.js";
import { box, button, explain, fill } from "../dom.js";
import { isPositive, item, items, paragraph } from "./parts.js";
import { decimal, months, percent, say, sum } from "./words.js";

/** @type {(quote: any) => string} */
const offerOf = (quote) => say("split.offer", { amount: sum(quote.monthlyAmount), months: months(quote.months) });

/** @type {(quote: any) => string} */
function priceOf({ deferredMonths, rate, setupFee, monthlyFee, totalAmount, totalCost, amount, effectiveRate }) {
  const sentences = [
    deferredMonths !== "0" && say("split.later", { months: months(deferredMonths) }),
    say("split.rate", { rate: percent(rate) }),
    isPositive(setupFee) && say("split.setup", { amount: sum(setupFee) }),
    isPositive(monthlyFee) && say("split.monthly", { amount: sum(monthlyFee) }),
    say("split.total", { total: sum(totalAmount), cost: sum(totalCost), amount: sum(amount), apr: percent(effectiveRate) }),
  ];
  return sentences.filter(Boolean).join(" ");
}

/** @type {(account: any, purchase: any, campaigns: any[]) => Promise<void>} */
export async function split(account, purchase, campaigns) {
  const asked = campaigns.map(({ code }) => ({ campaign: code, transactionId: purchase.id }));
  const refusal = (/** @type {unknown} */ error) => (error instanceof Refused && error.status < 429 ? error : Promise.reject(error));
  const quotes = await Promise.all(asked.map((plan) => call("POST", `${account.plans}?preview=true`, plan).catch(refusal)));
  const { dialog, body } = openDialog(say("split.title"));

  /** @type {(plan: object, quote: any) => void} */
  function choose(plan, quote) {
    const question = say("split.question", { purchase: purchase.description, offer: offerOf(quote) });
    dialog.close();
    ask({
      title: say("split.title"),
      question: () => [question, priceOf(quote), say("split.free-to-leave")].join("\n\n"),
      send: (_, key) => call("POST", account.plans, { ...plan, quotedTotal: quote.totalAmount }, key),
      done: say("split.done"),
      after: () => location.assign(`#/${account.accountNo}/bills`),
    });
  }

  const offers = quotes.flatMap((quote, at) => {
    const take = button(say("split.choose"), () => choose(asked[at], quote), "primary");
    return quote instanceof Refused ? [] : [item(offerOf(quote), null, priceOf(quote), take)];
  });
  const close = button(say("page.close"), () => dialog.close());
  fill(body, offers.length ? items(offers) : paragraph(`${say("split.none")} ${explain(quotes[0])}`), box("actions", close));
}

/** @type {(account: any, purchase: any) => void} */
export function dispute(account, purchase) {
  // Left as it is, the amount is not sent, and so stands for all that has not been refunded.
  const whole = (/** @type {string} */ amount) => (amount === purchase.amount ? undefined : amount);
  ask({
    title: say("dispute.title"),
    hint: purchase.description,
    fields: [
      { name: "reason", label: say("dispute.reason") },
      { name: "amount", label: say("page.amount"), type: "amount", value: decimal(purchase.amount) },
    ],
    question: ({ amount }) => say("dispute.question", { amount: sum(amount), purchase: purchase.description }),
    send: ({ reason, amount }, key) =>
      call("POST", `${account["@id"]}/disputes`, { transactionId: purchase.id, reason, amount: whole(amount) }, key),
    done: say("dispute.done"),
  });
}
