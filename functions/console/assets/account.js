// One account's page.

import { standing } from "./accounts.js";
import { blockButton, close, decisionButtons, giveUpButton, registerPayment, waive } from "./actions.js";
import { get, session } from "./api.js";
import { chart } from "./chart.js";
import { addressLine, editCustomer, languageName } from "./customer.js";
import { dispute, DISPUTES } from "./disputes.js";
import { badge, box, button, empty, facts, figure, h, heading, link, later, panel, words } from "./dom.js";
import { amount, listing, text, tight } from "./listing.js";
import { minorUnits, money } from "./money.js";
import { plans, split } from "./plans.js";
import { deliveryInWords } from "./post.js";
import * as servicing from "./servicing.js";
import { accountTerms, changeTerms } from "./terms.js";
import { pdfButton, signed, timeline } from "./timeline.js";

/** @typedef {import("./dom.js").Column} Column */

/** @type {(account: any) => HTMLElement} */
function figures(account) {
  /** @type {(name: string, value: string, note: string, tone?: string) => HTMLElement} */
  const sum = (name, value, note, tone) => figure(name, [money(value), h("small", {}, ` ${account.currency.toUpperCase()}`)], note, tone);
  const has = (/** @type {string} */ field) => minorUnits(account[field]) > 0n;
  const [balance, bill, overdue] = [minorUnits(account.totalBalance), account.openBillDetails, has("overdueAmount")];
  return box(
    "figures",
    sum("Balance", account.totalBalance, balance < 0n ? "owed by the customer" : balance ? "in the customer's favour" : "nothing owed"),
    sum("Payoff amount", account.payoffAmount, "ends the debt today"),
    sum("Available", account.availableAmount, `of ${money(account.creditLimit)}`),
    has("reservedAmount") && sum("Reserved", account.reservedAmount, "not yet captured"),
    has("disputedAmount") && sum("Disputed", account.disputedAmount, "waits for a decision"),
    has("writtenOffAmount") && sum("Written off", account.writtenOffAmount, `${money(account.recoveredAmount)} recovered`),
    overdue && sum("Overdue", account.overdueAmount, `since ${account.earliestDueDate}`, "bad"),
    !overdue && bill && sum("To pay", bill.amountToPay, `by ${bill.dueDate}`),
  );
}

/** @type {Record<string, [label: string, act: (account: any, transaction: any) => void][]>} */
const REMEDIES = {
  fee: [["Waive", waive]],
  interest: [["Waive", waive]],
  purchase: [
    ["Split", split],
    ["Dispute", dispute],
  ],
  payment: [
    ["Move", servicing.move],
    ["Return", servicing.takeBack],
  ],
};

/** @type {(account: any, transaction: any) => HTMLElement} */
function remedies(account, one) {
  const offered = (one.type === one.kind && REMEDIES[one.kind]) || [];
  return box("actions", ...offered.map(([label, act]) => button(label, () => act(account, one))));
}

/** @type {(account: any) => HTMLElement} */
function transactions(account) {
  /** @type {Column[]} */
  const columns = [
    tight("Date", "date"),
    ["Description", (one) => [one.description, one.bookedBy && h("small", {}, ` by ${one.bookedBy}`)]],
    ["Amount", signed, "number"],
    ["", (one) => remedies(account, one)],
  ];
  return listing(account.transactions, columns, "Nothing has been booked yet.", 10);
}

/** @type {Column[]} */
const BILLS = [
  tight("Date", "billDate"),
  ["Kind", (bill) => [words(bill.billType), " ", bill.status === "open" && badge("to pay")]],
  tight("Due", "dueDate"),
  amount("Amount", "billAmount"),
  ["Delivery", (bill) => bill.delivery && deliveryInWords(bill.delivery)],
  ["", pdfButton, "number"],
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
const RESERVATIONS = [
  tight("Date", "date"),
  text("Where", "description"),
  tight("Held until", "validToDate"),
  amount("Amount", "amount"),
  ["", servicing.releaseButton, "number"],
];

/** @type {(block: any) => [string, any]} */
const blockFact = (block) => [words(block.type), [`since ${block.since} `, servicing.liftButton(block)]];

/** @type {(account: any, customer: any) => HTMLElement} */
const details = (account, { address, email, language, nationalConsumerIdentifier, erasedOn }) =>
  facts([
    ["Customer no.", account.customerNo],
    ["Identity no.", nationalConsumerIdentifier?.value],
    ["Address", addressLine(address)],
    ["Mail", email],
    ["Language", languageName(language)],
    [
      "Personal data",
      link(erasedOn ? `Erased on ${erasedOn}` : "Export or erase", `#/personal-data/${encodeURIComponent(account.customerNo)}`),
    ],
    ["Profile", account.accountProfileType],
    ["APR", account.effectiveRate && `${account.effectiveRate} %`],
    ["Opened", account.startDate],
    ["Next bill", account.nextBillDate],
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
    panel("Transactions", transactions(account)),
    minorUnits(account.disputedAmount) > 0n && panel("Disputes", listing(`${id}/disputes`, DISPUTES, "", 5)),
    panel("Plans", plans(account)),
    panel("Bills", listing(account.bills, BILLS, "No bill has been issued yet.", 5)),
    panel("Reservations", listing(account.reservations, RESERVATIONS, "Nothing is reserved.", 5)),
    panel("Timeline", timeline(account)),
  ];
  const [{ pause, status }, balance] = [account, minorUnits(account.totalBalance)];
  const newTerms = () => changeTerms("Change the terms", `account ${account.accountNo}`, `${id}/term-changes`, account.terms);
  const side = [
    account.blocks.length > 0 && panel("Blocks", facts(account.blocks.map(blockFact))),
    pause &&
      panel(
        "Pause",
        h("p", {}, `From ${pause.since} through ${pause.until}. Interest ${pause.interest ? "is paused too" : "runs"}.`),
        button("End the pause", () => servicing.resume(pause)),
      ),
    panel(
      "Details",
      details(account, customer),
      button("Edit the customer", async () => editCustomer(await get(customer["@id"]))),
    ),
    panel("Terms", accountTerms(account), status !== "closed" && button("Change the terms", newTerms)),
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
      button("Adjust the balance", () => servicing.adjust(account)),
      !pause && status !== "closed" && button("Pause payments", () => servicing.pause(account)),
      isOpen && button("Change the limit", () => servicing.changeLimit(account)),
      button("Block the account", () => servicing.blockAccount(account)),
      balance < 0n && button("Write off", () => servicing.writeOff(account)),
      balance > 0n && button("Record a payout", () => servicing.payOut(account)),
      isOpen ? button("Close the account", () => close(account)) : button("Reopen the account", () => servicing.reopen(account)),
    ),
    figures(account),
    box("columns", box("", main), box("", side)),
  ];
}
