// What the console has only on a laptop: signing in with one click, the clock, the mail, and the bank's statement.

import { call, download, get, session, token, when } from "../console/assets/api.js";
import { ask, openDialog } from "../console/assets/dialog.js";
import { badge, box, button, empty, fill, h, heading, link, panel, table } from "../console/assets/dom.js";
import { account, amount, listing, text } from "../console/assets/listing.js";
import { money } from "../console/assets/money.js";

/** @typedef {import("../console/assets/dom.js").Column} Column */

const A_DAY = 24 * 60 * 60 * 1000;

export const signIn = async () => token.set((await call("POST", "/sandbox/tokens", { sub: "local-operator", scope: "operator" })).token);

/** @type {(target: string) => void} */
const move = (target) =>
  ask({
    title: "Move the clock",
    question: () => `Move the clock to ${when(target)}, and do all the work that falls due on the way? It cannot be moved back.`,
    send: () => call("POST", "/sandbox/clock", { now: target }),
    done: "The clock is moved.",
  });

/** @type {Column[]} */
const EVENTS = [
  ["When", (event) => when(event.timestamp), "tight"],
  text("Event", "type"),
  ["Account", (event) => account[1](event.data)],
  ["Amount", ({ data }) => money(data.billAmount ?? data.amount ?? ""), "number"],
];

/** @type {Column[]} */
const CHARGES = [
  ["Card", (one) => `…${one.last4}`],
  amount("Amount", "amount"),
  text("Currency", "currency"),
  ["Status", (one) => badge(one.refunded ? "refunded" : "held")],
];

/** @type {(mail: any) => void} */
function read({ subject, from, to, text, attachments: [file] }) {
  const { dialog, body } = openDialog(subject);
  const isOurs = (/** @type {string} */ piece) => piece.startsWith(`${location.origin}/my?`);
  const pieces = text.split(/(http\S+)/).map((/** @type {string} */ piece) => (isOurs(piece) ? link(piece, piece) : piece));
  const actions = [button(file.name, () => download(file.url, file.name)), button("Close", () => dialog.close())];
  dialog.classList.add("wide");
  fill(body, h("p", { className: "hint" }, `From ${from} to ${to}`), h("pre", {}, pieces), box("actions", actions));
}

/** @type {Column[]} */
const MAIL = [text("To", "to"), text("Subject", "subject"), ["", (one) => button("Read", () => read(one)), "number"]];

async function sandboxPage() {
  const [{ now, stopped }, { items }, mail] = await Promise.all(["clock", "bank/charges", "mail"].map((rest) => get(`/sandbox/${rest}`)));
  const steps = Object.entries({ "A day on": 1, "A week on": 7, "30 days on": 30 });
  const buttons = steps.map(([label, days]) => button(label, () => move(new Date(Date.parse(now) + days * A_DAY).toISOString())));
  return [
    heading("Sandbox", link("The customer's page", "/my")),
    panel(
      "Clock",
      h("p", {}, `It is ${when(now)} in ${session.timeZone}, and the clock ${stopped ? "stands still" : "is running"}.`),
      ...buttons,
    ),
    panel("The latest mail", mail.items.length ? table(MAIL, mail.items.slice(-20).reverse()) : empty("Nothing has been mailed.")),
    panel("What has happened", listing(`${session.base}/events`, EVENTS, "Nothing yet. Move the clock past a billing day.", 10)),
    panel("The simulated bank's statement", items.length ? table(CHARGES, items.reverse()) : empty("No card has been charged.")),
  ];
}

export const pages = [["sandbox", "Sandbox", sandboxPage]];
