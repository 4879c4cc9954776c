// An account's plans: making one of a purchase, its parts, and ending it.

import { call, get, session } from "./api.js";
import { priceInWords } from "./campaigns.js";
import { ask, openDialog } from "./dialog.js";
import { badge, box, button, fill, h, table } from "./dom.js";
import { amount, listing, tight } from "./listing.js";
import { money } from "./money.js";

/** @typedef {import("./dom.js").Column} Column */

/** @type {(account: any, purchase: any) => Promise<void>} */
export async function split(account, purchase) {
  const offered = (await get(`${session.base}/campaigns?$top=100`)).items.filter((/** @type {any} */ one) => !one.notOffered);
  if (!offered.length) throw new Error("No campaign is offered today.");
  /** @type {(one: any) => [string, string]} */
  const choice = ({ code, description }) => [code, description ? `${code}: ${description}` : code];
  let quotedTotal = "";
  ask({
    title: "Pay the purchase in parts",
    fields: [{ name: "campaign", label: "Campaign", options: offered.map(choice) }],
    question: async ({ campaign }) => {
      const quote = await call("POST", `${account.plans}?preview=true`, { campaign, transactionId: purchase.id });
      quotedTotal = quote.totalAmount;
      return `Make a plan of what is left of “${purchase.description}”?\n\n${priceInWords(quote)}`;
    },
    send: ({ campaign }, key) => call("POST", account.plans, { campaign, transactionId: purchase.id, quotedTotal }, key),
    done: "The plan has begun.",
  });
}

/** @type {(plan: any) => void} */
const end = (plan) =>
  ask({
    title: "End the plan",
    question: () =>
      `Move the ${money(plan.remainingAmount)} that is left of “${plan.description}” to the ordinary balance? It then has the account's terms, and cannot become a plan again.`,
    send: (_, key) => call("POST", `${plan["@id"]}/end`, undefined, key),
    done: "The plan is ended.",
  });

/** @type {Column[]} */
const PARTS = [
  tight("Part", "number"),
  ["Bill", (part) => [part.billDate, " ", part.billed && badge("billed")], "tight"],
  amount("Repayment", "principal"),
  amount("Interest", "interest"),
  amount("Fees", "fees"),
  amount("In all", "amount"),
];

/** @type {(plan: any) => Promise<void>} */
async function showParts(plan) {
  const { quote, schedule } = await get(plan["@id"]);
  const { dialog, body } = openDialog(plan.description);
  dialog.classList.add("wide");
  const close = button("Close", () => dialog.close());
  fill(body, h("p", { className: "hint" }, `As quoted: ${priceInWords(quote)}`), table(PARTS, schedule), box("actions", close));
}

/** @type {Column[1]} */
const standing = ({ status, nextAmount, nextBillDate, remainingParts }) =>
  nextAmount
    ? [`${money(nextAmount)} on ${nextBillDate}`, h("br"), h("small", {}, `${remainingParts} to come`)]
    : badge(status === "active" ? "disputed" : status);

/** @type {Column[]} */
const PLANS = [
  ["Plan", (one) => [one.description, h("br"), h("small", {}, one.quote ? `${one.campaign}, APR ${one.quote.effectiveRate} %` : "A loan")]],
  ["Next part", standing],
  amount("Left", "remainingAmount"),
  [
    "",
    (one) => box("actions", one.quote && button("Parts", () => showParts(one)), one.operation.length > 0 && button("End", () => end(one))),
  ],
];

/** @type {(account: any) => HTMLElement} */
export const plans = (account) => listing(account.plans, PLANS, "Nothing is paid in parts.", 5);
