// The first page: what to pay and when, and where the account stands.

import { get, session } from "../api.js";
import { box, button, facts, figure, h, heading, link, panel } from "../dom.js";
import { minorUnits } from "../money.js";
import { lastCardPayment, payByCard } from "./card-payment.js";
import { transaction } from "./history.js";
import { buttons, isPositive, items, lender, newest, notice, paragraph, pdf } from "./parts.js";
import { day, say, sum } from "./words.js";

/** @type {Record<string, [label: string, behindHyphen: number]>} */
const GIROS = { BGSE: ["pay.bankgiro", 4], PGSE: ["pay.plusgiro", 1], PKSE: ["pay.plusgiro", 1] };

/** @type {(bank: any) => HTMLElement | false} */
function whereToPay({ bankAccountNo, bankAccountType, iban, paymentReference }) {
  if (!bankAccountNo) return false;
  const [[label, behind], digits] = [GIROS[bankAccountType] ?? ["pay.bank-account", 0], bankAccountNo.replace(/\D/g, "")];
  return facts([
    [say(label), behind ? `${digits.slice(0, -behind)}-${digits.slice(-behind)}` : bankAccountNo],
    ["IBAN", !behind && iban?.replace(/.{4}(?=.)/g, "$& ")],
    [say("pay.reference"), paymentReference],
  ]);
}

/** @type {(account: any, open: any[], orders: any[]) => HTMLElement} */
function toPay(account, open, orders) {
  const { openBillDetails: first, overdueAmount, earliestDueDate, nextBillDate, payoffAmount } = account;
  const [bill, newer] = [true, false].map((isFirst) => open.find((one) => (one["@id"] === first?.bill) === isFirst));
  const owes = isPositive(payoffAmount);
  const isPart = first && minorUnits(overdueAmount) < minorUnits(first.amountToPay);
  const lines = [
    first?.dueDate >= session.today &&
      paragraph(say(first.billType === "Bill" ? "home.at-least" : "home.by", { date: day(first.dueDate) })),
    isPositive(overdueAmount) &&
      paragraph(say(isPart ? "home.overdue-part" : "home.overdue", { amount: sum(overdueAmount), date: day(earliestDueDate) }), "bad"),
    newer && paragraph(say("home.also", { amount: sum(newer.activePaymentDetails.minimumAmountToBePayed), date: day(newer.dueDate) })),
    ...orders.map((order) => paragraph(say("home.debit", { amount: sum(order.amount), date: day(order.executionDate) }))),
    !first && owes && paragraph(say("home.next-bill", { date: day(nextBillDate) })),
  ];
  const byCard = button(say("card-payment.title"), () => payByCard(account, first?.amountToPay), first && !orders.length ? "primary" : "");
  return panel(say("home.to-pay"), [
    h("strong", { className: first ? "big" : "big calm" }, first ? sum(first.amountToPay) : say("home.nothing")),
    ...lines,
    owes && whereToPay(account.bankPayment),
    buttons(owes && lender.takesCards && byCard, bill && pdf(say("bills.pdf"), bill.document, bill.billNo)),
  ]);
}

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
  const [account, open, orders, latest] = await Promise.all([
    paid ? get(listed["@id"]) : listed,
    newest(`${listed.bills}?status=open`),
    newest(listed.activePaymentOrders),
    get(`${listed.transactions}?$top=3`),
  ]);
  const recent = items(latest.items.map((/** @type {any} */ one) => transaction(one)));
  return [
    heading(say("page.account", { number: account.accountNo })),
    paid,
    ...notices(account),
    toPay(account, open, orders),
    figures(account),
    latest.items.length > 0 && panel(say("home.latest"), recent, link(say("history.title"), `#/${account.accountNo}/history`)),
  ];
}
