// Webhooks with their deliveries, and work that keeps failing.

import { call, session, when } from "./api.js";
import { ask, openDialog } from "./dialog.js";
import { badge, box, button, fill, h, heading, panel, refresh } from "./dom.js";
import { account, listing, text } from "./listing.js";

/** @typedef {import("./dom.js").Column} Column */

/** @type {(webhook: any) => void} */
function showSecret({ secret }) {
  const { dialog, body } = openDialog("The webhook's secret");
  const note = "The receiver checks signatures with it. It is not shown again.";
  fill(
    body,
    h("p", {}, note),
    h("pre", {}, secret),
    box(
      "actions",
      button("Done", () => dialog.close(), "primary"),
    ),
  );
  refresh();
}

const add = () =>
  ask({
    title: "Add a webhook",
    fields: [{ name: "url", label: "Address", type: "url" }],
    question: ({ url }) => `Send every event from now on to ${url}?`,
    send: (webhook, key) => call("POST", `${session.base}/webhooks`, webhook, key),
    done: "The webhook is added.",
    after: showSecret,
  });

/** @type {(webhook: any) => void} */
const remove = (webhook) =>
  ask({
    title: "Delete the webhook",
    question: () => `Send nothing more to ${webhook.url}, not even what is waiting?`,
    send: () => call("DELETE", webhook["@id"]),
    done: "The webhook is deleted.",
    grave: true,
  });

/** @type {(delivery: any) => void} */
const resend = (delivery) =>
  ask({
    title: "Send the event again",
    question: () => `Send this ${delivery.type} to ${delivery.url} again?`,
    send: (_, key) => call("POST", `${delivery["@id"]}/resend`, undefined, key),
    done: "The event is on its way.",
  });

/** @type {Column[]} */
const WEBHOOKS = [
  text("Address", "url"),
  ["Events", (one) => one.events?.join(", ") ?? "All"],
  ["Status", (one) => badge(one.disabled ? "disabled" : "active")],
  ["", (one) => button("Delete", () => remove(one)), "number"],
];

/** @type {Column} */
const HAPPENED = ["Happened", (one) => when(one.timestamp), "tight"];

/** @type {Column[]} */
const DELIVERIES = [
  HAPPENED,
  text("Event", "type"),
  text("To", "url"),
  [
    "Status",
    (one) => [badge(one.status), " ", one.attempts.at(-1)?.outcome, one.nextTryAt && h("small", {}, ` next try ${when(one.nextTryAt)}`)],
  ],
  ["", (one) => button("Send again", () => resend(one)), "number"],
];

/** @type {Column[]} */
const EVENTS = [HAPPENED, text("Event", "type"), ["About", ({ data }) => account[1](data) || data.customerNo]];

export const webhooksPage = () => [
  heading("Webhooks", button("Add a webhook", add, "primary")),
  panel("Receivers", listing(`${session.base}/webhooks`, WEBHOOKS, "No webhook is registered.")),
  panel("Deliveries", listing(`${session.base}/deliveries`, DELIVERIES, "Nothing has been sent.", 10)),
  panel("Events", listing(`${session.base}/events`, EVENTS, "Nothing has happened yet.", 10)),
];

const retry = () =>
  ask({
    title: "Try again now",
    question: () => "Run every failed job again within a minute? Each is tried again by itself too, less and less often.",
    send: (_, key) => call("POST", `${session.base}/failed-work/retry`, undefined, key),
    done: "The jobs will run again.",
  });

/** @type {Column[]} */
const FAILED = [
  ["Job", (one) => h("code", {}, one.job)],
  text("Cause", "cause"),
  text("Failures", "failures"),
  ["Next try", (one) => when(one.nextTryAt), "tight"],
];

export const failedPage = () => [
  heading("Failed work", button("Try again now", retry)),
  panel("Jobs that are put off", listing(`${session.base}/failed-work`, FAILED, "No work is failing.")),
];
