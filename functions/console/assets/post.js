// The documents that need paper: fetching a batch as one PDF, and marking it sent.

import { call, download, get, session } from "./api.js";
import { ask } from "./dialog.js";
import { badge, box, button, heading, panel, words } from "./dom.js";
import { account, listing, tight } from "./listing.js";

const BATCH = 50;

/** @type {Record<string, string>} */
const REASONS = {
  "no-sender": "The ledger sends no mail",
  "no-email": "The customer has no mail address",
  refused: "The mail address was refused",
  bounced: "The mail bounced",
  unconfirmed: "The mail service never answered",
  delayed: "It could not be mailed in two days",
  "too-large": "It is too large to mail",
};

/** @type {Record<string, string>} */
const STATES = {
  "email pending": "To be mailed",
  "email sent": "Mailed",
  "paper pending": "To be posted",
  "paper sent": "Posted",
  "paper dropped": "Not sent",
};

/** @type {(delivery: any) => string} */
export const deliveryInWords = ({ channel, status }) => STATES[`${channel} ${status}`];

const path = () => `${session.base}/undelivered-documents`;

/** @type {(ids: string[], question: string) => void} */
const markSent = (ids, question) =>
  ask({
    title: "Mark as sent",
    question: () => question,
    send: (_, key) => call("POST", `${path()}/sent`, { ids }, key),
    done: "It is marked as sent.",
  });

/** @type {(document: any) => void} */
const drop = ({ id, type, outdated }) =>
  ask({
    title: "Drop the document",
    question: () => `Take this ${type} off the list without sending it?${outdated ? " If it had a fee, waive that on the account." : ""}`,
    send: (_, key) => call("POST", `${path()}/dropped`, { ids: [id] }, key),
    done: "It is dropped.",
  });

/** @type {(document: any) => HTMLElement} */
const actions = (one) =>
  box(
    "actions",
    button("Mark as sent", () => markSent([one.id], `Has this ${one.type} reached the customer some other way?`)),
    button("Drop", () => drop(one)),
  );

/** The oldest that have somewhere to go, and something left to say. */
async function nextBatch() {
  const ids = [];
  for (let next = `${path()}?$top=200`; next && ids.length < BATCH;) {
    const { items, view } = await get(next);
    ids.push(...items.filter((/** @type {any} */ one) => one.hasAddress && !one.outdated).map((/** @type {any} */ one) => one.id));
    next = view.next;
  }
  return ids.slice(0, BATCH);
}

/** Just those that were fetched are marked, whatever has joined the list since. */
async function printBatch() {
  const ids = await nextBatch();
  if (!ids.length) throw new Error("Nothing is waiting that has a postal address and is still current.");
  const count = ids.length === 1 ? "1 document" : `${ids.length} documents`;
  /** @type {[string, string][]} */
  const options = [
    ["1", "One side"],
    ["2", "Both sides, each document on sheets of its own"],
  ];
  ask({
    title: "Print a batch",
    fields: [{ name: "sides", label: "Printed on", options }],
    question: () => `Fetch ${count} as one PDF, with the customers' addresses of today?`,
    send: ({ sides }) => download(`${path()}/batch?${new URLSearchParams({ ids: ids.join(), sides })}`, `to-post-${session.today}.pdf`),
    done: "The batch is fetched.",
    after: () => markSent(ids, `Confirm once you have printed the ${count}. If you cancel, the batch stays on the list.`),
  });
}

/** @type {import("./dom.js").Column[]} */
const COLUMNS = [
  tight("Date", "date"),
  ["Kind", (one) => [words(one.type), " ", one.outdated && badge("no longer overdue")]],
  account,
  ["Why on paper", (one) => [REASONS[one.delivery.reason], " ", !one.hasAddress && badge("no postal address")]],
  ["", actions],
];

export const postPage = () => [
  heading("To post", button("Print a batch", printBatch, "primary")),
  panel("Oldest first", listing(path(), COLUMNS, "Nothing needs paper.")),
];
