// Transactions, reservations and disputes.

import { session } from "../api.js";
import { lowersDebt } from "../chart.js";
import { button, h, heading, panel } from "../dom.js";
import { item, items, list, newest } from "./parts.js";
import { dispute, split } from "./purchase.js";
import { day, reword, say, sum } from "./words.js";

/** @typedef {import("../dom.js").Child} Child */

/** @type {(one: any, ...actions: Child[]) => HTMLElement} */
export function transaction(one, ...actions) {
  const what = (!["purchase", "credit"].includes(one.kind) && reword("entry", one.description)) || one.description;
  const amount = lowersDebt(one) ? h("span", { className: "good" }, `+${sum(one.amount)}`) : sum(`-${one.amount}`);
  return item(what, amount, day(one.date), ...actions);
}

/** @type {(one: any) => HTMLElement} */
const disputed = ({ description, amount, outcome, outcomeReason }) =>
  item(description, sum(amount), [say(`dispute.${outcome ?? "open"}`), outcome !== "refunded" && outcomeReason].filter(Boolean).join(": "));

/** @type {(account: any) => Promise<Child[]>} */
export async function historyPage(account) {
  const lists = [account.reservations, `${account["@id"]}/disputes`, account.plans, account.bills, `${session.base}/campaigns`];
  const [reservations, disputes, plans, documents, campaigns] = await Promise.all(lists.map(newest));
  const takesPlans = campaigns.length > 0 && account.status === "open" && !account.blocked;
  /** @type {(purchase: any) => boolean} */
  const isInTime = ({ billed, date }) =>
    !billed || documents.findLast((one) => one.billType === "bill" && one.billDate > date)?.dueDate >= session.today;

  /** @type {(one: any) => HTMLElement} */
  function withActions(one) {
    const its = disputes.filter(({ transactionId }) => transactionId === one.id);
    if (one.kind !== "purchase" || its.some(({ status }) => status === "open")) return transaction(one);
    const canSplit = takesPlans && isInTime(one) && !plans.some(({ transactionId }) => transactionId === one.id);
    return transaction(
      one,
      canSplit && button(say("history.split"), () => split(account, one, campaigns)),
      !its.some(({ outcome }) => outcome === "seller") && button(say("history.dispute"), () => dispute(account, one)),
    );
  }

  const reserved = reservations.map((one) => item(one.description, sum(one.amount), day(one.date)));
  return [
    heading(say("history.title")),
    reserved.length > 0 && panel(say("history.reservations"), items(reserved)),
    disputes.length > 0 && panel(say("sum.disputes"), items(disputes.map(disputed))),
    panel(say("list.title"), list(account.transactions, withActions, say("history.empty"))),
  ];
}
