// Files from the bank, the payments that matched no account, and files for Bankgirot.

import { call, download, get, session, when } from "./api.js";
import { ask } from "./dialog.js";
import { badge, box, button, explain, fill, h, heading, panel, refresh, words } from "./dom.js";
import { amount, listing, text, tight } from "./listing.js";
import { money } from "./money.js";

/** @typedef {import("./dom.js").Column} Column */

const OUTCOMES = ["booked", "unmatched", "duplicates", "reversed", "scheduled", "pending", "answers", "ignored"];

/** @type {(file: File) => void} */
function upload(file) {
  /** @type {import("./dialog.js").Field[]} */
  const csvOptions = [
    {
      name: "dateOrder",
      label: "Dates",
      options: [
        ["", "Tell from the file"],
        ["dmy", "Day first"],
        ["mdy", "Month first"],
        ["ymd", "Year first"],
      ],
    },
    {
      name: "decimalMark",
      label: "Decimal mark",
      options: [
        ["", "Tell from the file"],
        ["comma", "Comma"],
        ["point", "Point"],
      ],
    },
  ];
  ask({
    title: "Import a bank file",
    fields: /\.(csv|tsv)$/i.test(file.name) ? csvOptions : [],
    question: () => `Book the payments in ${file.name}? Any that are booked already are left as they are.`,
    send: (options, key) => call("POST", `${session.base}/bank-files?${new URLSearchParams(options)}`, file, key),
    done: "The file is accepted.",
  });
}

function dropZone() {
  const input = h("input", { type: "file", className: "unseen" });
  input.onchange = () => {
    if (input.files?.length) upload(input.files[0]);
    input.value = "";
  };
  const zone = h(
    "label",
    { className: "drop" },
    input,
    h("strong", {}, "Drop a bank file here, or choose one"),
    "camt.053, camt.054, Autogiro or CSV",
  );
  zone.ondragover =
    zone.ondragleave =
    zone.ondrop =
      (event) => {
        event.preventDefault();
        zone.classList.toggle("over", event.type === "dragover");
        if (event.type === "drop" && event.dataTransfer?.files.length) upload(event.dataTransfer.files[0]);
      };
  return zone;
}

/**
 * Follows a file for as long as it is on the screen, and draws the page anew when it is done.
 * @type {(file: any) => HTMLElement}
 */
function progress(file) {
  const counts = OUTCOMES.filter((outcome) => file[outcome] !== "0").map((outcome) => `${file[outcome]} ${outcome}`);
  if (file.status === "done") return box("", badge("done"), " ", counts.join(", "));
  const place = box("");
  const show = (/** @type {any} */ { processed, total }) =>
    fill(place, h("progress", { value: processed, max: total }), ` ${processed} of ${total}`);
  const timer = setInterval(async () => {
    if (!place.isConnected) return clearInterval(timer);
    const latest = await get(file["@id"]).catch((error) => fill(place, explain(error)));
    if (latest) show(latest);
    if (latest?.status === "done") refresh();
  }, 1000);
  show(file);
  return place;
}

/** @type {(payment: any) => HTMLElement} */
function resolutions(payment) {
  const sum = `${money(payment.amount)} ${payment.currency.toUpperCase()}`;
  const assign = () =>
    ask({
      title: "Assign the payment",
      fields: [
        { name: "accountNo", label: "Account number" },
        { name: "amount", label: "Amount in the account's currency, if that is another", type: "amount", optional: true },
      ],
      question: async ({ accountNo, amount }) => {
        const { name, customerNo } = await get((await get(`${session.base}/accounts/${encodeURIComponent(accountNo)}`)).customer);
        return `Book ${sum}${amount ? ` as ${money(amount)}` : ""} to account ${accountNo}, which belongs to ${name ?? customerNo}?`;
      },
      send: (values, key) => call("POST", `${payment["@id"]}/assign`, values, key),
      done: "The payment is booked.",
    });
  const dismiss = () =>
    ask({
      title: "Dismiss the payment",
      fields: [{ name: "reason", label: "Reason" }],
      question: () => `Take ${sum} out of suspense without booking it to any account?`,
      send: (values, key) => call("POST", `${payment["@id"]}/dismiss`, values, key),
      done: "The payment is dismissed.",
      grave: true,
    });
  return box("actions", button("Assign", assign), button("Dismiss", dismiss));
}

/** @type {Column[]} */
const FILES = [
  ["Received", (file) => when(file.receivedAt), "tight"],
  text("By", "receivedBy"),
  text("Format", "format"),
  ["Progress", progress],
];

/** @type {Column[]} */
const UNMATCHED = [
  tight("Paid", "paymentDate"),
  ["From", (one) => [one.payer, one.reference, one.message].filter(Boolean).join(" · ")],
  text("Why", "reason"),
  ["Amount", (one) => `${money(one.amount)} ${one.currency.toUpperCase()}`, "number"],
  ["", resolutions],
];

/** @type {Column[]} */
const OUTGOING = [
  ["Made", (file) => when(file.createdAt), "tight"],
  ["Kind", (file) => [words(file.kind), " ", !file.firstFetchedAt && badge("new")]],
  tight("Send by", "sendBy"),
  amount("Records", "records"),
  ["Total", (file) => file.kind === "debits" && money(file.total), "number"],
  [
    "",
    (file) =>
      file.content && button("Download", () => download(file.content, `autogiro-${file["@id"].split("/").pop()}.txt`).then(refresh)),
    "number",
  ],
];

const makeFiles = () =>
  ask({
    title: "Make the files now",
    question: () => "Put everything that is ready for Bankgirot into files now? Otherwise the schedule does it.",
    send: (_, key) => call("POST", `${session.base}/autogiro-files`, undefined, key),
    done: "The files are being made.",
    after: () => setTimeout(refresh, 2000),
  });

export const bankPage = () => [
  heading("Bank"),
  dropZone(),
  panel("Imported files", listing(`${session.base}/bank-files`, FILES, "No file has been imported yet.", 5)),
  panel("Unmatched payments", listing(`${session.base}/unmatched-payments`, UNMATCHED, "Every payment has found its account.")),
  panel(
    "Files for Bankgirot",
    listing(`${session.base}/autogiro-files`, OUTGOING, "No Autogiro file has been made yet.", 5),
    button("Make the files now", makeFiles),
  ),
];
