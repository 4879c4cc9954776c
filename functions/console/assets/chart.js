// What the customer has owed over time, worked back from today's balance.

import { get, session } from "./api.js";
import { empty, h } from "./dom.js";
import { fromMinorUnits, minorUnits, money } from "./money.js";

const TRANSACTIONS = 500;
const [WIDTH, HEIGHT] = [1000n, 200n];

/** @type {(transaction: any) => boolean} */
export const lowersDebt = ({ type }) => type === "payment" || type === "credit";

/** @type {(tag: string, attributes: Record<string, unknown>, ...children: (Node | string)[]) => SVGElement} */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
  element.append(...children);
  return element;
}

/**
 * The debt at the end of each day that changed it, the earliest first.
 * @type {(balance: string, newestFirst: any[]) => [string, bigint][]}
 */
function debts(balance, newestFirst) {
  let debt = -minorUnits(balance);
  const days = new Map([[session.today, debt]]);
  for (const transaction of newestFirst) {
    if (!days.has(transaction.date)) days.set(transaction.date, debt);
    debt += minorUnits(transaction.amount) * (lowersDebt(transaction) ? 1n : -1n);
  }
  return [...days].reverse();
}

/** @type {(account: any) => Promise<HTMLElement>} */
export async function chart(account) {
  const { items } = await get(`${account.transactions}?$top=${TRANSACTIONS}`);
  const points = debts(account.totalBalance, items);
  if (points.length < 2) return empty("The chart starts the day after the first transaction.");

  const day = (/** @type {string} */ date) => BigInt(Date.parse(date));
  const shown = (/** @type {bigint} */ units) => money(fromMinorUnits(units, account.totalBalance));
  const [first, values] = [points[0][0], points.map(([, debt]) => debt)];
  const [least, most] = [values.reduce((a, b) => (a < b ? a : b), 0n), values.reduce((a, b) => (a > b ? a : b), 0n)];
  const x = (/** @type {string} */ date) => ((day(date) - day(first)) * WIDTH) / (day(session.today) - day(first));
  const y = (/** @type {bigint} */ debt) => HEIGHT - ((debt - least) * HEIGHT) / (most - least || 1n);

  const line = `M0 ${y(0n)}${points.map(([date, debt]) => `H${x(date)}V${y(debt)}`).join("")}`;
  const steps = points.slice(0, -1).map(([date, debt], index) => {
    const span = { x: x(date), width: x(points[index + 1][0]) - x(date), height: HEIGHT, class: "step" };
    return svg("rect", span, svg("title", {}, `From ${date}: ${shown(debt)}`));
  });
  const label = `Owed from ${first} to today: at most ${shown(most)}, and now ${shown(values[values.length - 1])}`;
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none", role: "img", "aria-label": label },
    svg("path", { d: `${line}V${y(0n)}Z`, class: "area" }),
    svg("path", { d: line, class: "line" }),
    ...steps,
  );
  const axis = (/** @type {string} */ className, /** @type {string[]} */ ...ends) =>
    h("div", { className, ariaHidden: "true" }, ...ends.map((end) => h("span", {}, end)));
  return h("figure", {}, axis("up", shown(most), shown(least)), picture, axis("along", first, session.today));
}
