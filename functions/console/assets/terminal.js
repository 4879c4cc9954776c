// The terminal that the ledger's cards are charged on.

import { call, get, when } from "./api.js";
import { ask } from "./dialog.js";
import { button, empty, facts, h, panel } from "./dom.js";

/** @type {(present: any) => void} */
const edit = (present) =>
  ask({
    title: "The ledger's own terminal",
    hint: "Without a secret, the one that this terminal has had is kept, or else the stack's is used.",
    fields: [
      { name: "merchantCode", label: "Merchant code", value: present.merchantCode ?? "" },
      { name: "terminal", label: "Terminal", type: "number", value: present.terminal ?? "" },
      { name: "secret", label: "Secret", type: "password", optional: true },
    ],
    question: ({ merchantCode, terminal }) => `Charge cards on terminal ${terminal} of merchant ${merchantCode} from now on?`,
    send: (values) => call("PUT", present["@id"], { ...values, terminal: Number(values.terminal) }),
    done: "The terminal is set.",
  });

/** @type {(present: any) => void} */
const remove = (present) =>
  ask({
    title: "Use the stack's terminal",
    question: () => "Charge cards on the stack's terminal from now on? It must have the ledger's currency.",
    send: () => call("DELETE", present["@id"]),
    done: "The stack's terminal is used.",
  });

/** @type {(path: string) => Promise<HTMLElement>} */
export async function terminal(path) {
  const present = await get(path);
  const { own, merchantCode, lastFault: fault } = present;
  const problem = fault && h("p", { className: "problem" }, `${when(fault.at)}, order ${fault.order}: ${fault.code}. ${fault.advice}.`);
  const details = facts([
    ["Merchant", merchantCode],
    ["Terminal", `${present.terminal}, ${own ? "the ledger's own" : "the stack's"}`],
  ]);
  return panel(
    "Card terminal",
    [problem, merchantCode ? details : empty("There is none, so no card can be charged.")],
    own && button("Use the stack's", () => remove(present)),
    button("Edit", () => edit(present)),
  );
}
