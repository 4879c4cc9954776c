// Finding accounts: by a name or a number, because they are overdue, or because they wait for a decision.

import { decisionButtons, openAccount } from "./actions.js";
import { get, Refused, session, when } from "./api.js";
import { badge, box, button, empty, fill, h, heading, later, panel, table } from "./dom.js";
import { account, amount, listing, text, tight } from "./listing.js";
import { minorUnits } from "./money.js";

/** @type {(account: any) => HTMLElement} */
export function standing({ status, inCollection, blocks, pause, overdueAmount, disputedAmount, writtenOffAmount }) {
  const trouble = inCollection ? "in collection" : minorUnits(overdueAmount) > 0n && "overdue";
  const marks = [
    status !== "open" && minorUnits(writtenOffAmount) > 0n && "written off",
    blocks.length > 0 && "blocked",
    pause && "paused",
    minorUnits(disputedAmount) > 0n && "disputed",
  ];
  return box("badges", [status, ...marks, trouble].filter(Boolean).map(badge));
}

/** @type {import("./dom.js").Column[]} */
const COLUMNS = [
  account,
  text("Customer no.", "customerNo"),
  ["Status", standing],
  amount("Balance", "totalBalance"),
  amount("Available", "availableAmount"),
];

/**
 * The text is tried as each kind of number. It stays out of the address bar, and so out of the history.
 * @type {(number: string) => Promise<any[]>}
 */
async function find(number) {
  const [accounts, value] = [`${session.base}/accounts`, encodeURIComponent(number)];
  const paths = [`${accounts}?customerNo=${value}`];
  if (/^\d+$/.test(number)) paths.push(`${accounts}/${value}`);
  if (/^[\d+-]{10,13}$/.test(number)) paths.push(`${accounts}?nationalConsumerIdentifier=${value}`);
  const look = (/** @type {string} */ path) =>
    get(path).catch((error) => (error instanceof Refused && [400, 404].includes(error.status) ? { items: [] } : Promise.reject(error)));
  const found = (await Promise.all(paths.map(look))).flatMap((answer) => answer.items ?? [answer]);
  return [...new Map(found.map((one) => [one.accountNo, one])).values()];
}

export function accountsPage() {
  const newest = () => panel("Newest accounts", listing(`${session.base}/accounts`, COLUMNS, "There are no accounts yet."));
  const label = "Name, or account, customer or identity number";
  const [input, results] = [h("input", { type: "search", placeholder: label, ariaLabel: label, autocomplete: "off" }), box("", newest())];
  const matches = async (/** @type {string} */ typed) => {
    const [found, nothing] = [await find(typed), `No account matches “${typed}”.`];
    const byName = `${session.base}/accounts?${new URLSearchParams({ name: typed })}`;
    if (!/\p{L}/u.test(typed)) return found.length ? table(COLUMNS, found) : empty(nothing);
    return [found.length > 0 && table(COLUMNS, found), listing(byName, COLUMNS, found.length ? "No name matches it." : nothing)];
  };
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    const number = input.value.trim();
    fill(
      results,
      number
        ? panel(
            "Matches",
            later(() => matches(number)),
          )
        : newest(),
    );
  };
  const search = h("form", { role: "search", className: "inline", onsubmit }, input, h("button", {}, "Find"));
  return [heading("Accounts", button("Open an account", openAccount, "primary")), search, results];
}

export function overduePage() {
  const columns = [...COLUMNS.slice(0, 4), tight("Due since", "earliestDueDate"), amount("Overdue", "overdueAmount")];
  return [heading("Overdue"), panel("Oldest first", listing(`${session.base}/overdue-accounts`, columns, "No account is overdue."))];
}

export function applicationsPage() {
  /** @type {import("./dom.js").Column[]} */
  const columns = [account, ["Applied", (one) => when(one.appliedAt)], amount("Limit asked for", "creditLimit"), ["", decisionButtons]];
  const waiting = listing(`${session.base}/credit-limit-applications`, columns, "No application is waiting.");
  return [heading("Applications"), panel("Waiting for a decision", waiting)];
}
