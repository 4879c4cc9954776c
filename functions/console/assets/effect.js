// What an action would do to the balances. The server tries it out, so the figures are the ones that will be booked.

import { call } from "./api.js";
import { words } from "./dom.js";
import { money } from "./money.js";

const FIGURES = [
  ["totalBalance", "balance"],
  ["payoffAmount", "payoff amount"],
  ["overdueAmount", "overdue"],
  ["availableAmount", "available"],
  ["writtenOffAmount", "written off"],
  ["recoveredAmount", "recovered"],
];

/** @type {(effect: any) => string} */
function describe({ accountNo, before, after }) {
  const lines = FIGURES.filter(([field], index) => !index || before[field] !== after[field]).map(([field, name]) =>
    before[field] === after[field]
      ? `${words(name)}: stays at ${money(before[field])}`
      : `${words(name)}: from ${money(before[field])} to ${money(after[field])}`,
  );
  const status = before.status === after.status ? [] : [`Status: ${words(after.status).toLowerCase()}`];
  return [`Account ${accountNo}`, ...lines, ...status].join("\n");
}

/**
 * The question and the sending of an action that is a POST, with its effect under the question.
 * @type {(path: string, body: (values: Record<string, string>) => unknown, question: (values: Record<string, string>) => string)
 *   => Pick<import("./dialog.js").Action, "question" | "send">}
 */
export const withEffect = (path, body, question) => ({
  question: async (values) => {
    const { effects } = await call("POST", `${path}?preview=true`, body(values));
    return [question(values), ...effects.map(describe)].join("\n\n");
  },
  send: (values, key) => call("POST", path, body(values), key),
});
