// The first page: the portfolio, and what waits for a person.

import { get, session, when } from "./api.js";
import { box, empty, figure, h, heading, link, panel, table } from "./dom.js";
import { minorUnits, money } from "./money.js";

/** @type {Record<string, string>} */
const BANDS = { none: "Not overdue", "1-30": "1–30 days", "31-60": "31–60 days", "61-90": "61–90 days", more: "Over 90 days" };

/** @type {(bands: any[]) => HTMLElement} */
function chart(bands) {
  const most = bands.map(({ amount }) => minorUnits(amount)).reduce((a, b) => (a > b ? a : b));
  if (!most) return empty("Nothing is owed.");
  /** @type {(band: any) => HTMLElement} */
  const bar = ({ daysOverdue, amount }) => {
    const filled = box(`bar band-${daysOverdue}`);
    filled.style.width = `${(minorUnits(amount) * 100n + most - 1n) / most}%`;
    return filled;
  };
  /** @type {import("./dom.js").Column[]} */
  const columns = [
    ["Oldest unpaid bill", (band) => BANDS[band.daysOverdue], "tight"],
    ["", bar, "track"],
    ["Accounts", (band) => band.accounts, "number"],
    ["Debt", (band) => money(band.amount), "number"],
  ];
  return table(columns, bands);
}

/** @type {(rows: [count: string, what: string, page: string][]) => HTMLElement} */
function tasks(rows) {
  const waiting = rows.filter(([count]) => count !== "0");
  const row = (/** @type {string[]} */ [count, what, page]) => h("li", {}, link(what, `#/${page}`), h("strong", {}, count));
  return waiting.length ? h("ul", { className: "tasks" }, waiting.map(row)) : empty("Nothing is waiting.");
}

/** @type {(count: string) => string} */
const upToAHundred = (count) => (count === "100" ? "100 or more" : count);

export async function overviewPage() {
  const paths = ["overview", "failed-work?$top=1", "profiles?$top=1"].map((rest) => get(`${session.base}/${rest}`));
  const [{ asOf, accounts, totalDebt, debt, waiting }, failed, profiles] = await Promise.all(paths);
  const late = debt.slice(1).reduce((/** @type {number} */ sum, /** @type {any} */ band) => sum + Number(band.accounts), 0);
  const unless = (/** @type {unknown} */ isDone) => (isDone ? "0" : "");
  const todo = tasks([
    [unless(session.hasBank), "Say where customers pay", "settings"],
    [unless(session.hasSellers), "Add a seller", "settings"],
    [unless(profiles.items.length), "Add a profile", "profiles"],
    [upToAHundred(waiting.disputes), "Disputes", "disputes"],
    [upToAHundred(waiting.applications), "Applications for a higher limit", "applications"],
    [upToAHundred(waiting.unmatchedPayments), "Unmatched payments", "bank"],
    [upToAHundred(waiting.undeliveredDocuments), "Documents to post", "post"],
    [waiting.accountsAboveCeilings, "Accounts above a ceiling", "profiles"],
    [unless(!waiting.terminalFault), `The card terminal has a fault (${waiting.terminalFault})`, "settings"],
    [unless(!failed.items.length), "Work that keeps failing", "failed"],
  ]);
  return [
    heading(["Overview", h("small", {}, `Counted ${when(asOf)}`)]),
    box(
      "figures",
      figure("Debt", [money(totalDebt), h("small", {}, ` ${session.currency.toUpperCase()}`)], "owed by customers"),
      figure("Accounts", accounts, "that are not closed"),
      figure("Overdue", String(late), link(late === 1 ? "account" : "accounts", "#/overdue"), late ? "bad" : ""),
    ),
    box("columns", box("", panel("Debt by days overdue", chart(debt))), box("", panel("Waiting for a person", todo))),
  ];
}
