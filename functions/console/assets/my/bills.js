// Bills, letters and notices, and the plans that coming bills will have.

import { call } from "../api.js";
import { ask } from "../dialog.js";
import { button, h, heading, panel } from "../dom.js";
import { item, items, list, newest, pdf } from "./parts.js";
import { day, percent, say, sum } from "./words.js";

/** @type {(document: any) => string} */
export const titleOf = ({ billType, reminderNo }) => say(`title.${reminderNo === "2" ? "second-reminder" : billType}`);

/**
 * One that a later document has taken over is closed, but is not paid for that.
 * @type {(account: any, document: any) => boolean}
 */
const isUnpaid = ({ unpaidBills, earliestDueDate }, { status, billType, billDate }) =>
  status === "open" ||
  (billType === "bill" ? unpaidBills.some((/** @type {any} */ own) => own.billDate === billDate) : earliestDueDate < billDate);

/** @type {(account: any, document: any) => HTMLElement} */
function bill(account, one) {
  const { billAmount, billDate, dueDate, billNo, document } = one;
  return item(
    [titleOf(one), " ", isUnpaid(account, one) && h("span", { className: "badge warn" }, say("bills.open"))],
    sum(billAmount),
    say("bills.dates", { date: day(billDate), due: day(dueDate) }),
    pdf(say("bills.pdf"), document, billNo),
  );
}

/** @type {(change: any) => HTMLElement} */
const changeOfTerms = ({ from, withdrawn, notice }) =>
  item(
    say("title.notice"),
    withdrawn && say("bills.withdrawn"),
    say("notice.from", { date: day(from) }),
    pdf(say("bills.pdf"), notice, from),
  );

/** @type {(plan: any) => void} */
const end = (one) =>
  ask({
    title: say("plans.end"),
    question: () => say("plans.end-question", { amount: sum(one.remainingAmount) }),
    send: (_, key) => call("POST", `${one["@id"]}/end`, undefined, key),
    done: say("plans.end-done"),
  });

/** @type {(plan: any) => HTMLElement} */
function plan(one) {
  const { description, status, remainingAmount, nextAmount, nextBillDate, remainingParts, quote, operation } = one;
  const next = nextAmount && say("plans.next", { amount: sum(nextAmount), date: day(nextBillDate), count: remainingParts });
  const note = [next || say(`plans.${status}`), next && quote && say("plans.apr", { apr: percent(quote.effectiveRate) })];
  const ending = operation.length > 0 && button(say("plans.end"), () => end(one));
  return item(description, next && sum(remainingAmount), note.filter(Boolean).join(" "), ending);
}

/** @type {(account: any) => Promise<import("../dom.js").Child[]>} */
export async function billsPage(account) {
  const notices = (await newest(`${account["@id"]}/term-changes`)).filter((change) => change.notice);
  return [
    heading(say("bills.title")),
    panel(say("plan.title"), list(account.plans, plan, say("plans.empty"))),
    notices.length > 0 && panel(say("bills.notices"), items(notices.map(changeOfTerms))),
    panel(
      say("bills.title"),
      list(account.bills, (one) => bill(account, one), say("bills.empty")),
    ),
  ];
}
