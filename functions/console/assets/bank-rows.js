// A bank file's rows, and the earlier payments that they are held against.

import { badge, box, link } from "./dom.js";
import { account, tight } from "./listing.js";
import { money } from "./money.js";

/** @typedef {import("./dom.js").Column} Column */

const COUNTS = ["booked", "unmatched", "duplicates", "reversed", "scheduled", "pending", "answers", "ignored"];

/** @type {Record<string, string>} */
const KINDS = {
  payment: "a payment",
  "keyed-payment": "a keyed-in payment",
  "in-suspense": "an amount in suspense",
  "lump-sum": "a lump sum",
  other: "a row",
};

/** @type {(file: any) => string} */
export function counts(file) {
  const doubts = file.doubtful === "0" ? "" : ` (${file.doubtful} in doubt)`;
  const some = COUNTS.filter((name) => file[name] !== "0");
  return some.map((name) => `${file[name]} ${name}${name === "unmatched" ? doubts : ""}`).join(", ") || "no rows";
}

/** @type {(one: any) => string} */
export const sum = (one) => (one.amount ? `${money(one.amount)} ${one.currency?.toUpperCase() ?? ""}`.trim() : "");

/** @type {(one: any) => string} */
export const said = (one) => [one.payer, one.reference, one.message].filter(Boolean).join(" · ");

/** @type {(twin: any) => string} */
export const describe = ({ kind, amount, date }) => `${KINDS[kind]} of ${money(amount)} on ${date}`;

/** @type {(lead: string, twin: any) => HTMLElement} */
export const earlier = (lead, twin) =>
  box(
    "earlier",
    `${lead} ${describe(twin)}`,
    twin.accountNo && [", account ", link(twin.accountNo, `#/accounts/${twin.accountNo}`)],
    twin.bankFile && `, from file ${twin.bankFile.split("/").pop()}`,
  );

/** @type {Record<string, string>} */
const LEADS = { doubtful: "May be", reversed: "With" };

/** @type {Column[]} */
export const ROWS = [
  ["Line", (row) => row.line, "number"],
  tight("Date", "date"),
  ["Text", said],
  ["Amount", sum, "number"],
  account,
  ["Outcome", (row) => row.outcome && badge(row.outcome)],
  ["Why", (row) => [row.reason, row.earlier && earlier(LEADS[row.outcome] ?? "Taken for", row.earlier)]],
];
