// What to pay and when. A later document takes over what earlier ones asked for, but each part keeps its own due date.

import { session } from "../api.js";
import { button, facts, h, panel } from "../dom.js";
import { titleOf } from "./bills.js";
import { debitInWords, payByCard } from "./card-payment.js";
import { buttons, isPositive, lender, paragraph, pdf } from "./parts.js";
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

/**
 * What must be paid first, and the line under it.
 * @type {(account: any) => [amount: string, line: HTMLElement] | null}
 */
function firstToPay({ overdueAmount, unpaidBills: [oldest], openBillDetails: open }) {
  if (isPositive(overdueAmount)) return [overdueAmount, paragraph(say("home.overdue"), "bad")];
  const isEarlier = oldest && !(open?.dueDate <= oldest.dueDate);
  const [amount, due] = isEarlier ? [oldest.amount, oldest.dueDate] : [open?.amountToPay, open?.dueDate];
  if (!amount) return null;
  const key = isEarlier || open.billType === "Bill" ? "home.at-least" : "home.by";
  return [amount, due < session.today ? paragraph(say("home.overdue"), "bad") : paragraph(say(key, { date: day(due) }))];
}

/** @type {(account: any) => HTMLElement | false} */
function byDueDate({ unpaidBills, lateFees, overdueAmount }) {
  /** @type {(bill: any) => [string, string]} */
  const part = ({ dueDate, amount }) => [
    say(dueDate < session.today ? "home.was-due" : "home.is-due", { date: day(dueDate) }),
    sum(amount),
  ];
  const parts = unpaidBills.map(part);
  if (isPositive(lateFees)) parts.push([say("home.late-fees"), sum(lateFees)]);
  return (parts.length > 1 || isPositive(overdueAmount)) && facts(parts);
}

/** @type {(letter: any) => HTMLElement} */
const deadline = (letter) =>
  paragraph(
    say("home.letter", { title: titleOf(letter), date: day(letter.billDate), amount: sum(letter.billAmount), due: day(letter.dueDate) }),
  );

/** @type {(account: any, documents: any[], orders: any[]) => HTMLElement} */
export function toPay(account, documents, orders) {
  const [[amount, line] = [], owes] = [firstToPay(account) ?? undefined, isPositive(account.payoffAmount)];
  const letter = documents.find((one) => one.billType !== "bill" && one.billDate > account.earliestDueDate);
  const byCard = button(say("card-payment.title"), () => payByCard(account, amount, orders), amount && !orders.length ? "primary" : "");
  return panel(say("home.to-pay"), [
    h("strong", { className: amount ? "big" : "big calm" }, amount ? sum(amount) : say("home.nothing")),
    line,
    letter?.dueDate >= session.today && deadline(letter),
    ...orders.map((order) => paragraph(debitInWords(order))),
    !amount && owes && paragraph(say("home.next-bill", { date: day(account.nextBillDate) })),
    byDueDate(account),
    owes && whereToPay(account.bankPayment),
    buttons(
      owes && lender.takesCards && byCard,
      amount && documents[0] && pdf(say("bills.pdf"), documents[0].document, documents[0].billNo),
    ),
  ]);
}
