// The account's cards, limit and terms, and closing it.

import { call, downloadData } from "../api.js";
import { ask } from "../dialog.js";
import { button, facts, h, heading, panel, toast } from "../dom.js";
import { directDebit } from "./debit.js";
import { buttons, isPositive, item, list, newest, paragraph } from "./parts.js";
import { percent, say, sum } from "./words.js";

/** @type {(card: any) => void} */
const block = (one) =>
  ask({
    title: say("manage.block"),
    question: () => say("manage.block-question", { card: one.PanTrunc }),
    send: (_, key) => call("PATCH", one["@id"], { deleted: true }, key),
    done: say("manage.block-done"),
    grave: true,
  });

/** @type {(card: any) => HTMLElement} */
const card = (one) =>
  item(
    one.PanTrunc,
    one.deleted && h("span", { className: "badge bad" }, say("manage.blocked")),
    one.cardHolder.name,
    !one.deleted && button(say("manage.block"), () => block(one)),
  );

/** @type {(account: any) => void} */
const raise = (account) =>
  ask({
    title: say("manage.raise"),
    hint: `${say("fact.limit")}: ${sum(account.creditLimit)}`,
    fields: [{ name: "creditLimit", label: say("manage.new-limit"), type: "amount" }],
    question: ({ creditLimit }) => say("manage.raise-question", { amount: sum(creditLimit) }),
    send: (wish, key) => call("POST", `${account["@id"]}/apply-for-raised-credit-limit`, wish, key),
    done: say("manage.raise-done"),
  });

/** @type {(account: any) => void} */
const close = (account) =>
  ask({
    title: say("manage.close"),
    question: () => say("manage.close-question"),
    send: (_, key) => call("POST", `${account["@id"]}/request-close-account`, undefined, key),
    done: say("manage.close-done"),
    after: () => location.assign(`#/${account.accountNo}`),
    grave: true,
  });

/** @type {(account: any) => Promise<void>} */
async function fetchData(account) {
  if (!(await downloadData(account.customer, `${say("manage.data")}.json`))) toast(say("manage.data-later"));
}

/** @type {(account: any) => HTMLElement} */
function terms({ creditLimit, effectiveRate, terms }) {
  const fee = (/** @type {string} */ amount) => isPositive(amount) && sum(amount);
  return facts([
    [say("fact.limit"), sum(creditLimit)],
    [say("term.interest"), percent(terms.debtInterest)],
    [say("manage.apr"), effectiveRate && percent(effectiveRate)],
    [say("term.penalty"), percent(terms.penaltyInterest)],
    [say("term.bill-fee"), fee(terms.billFee)],
    [say("term.reminder-fee"), terms.reminderDays.length > 0 && fee(terms.reminderFee)],
    [say("term.collection-fee"), terms.reminderDays.length > 2 && fee(terms.collectionFee)],
    [say("term.billing-day"), terms.billingDay],
    [say("term.days-to-pay"), terms.daysToPay],
  ]);
}

/** @type {(account: any) => Promise<import("../dom.js").Child[]>} */
export async function managePage(account) {
  const [debit, [last]] = await Promise.all([directDebit(account), newest(`${account["@id"]}/credit-limit-applications`)]);
  const answer = last && say(`application.${last.status}`, { amount: sum(last.creditLimit) });
  const actions = [button(say("manage.raise"), () => raise(account)), button(say("manage.close"), () => close(account))];
  return [
    heading(say("manage.title")),
    panel(say("manage.cards"), list(account.cards, card, say("manage.no-cards"))),
    debit,
    panel(say("manage.terms"), [
      terms(account),
      answer && paragraph([answer, last.reason].filter(Boolean).join(" ")),
      account.status === "open" && buttons(...actions),
    ]),
    panel(say("manage.data"), [paragraph(say("manage.data-about")), buttons(button(say("manage.data-fetch"), () => fetchData(account)))]),
  ];
}
