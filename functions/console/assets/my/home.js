// The first page: what to pay and when, and where the account stands.

import { get } from "../api.js";
import { box, figure, heading, link, panel } from "../dom.js";
import { minorUnits } from "../money.js";
import { lastCardPayment } from "./card-payment.js";
import { transaction } from "./history.js";
import { isPositive, items, newest, notice, pdf } from "./parts.js";
import { toPay } from "./to-pay.js";
import { day, say, sum } from "./words.js";

/** @type {(account: any) => HTMLElement} */
function figures({ totalBalance, payoffAmount, availableAmount, creditLimit, reservedAmount, disputedAmount, status, blocked }) {
  const [balance, size] = [minorUnits(totalBalance), sum(totalBalance.replace("-", ""))];
  return box(
    "figures",
    figure(say(balance > 0n ? "home.in-favour" : "home.owed"), size, balance < 0n && say("home.payoff", { amount: sum(payoffAmount) })),
    status === "open" &&
      !blocked &&
      figure(say("home.available"), sum(availableAmount), say("home.of-limit", { amount: sum(creditLimit) })),
    isPositive(reservedAmount) && figure(say("home.reserved"), sum(reservedAmount), null),
    isPositive(disputedAmount) && figure(say("sum.disputes"), sum(disputedAmount), say("dispute.open")),
  );
}

/** @type {(change: any) => HTMLElement} */
const newTerms = (change) =>
  notice(say("home.new-terms", { date: day(change.from) }), change.notice && pdf(say("home.read-notice"), change.notice, change.from));

/** @type {(account: any) => (HTMLElement | false)[]} */
const notices = ({ status, blocks, inCollection, pause, pendingTermChanges }) => [
  status !== "open" && notice(say(status === "closed" ? "home.closed" : "home.closing")),
  blocks.length > 0 && notice(say("home.blocked")),
  inCollection && notice(say("home.collection")),
  pause && notice(`${say("note.pause", { until: day(pause.until) })} ${say(pause.interest ? "note.pause-free" : "note.pause-interest")}`),
  ...pendingTermChanges.map(newTerms),
];

/** @type {(listed: any) => Promise<import("../dom.js").Child[]>} */
export async function homePage(listed) {
  const paid = await lastCardPayment(listed);
  const [account, documents, orders, latest] = await Promise.all([
    paid ? get(listed["@id"]) : listed,
    get(`${listed.bills}?$top=6`),
    newest(listed.activePaymentOrders),
    get(`${listed.transactions}?$top=3`),
  ]);
  const recent = items(latest.items.map((/** @type {any} */ one) => transaction(one)));
  return [
    heading(say("page.account", { number: account.accountNo })),
    paid,
    ...notices(account),
    toPay(account, documents.items, orders),
    figures(account),
    latest.items.length > 0 && panel(say("home.latest"), recent, link(say("history.title"), `#/${account.accountNo}/history`)),
  ];
}
