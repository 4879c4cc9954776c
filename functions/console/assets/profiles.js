// Profiles, changes to many accounts, and the accounts that are above the ceilings.

import { call, get, session, when } from "./api.js";
import { ask } from "./dialog.js";
import { badge, box, button, h, heading, panel, refresh } from "./dom.js";
import { account, amount, listing, text } from "./listing.js";
import { minorUnits, money } from "./money.js";
import { asTyped, changeTerms, onALine, TERMS, termsIn } from "./terms.js";

/** @typedef {import("./dom.js").Column} Column */

const STANDARD = {
  debtInterest: 10,
  penaltyInterest: 15,
  interestFreeUntilDue: true,
  billingDay: 15,
  daysToPay: 20,
  calendar: "none",
  minimumPercent: 5,
  reminderDays: [5, 20, 35],
};
const STANDARD_IN_KRONOR = { minimumAmount: "100", billFee: "0", reminderFee: "60", collectionFee: "180", donationRoundTo: "10" };
const OPTIONAL = ["smallestReminder", "description", "accountAlias"];

/** @type {(terms: any) => import("./dialog.js").Field[]} */
const fields = (terms) => TERMS.map((term) => ({ ...term, value: asTyped(terms[term.name]), optional: OPTIONAL.includes(term.name) }));

/** @type {(name: string) => string} */
const path = (name) => `${session.base}/profiles/${encodeURIComponent(name)}`;

function add() {
  const isKronor = session.currency === "sek";
  ask({
    title: "Add a profile",
    hint: isKronor
      ? "These are the standard terms."
      : `The standard amounts are for kronor, so give yours in ${session.currency.toUpperCase()}.`,
    fields: [{ name: "name", label: "Name" }, ...fields({ ...STANDARD, ...(isKronor && STANDARD_IN_KRONOR) })],
    question: async (values) => {
      const isTaken = await get(path(values.name)).then(
        () => true,
        (error) => (error.status === 404 ? false : Promise.reject(error)),
      );
      if (isTaken) throw new Error("There is a profile of that name. Edit it instead.");
      return `Add the profile ${values.name}?\n\n${onALine(termsIn(values))}`;
    },
    send: (values) => call("PUT", path(values.name), termsIn(values)),
    done: "The profile is added.",
  });
}

/** @type {(profile: any) => void} */
function edit(profile) {
  const followsMinimum = (minorUnits(profile.minimumAmount) + 9n) / 10n === minorUnits(profile.smallestReminder);
  ask({
    title: `Edit ${profile.accountProfileType}`,
    hint: "This is for the accounts that are opened from now on. The others keep their terms.",
    fields: fields({ ...profile, smallestReminder: followsMinimum ? "" : profile.smallestReminder }),
    question: (values) => `Give new accounts these terms?\n\n${onALine(termsIn(values))}`,
    send: (values) => call("PUT", profile["@id"], termsIn(values)),
    done: "The profile is changed.",
  });
}

/** @type {(profile: any) => void} */
const changeAll = (profile) =>
  changeTerms(
    "Change all its accounts",
    `the profile ${profile.accountProfileType} and all its accounts`,
    `${profile["@id"]}/term-changes`,
    profile,
    "The profile has its last change already. To call off a rise that waits, give the old terms from today.",
  );

const bringDown = () =>
  ask({
    title: "Bring them down",
    fields: [{ name: "reason", label: "Reason, which the customers see" }],
    question: () => "Lower every rate and fee that is above a ceiling to it, from today, on all accounts and profiles?",
    send: (remark, key) => call("POST", `${session.base}/term-changes/to-ceilings`, remark, key),
    done: "The accounts are being brought down.",
  });

/** @type {Column[]} */
const PROFILES = [
  text("Name", "accountProfileType"),
  ["Interest", (one) => `${one.debtInterest} %`, "number"],
  [
    "APR",
    ({ example }) =>
      example && [`${example.effectiveRate} %`, h("br"), h("small", {}, `${money(example.totalAmount)} for ${money(example.amount)}`)],
    "number",
  ],
  amount("Bill fee", "billFee"),
  ["Billing day", (one) => one.billingDay, "number"],
  [
    "",
    (one) =>
      box(
        "actions",
        button("Edit", async () => edit(await get(one["@id"]))),
        button("Change all its accounts", async () => changeAll(await get(one["@id"]))),
      ),
  ],
];

/**
 * It follows the work while it is on the page, and draws the page anew at the end.
 * @type {(change: any) => import("./dom.js").Child[]}
 */
function progress(change) {
  const { status, changed, notices, spared } = change;
  if (status === "done")
    return [badge(status), ` ${changed} changed, ${notices} with a notice`, spared > 0 && `; ${spared} keep better terms`];
  const bar = h("progress", { ariaLabel: "Progress" });
  const follow = async () => {
    const now = await get(change["@id"]).catch(() => change);
    if (!bar.isConnected) return;
    if (now.total) Object.assign(bar, { max: Number(now.total), value: Number(now.processed) });
    if (now.status === "done") refresh();
    else setTimeout(follow, 1000);
  };
  setTimeout(follow, 300);
  return [badge(status), " ", bar];
}

/** @type {Column[]} */
const CHANGES = [
  ["Made", (one) => when(one.madeAt), "tight"],
  [
    "What",
    (one) => [
      one.terms ? `${one.accountProfileType}, from ${one.from}. ${onALine(one.terms)}` : "Down to the ceilings",
      h("br"),
      h("small", {}, `${one.reason}, by ${one.madeBy}`),
    ],
  ],
  ["Status", progress],
];

/** @type {Column[]} */
const ABOVE = [
  account,
  text("Profile", "accountProfileType"),
  ["Interest", ({ terms }) => `${terms.debtInterest} %, overdue ${terms.penaltyInterest} %`],
  ["Fees", ({ terms }) => [terms.billFee, terms.reminderFee, terms.collectionFee].join(", ")],
  ["Waiting", (one) => one.pendingTermChanges.map((/** @type {any} */ change) => onALine(change.terms)).join("; ")],
];

export function profilesPage() {
  const above = () => listing(`${session.base}/accounts-above-ceilings`, ABOVE, "No account is above a ceiling.", 10);
  return [
    heading("Profiles", button("Add a profile", add, "primary")),
    panel("Terms for new accounts", listing(`${session.base}/profiles`, PROFILES, "Add a profile, and accounts can be opened on it.")),
    panel("Changes to many accounts", listing(`${session.base}/term-changes`, CHANGES, "None has been made.", 5)),
    ...(session.hasCeilings ? [panel("Above the ceilings", above(), button("Bring them down", bringDown))] : []),
  ];
}
