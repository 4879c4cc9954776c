// Campaigns, with what each costs a customer.

import { call, get, session } from "./api.js";
import { ask } from "./dialog.js";
import { badge, button, h, heading, panel } from "./dom.js";
import { listing } from "./listing.js";
import { minorUnits, money } from "./money.js";

/** @type {import("./dialog.js").Field[]} */
const FIELDS = [
  { name: "description", label: "Description", optional: true },
  { name: "months", label: "Monthly parts", type: "number" },
  { name: "rate", label: "Interest, % a year", type: "percent" },
  { name: "setupFee", label: "Set-up fee", type: "amount", optional: true },
  { name: "monthlyFee", label: "Monthly fee", type: "amount", optional: true },
  { name: "deferredMonths", label: "Free months before the first part", type: "number", optional: true },
  { name: "minAmount", label: "Smallest purchase", type: "amount", optional: true },
  { name: "maxAmount", label: "Largest purchase", type: "amount", optional: true },
  { name: "from", label: "First day", type: "date", optional: true },
  { name: "until", label: "Last day", type: "date", optional: true },
  { name: "amount", label: "Amount for the example", type: "amount", optional: true },
];

/** @type {(quote: any) => string} */
export function priceInWords({ amount, months, deferredMonths, rate, setupFee, monthlyAmount, totalAmount, effectiveRate }) {
  const parts = months === "1" ? `${money(monthlyAmount)} in one part` : `${money(monthlyAmount)} a month for ${months} months`;
  const wait = deferredMonths === "0" ? "" : `, after ${deferredMonths} free month${deferredMonths === "1" ? "" : "s"}`;
  const fee = minorUnits(setupFee) ? `, and ${money(setupFee)} with the first` : "";
  return `${money(amount)} at ${rate} % is ${parts}${wait}${fee}: ${money(totalAmount)} in all. Annual percentage rate ${effectiveRate} %.`;
}

/** @type {(campaign: any) => string} */
const exampleOf = ({ example }) => (example ? priceInWords(example) : "The fees are out of all proportion to that amount.");

/** @type {(code: string) => string} */
const path = (code) => `${session.base}/campaigns/${encodeURIComponent(code)}`;

/** @type {(values: Record<string, string>) => object} */
const body = (values) => ({ ...values, amount: undefined });

/** @type {(code: string, values: Record<string, string>) => Promise<string>} */
const example = async (code, values) =>
  exampleOf(await call("PUT", `${path(code)}?preview=true${values.amount ? `&amount=${values.amount}` : ""}`, body(values)));

/** @type {(campaign?: any) => void} */
function edit(campaign) {
  const fields = FIELDS.map((field) => ({ ...field, value: (campaign ?? { months: "12", rate: "0" })[field.name] ?? "" }));
  /** @type {(values: Record<string, string>) => string} */
  const code = (values) => campaign?.code ?? values.code ?? "example";
  ask({
    title: campaign ? `Edit ${campaign.code}` : "Add a campaign",
    hint: campaign && "The plans that have begun keep their price.",
    fields: campaign ? fields : [{ name: "code", label: "Code, which the till sends" }, ...fields],
    live: (values) => example(code(values), values),
    question: async (values) => {
      const isTaken = () =>
        get(path(values.code)).then(
          () => true,
          (error) => (error.status === 404 ? false : Promise.reject(error)),
        );
      if (!campaign && (await isTaken())) throw new Error("There is a campaign with that code. Edit it instead.");
      return `Save the campaign ${code(values)}?\n\n${await example(code(values), values)}`;
    },
    send: (values) => call("PUT", path(code(values)), body(values)),
    done: "The campaign is saved.",
  });
}

/** @type {(campaign: any) => string} */
const limits = ({ minAmount, maxAmount, from, until }) =>
  [
    minAmount && `at least ${money(minAmount)}`,
    maxAmount && `at most ${money(maxAmount)}`,
    from && `from ${from}`,
    until && `through ${until}`,
  ]
    .filter(Boolean)
    .join(", ");

/** @type {import("./dom.js").Column[]} */
const CAMPAIGNS = [
  ["Campaign", (one) => [one.code, h("br"), h("small", {}, one.description)]],
  ["Example", exampleOf, "prose"],
  ["Offered", (one) => [badge(one.notOffered ? "closed" : "open"), h("br"), h("small", {}, one.notOffered ?? limits(one))]],
  ["", (one) => button("Edit", async () => edit(await get(one["@id"]))), "number"],
];

export const campaignsPage = () => [
  heading(
    "Campaigns",
    button("Add a campaign", () => edit(), "primary"),
  ),
  panel("Ways to pay in parts", listing(`${session.base}/campaigns`, CAMPAIGNS, "Add a campaign, and purchases can be paid in parts.")),
];
