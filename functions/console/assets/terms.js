// The terms of credit: as the fields of a form, in words, and changing them.

import { call, download, session } from "./api.js";
import { ask } from "./dialog.js";
import { box, button, facts, h } from "./dom.js";
import { money } from "./money.js";

/** @typedef {import("./dialog.js").Field} Field */

/** @type {Field[]} */
export const TERMS = [
  { name: "debtInterest", label: "Interest, % a year", type: "percent" },
  { name: "penaltyInterest", label: "Overdue interest, %", type: "percent" },
  {
    name: "interestFreeUntilDue",
    label: "Interest-free until due",
    options: [
      ["true", "Yes"],
      ["false", "No"],
    ],
  },
  { name: "billingDay", label: "Billing day", type: "number" },
  { name: "daysToPay", label: "Days to pay", type: "number" },
  {
    name: "calendar",
    label: "Due dates",
    options: [
      ["none", "Any day"],
      ["SE", "Swedish bank days"],
    ],
  },
  { name: "minimumPercent", label: "Minimum, % of debt", type: "percent" },
  { name: "minimumAmount", label: "Minimum amount", type: "amount" },
  { name: "billFee", label: "Bill fee", type: "amount" },
  { name: "reminderFee", label: "Reminder fee", type: "amount" },
  { name: "collectionFee", label: "Collection fee", type: "amount" },
  { name: "reminderDays", label: "Letters, days after due" },
  { name: "smallestReminder", label: "Smallest reminder", type: "amount" },
  { name: "donationRoundTo", label: "Donations round to", type: "amount" },
  { name: "description", label: "Description" },
  { name: "accountAlias", label: "Alias" },
];

/**
 * A term as a form has it.
 * @type {(value: any) => string}
 */
export const asTyped = (value) => (Array.isArray(value) ? value.join(", ") || "none" : String(value ?? ""));

/** @type {(term: Field, value: any) => string} */
const shown = ({ type, options }, value) =>
  options?.find(([own]) => own === String(value))?.[1] ?? (type === "amount" ? money(value) : asTyped(value));

/**
 * The terms among a form's values, as the API takes them.
 * @type {(values: Record<string, string>) => Record<string, unknown>}
 */
export function termsIn(values) {
  const read = (/** @type {Field} */ { name, type }) => {
    if (name === "interestFreeUntilDue") return values[name] === "true";
    if (name !== "reminderDays") return type === "number" ? Number(values[name]) : values[name];
    if (!/^(none|\d+([, ]+\d+)*)$/i.test(values[name])) throw new Error("Letters: give up to three numbers of days, or “none”.");
    return (values[name].match(/\d+/g) ?? []).map(Number);
  };
  return Object.fromEntries(TERMS.filter(({ name }) => name in values).map((term) => [term.name, read(term)]));
}

/** @type {(terms: any) => [string, string][]} */
export const inWords = (terms) =>
  TERMS.filter(({ name }) => terms[name] !== undefined && terms[name] !== null).map((term) => [term.label, shown(term, terms[term.name])]);

/** @type {(terms: any) => string} */
export const onALine = (terms) =>
  inWords(terms)
    .map((pair) => pair.join(": "))
    .join("; ");

/** @type {(title: string, whose: string, path: string, present: any, advice?: string) => void} */
export function changeTerms(title, whose, path, present, advice = "") {
  /** @type {(term: Field) => Field} */
  const unlessLeft = (term) => ({
    ...term,
    blank: asTyped(present[term.name]),
    options: term.options && [["", `As now: ${shown(term, present[term.name])}`], ...term.options],
  });
  const withNotice = new Date(Date.parse(session.today) + session.noticeDays * 86_400_000).toISOString().slice(0, 10);
  ask({
    title,
    hint: `Fill in what changes. A change for the worse can begin on ${withNotice} at the earliest, and the customer gets a notice. ${advice}`,
    fields: [
      { name: "from", label: "From", type: "date", value: withNotice },
      { name: "reason", label: "Reason, which the customer sees" },
      ...TERMS.map(unlessLeft),
    ],
    question: (values) => {
      const before = Object.fromEntries(inWords(present));
      const lines = inWords(termsIn(values)).map(([label, value]) => `${label}: from ${before[label] ?? "nothing"} to ${value}`);
      if (!lines.length) throw new Error("Fill in at least one term.");
      return `Change the terms of ${whose} from ${values.from}? No balance changes today.\n\n${lines.join("\n")}`;
    },
    send: (values, key) => call("POST", path, { from: values.from, reason: values.reason, terms: termsIn(values) }, key),
    done: "The change is made.",
  });
}

/** @type {(change: any) => void} */
const withdraw = (change) =>
  ask({
    title: "Withdraw the change",
    fields: [{ name: "reason", label: "Reason" }],
    question: () => `Withdraw the change from ${change.from}?${change.notice ? " The customer has had a notice of it; tell them." : ""}`,
    send: (remark, key) => call("DELETE", change["@id"], remark, key),
    done: "The change is withdrawn.",
  });

/** @type {(change: any) => HTMLElement | false} */
export const noticeButton = ({ notice, from }) => notice && button("Notice", () => download(notice, `notice-${from}.pdf`));

/** @type {(account: any) => HTMLElement[]} */
export function accountTerms({ terms, pendingTermChanges }) {
  const waiting = (/** @type {any} */ change) =>
    box(
      "waiting",
      h("strong", {}, `From ${change.from}`),
      onALine(change.terms),
      box(
        "actions",
        noticeButton(change),
        button("Withdraw", () => withdraw(change)),
      ),
    );
  const all = inWords(terms);
  return [
    ...pendingTermChanges.map(waiting),
    facts(all.slice(0, 5)),
    h("details", {}, h("summary", {}, "The other terms"), facts(all.slice(5))),
  ];
}
