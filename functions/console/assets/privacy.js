// A customer's copy of their data, and their erasure.

import { call, customerLink, downloadData, get, session, when } from "./api.js";
import { ask, control } from "./dialog.js";
import { badge, box, button, facts, h, heading, panel, toast } from "./dom.js";
import { listing, text, tight } from "./listing.js";
import { minorUnits, money } from "./money.js";
import { edit } from "./settings.js";

/** @type {(prepaid: Record<string, string>) => string} */
const sums = (prepaid) =>
  Object.entries(prepaid)
    .map(([code, amount]) => `${money(amount)} ${code}`)
    .join(", ");

/** @type {(number: string) => Promise<void>} */
async function exportData(number) {
  const isReady = await downloadData(customerLink(number), `customer-${number}.json`);
  toast(isReady ? "The file is downloaded." : "The ledger is being searched. Ask again in a while.");
}

/** @type {(number: string) => void} */
const erase = (number) =>
  ask({
    title: "Erase the customer",
    question: async () => {
      const { endsOn, prepaid, leftToRecover } = await call("POST", `${customerLink(number)}/erase?preview=true`);
      const { name } = await get(customerLink(number)).catch(() => ({}));
      return [
        `Erase customer ${number}${name ? `, ${name}` : ""}? It cannot be undone.`,
        `Their contact details, cards, mandates and wallet go now. The rest goes on ${endsOn}, and the amounts stay.`,
        sums(prepaid) && `Their wallet has ${sums(prepaid)}, which is theirs. Pay it out while you can reach them.`,
        minorUnits(leftToRecover) > 0n &&
          `${money(leftToRecover)} of their debt is written off and unpaid. You cannot write to them about it afterwards.`,
      ]
        .filter(Boolean)
        .join("\n\n");
    },
    send: (_, key) => call("POST", `${customerLink(number)}/erase`, undefined, key),
    done: "The erasure has begun.",
    grave: true,
  });

/** @type {(number: string) => HTMLElement} */
function lookUp(number) {
  /** @type {(label: string, action: (number: string) => unknown) => HTMLElement} */
  const about = (label, action) => button(label, () => form.reportValidity() && action(String(new FormData(form).get("number")).trim()));
  const form = h(
    "form",
    { className: "padded", onsubmit: (/** @type {Event} */ event) => event.preventDefault() },
    control({ name: "number", label: "Customer number", value: number }),
    box("actions", about("Export", exportData), about("Erase", erase)),
  );
  return form;
}

/** @type {(years: string) => void} */
const editRetention = (years) =>
  edit(
    "How long the books name a customer",
    [{ name: "retentionYears", label: "Whole years after that of their last entry", type: "number", value: years }],
    ({ retentionYears }) => `Let the books name an erased customer for ${retentionYears} years? It holds for those who are waiting too.`,
    (values) => values,
  );

/** @type {import("./dom.js").Column[]} */
const ERASURES = [
  ["Asked", (one) => when(one.askedAt), "tight"],
  text("By", "askedBy"),
  text("Customer", "customerNo"),
  ["Status", (one) => badge(one.status)],
  tight("Ends", "endsOn"),
  ["Left in the wallet", (one) => sums(one.prepaid), "number"],
];

/** @type {(number: string) => Promise<HTMLElement[]>} */
export async function privacyPage(number) {
  const { retentionYears } = await get(`/ledger/ledgers/v1/${session.ledger}`);
  const about = h("p", {}, "An export has all that is held about a customer, your notes too. Answer a request within a month.");
  const kept = facts([["The books", `${retentionYears} years, from the end of the year`]]);
  const change = button("Edit", () => editRetention(retentionYears));
  return [
    heading("Personal data"),
    box(
      "columns",
      box("", panel("A customer's request", [about, lookUp(decodeURIComponent(number))])),
      box("", panel("Retention", kept, change)),
    ),
    panel("Erasures", listing(`${session.base}/erasures`, ERASURES, "Nobody has been erased.")),
  ];
}
