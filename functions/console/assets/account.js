// One account's page.

import { standing } from "./accounts.js";
import { blockButton, close, decisionButtons, giveUpButton, registerPayment, waive } from "./actions.js";
import { download, get, session, when } from "./api.js";
import { chart, lowersDebt } from "./chart.js";
import { badge, box, button, empty, facts, h, heading, later, panel, words } from "./dom.js";
import { amount, listing, text, tight } from "./listing.js";
import { minorUnits, money } from "./money.js";
import { adjust, blockAccount, changeLimit, liftButton, releaseButton, reopen } from "./servicing.js";

/** @typedef {import("./dom.js").Column} Column */

/** @type {(account: any) => HTMLElement} */
function figures(account) {
  /** @type {(name: string, value: string, note: string, tone?: string) => HTMLElement} */
  const figure = (name, value, note, tone = "") =>
    box(
      `figure ${tone}`,
      h("span", {}, name),
      h("strong", {}, money(value), h("small", {}, ` ${account.currency.toUpperCase()}`)),
      h("span", {}, note),
    );
  const [balance, bill, overdue] = [minorUnits(account.totalBalance), account.openBillDetails, minorUnits(account.overdueAmount) > 0n];
  return box(
    "figures",
    figure("Balance", account.totalBalance, balance < 0n ? "owed by the customer" : balance ? "in the customer's favour" : "nothing owed"),
    figure("Payoff amount", account.payoffAmount, "ends the debt today"),
    figure("Available", account.availableAmount, `of ${money(account.creditLimit)}`),
    figure("Reserved", account.reservedAmount, "not yet captured"),
    overdue && figure("Overdue", account.overdueAmount, `since ${account.earliestDueDate}`, "bad"),
    !overdue && bill && figure("To pay", bill.amountToPay, `by ${bill.dueDate}`),
  );
}

/** @type {(account: any) => HTMLElement} */
function transactions(account) {
  /** @type {Column[]} */
  const columns = [
    tight("Date", "date"),
    ["Description", (one) => [one.description, one.bookedBy && h("small", {}, ` by ${one.bookedBy}`)]],
    ["Amount", (one) => (lowersDebt(one) ? h("span", { className: "good" }, `+${money(one.amount)}`) : money(`-${one.amount}`)), "number"],
    ["", (one) => ["fee", "interest"].includes(one.type) && button("Waive", () => waive(account, one)), "number"],
  ];
  return listing(account.transactions, columns, "Nothing has been booked yet.", 10);
}

/** @type {Column[]} */
const BILLS = [
  tight("Date", "billDate"),
  ["Kind", (bill) => [words(bill.billType), " ", bill.status === "open" && badge("to pay")]],
  tight("Due", "dueDate"),
  amount("Amount", "billAmount"),
  ["", (bill) => button("PDF", () => download(bill.document, `${bill.billType}-${bill.billNo}.pdf`)), "number"],
];

/** @type {Column[]} */
const CARDS = [
  ["Card", (card) => [card.PanTrunc, " ", card.deleted && badge("blocked"), h("br"), h("small", {}, card.cardHolder.name)]],
  ["", blockButton, "number"],
];

/** @type {Column[]} */
const APPLICATIONS = [
  amount("Limit", "creditLimit"),
  ["Status", (one) => (one.operation.length ? decisionButtons(one) : badge(one.status))],
];

/** @type {Column[]} */
const ORDERS = [
  ["Date", (order) => [order.executionDate, h("br"), badge(order.retrying ? "retrying" : order.sent ? "sent" : "pending")]],
  amount("Amount", "amount"),
  ["", giveUpButton, "number"],
];

/** @type {Column[]} */
const ACTIVITY = [["When", (one) => when(one.at), "tight"], text("What", "description"), text("Who", "by")];

/** @type {Column[]} */
const RESERVATIONS = [
  tight("Date", "date"),
  text("Where", "description"),
  tight("Held until", "validToDate"),
  amount("Amount", "amount"),
  ["", releaseButton, "number"],
];

/** @type {(block: any) => [string, any]} */
const blockFact = (block) => [words(block.type), [`since ${block.since} `, liftButton(block)]];

/** @type {(account: any, customer: any) => HTMLElement} */
const details = (account, { address, nationalConsumerIdentifier }) =>
  facts([
    ["Customer no.", account.customerNo],
    ["Identity no.", nationalConsumerIdentifier?.value],
    ["Address", address && [address.streetAddress, address.zipCode, address.city].filter(Boolean).join(", ")],
    ["Profile", account.accountProfileType],
    ["Opened", account.startDate],
    ["Next bill", account.nextBillDate],
    ["Interest", `${account.interestRate.debtInterest} %, overdue ${account.interestRate.penaltyInterest} %`],
    ["Payment ref.", account.bankPayment.paymentReference],
  ]);

/** @type {(account: any) => Promise<HTMLElement>} */
async function consent(account) {
  const { recurringPaymentScope: scope, fixedRecurringAmount: fixed, mandate } = await get(account.recurringPaymentConsent);
  if (!scope && !mandate) return empty("The customer has given no consent.");
  return facts([
    ["Draws", scope ? [words(scope), fixed && `, ${money(fixed)}`] : "Nothing"],
    ["Bank account", mandate && `${mandate.clearingNo} …${mandate.accountNoEndsIn}`],
    ["Mandate", mandate && [badge(mandate.status), " ", mandate.reason]],
    ["Last failure", mandate?.lastFailedOrder && `${mandate.lastFailedOrder.date}: ${mandate.lastFailedOrder.reason}`],
  ]);
}

/** @type {(number: string) => Promise<HTMLElement[]>} */
export async function accountPage(number) {
  const account = await get(`${session.base}/accounts/${encodeURIComponent(number)}`);
  const [customer, id, isOpen] = [await get(account.customer), account["@id"], account.status === "open"];
  const main = [
    panel(
      "Owed over time",
      later(() => chart(account)),
    ),
    panel("Bills", listing(account.bills, BILLS, "No bill has been issued yet.", 5)),
    panel("Transactions", transactions(account)),
    panel("Reservations", listing(account.reservations, RESERVATIONS, "Nothing is reserved.", 5)),
    panel("Activity", listing(`${id}/activity`, ACTIVITY, "Nothing has been done to the account.", 5)),
  ];
  const side = [
    account.blocks.length > 0 && panel("Blocks", facts(account.blocks.map(blockFact))),
    panel("Details", details(account, customer)),
    panel("Cards", listing(account.cards, CARDS, "The account has no cards.")),
    panel(
      "Recurring payment",
      later(() => consent(account)),
    ),
    panel("Payment orders", listing(account.activePaymentOrders, ORDERS, "No debit is waiting.", 5)),
    panel("Applications", listing(`${id}/credit-limit-applications`, APPLICATIONS, "No higher limit has been asked for.", 5)),
  ];
  return [
    heading(
      [customer.name ?? account.customerNo, h("small", {}, `Account ${account.accountNo}`, standing(account))],
      button("Register a payment", () => registerPayment(account), "primary"),
      button("Adjust the balance", () => adjust(account)),
      isOpen && button("Change the limit", () => changeLimit(account)),
      button("Block the account", () => blockAccount(account)),
      isOpen ? button("Close the account", () => close(account)) : button("Reopen the account", () => reopen(account)),
    ),
    figures(account),
    box("columns", box("", main), box("", side)),
  ];
}
