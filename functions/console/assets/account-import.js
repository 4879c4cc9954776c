// Bringing accounts from another system: the file is checked, its totals are shown, and then they are opened.

import { call, Refused, session, when } from "./api.js";
import { confirmButton, openDialog } from "./dialog.js";
import { badge, box, button, explain, fill, h, heading, panel, refresh, table, toast, words } from "./dom.js";
import { listing, text } from "./listing.js";
import { money } from "./money.js";
import { dropZone, progress } from "./uploads.js";

/** @typedef {import("./dom.js").Column} Column */

const COLUMNS =
  "It needs the columns customerNo, accountProfileType and creditLimit. It can have principal, interest, fees, surplus, oldReference, " +
  "name, nationalConsumerIdentifier, email, language, streetAddress, coAddress, zipCode, city, countryCode and billingDay.";

/** @type {(read: any) => (HTMLElement | false)[]} */
function outlook({ total, opened, skipped, knownCustomers, totals, openedTotals, ignoredColumns }) {
  /** @type {Column[]} */
  const columns = [
    ["Sum", (sum) => (sum === "debt" ? "Debt in all" : words(sum))],
    ["In the file", (sum) => money(totals[sum]), "number"],
    ["To open", (sum) => money(openedTotals[sum]), "number"],
  ];
  const before = skipped === "0" ? "" : `, and skip ${skipped} that were imported before`;
  const known = knownCustomers === "0" ? "" : ` ${knownCustomers} go to customers that the ledger has, whose details the file replaces.`;
  return [
    h("p", { tabIndex: -1 }, `Every row is sound. Of its ${total}, it would open ${opened}${before}.${known}`),
    box("totalled", table(columns, Object.keys(totals))),
    ignoredColumns.length > 0 && h("p", {}, `Columns that are not read: ${ignoredColumns.join(", ")}.`),
    h("p", { className: "hint" }, "Compare the sums with the old system. The debt bears interest from today, and no import can be undone."),
  ];
}

/** @type {(error: unknown) => [place: string, cause: string][]} */
const badRows = (error) =>
  (error instanceof Refused ? (error.problem?.Problems ?? []) : [])
    .flatMap(Object.entries)
    .filter((/** @type {string[]} */ [place]) => place.includes("line"));

/** @type {(file: File) => void} */
function importAccounts(file) {
  const { dialog, body } = openDialog(`Import ${file.name}`);
  dialog.className = "wide";
  const problem = h("p", { className: "problem", role: "alert" });
  const cancel = () => button("Cancel", () => dialog.close());
  /** @type {(options: Record<string, string>, key?: string) => Promise<any>} */
  const send = (options, key) => call("POST", `${session.base}/account-imports?${new URLSearchParams(options)}`, file, key);

  /** @param {unknown} error */
  function refuse(error) {
    const rows = badRows(error);
    const isAmbiguous = explain(error).includes("decimalMark");
    const marks = ["comma", "point"].map((decimalMark) => button(`Decimals follow a ${decimalMark}`, () => preview({ decimalMark })));
    problem.textContent = rows.length ? /** @type {Refused} */ (error).problem.Detail : explain(error).replace(/^File: /, "");
    /** @type {Column[]} */
    const columns = [
      ["Where", ([place]) => words(place), "tight"],
      ["What is wrong", ([, cause]) => cause, "prose"],
    ];
    fill(
      body,
      problem,
      rows.length > 0 && h("div", { className: "rows", tabIndex: 0 }, table(columns, rows)),
      box("actions", isAmbiguous && marks, cancel()),
    );
    if (!dialog.open) toast(problem.textContent ?? "", "bad");
  }

  /** @type {(options: Record<string, string>, key: string) => Promise<void>} */
  async function open(options, key) {
    await send(options, key);
    dialog.close();
    toast("The accounts are being opened.");
    refresh();
  }

  /** @param {Record<string, string>} options */
  async function preview(options) {
    fill(body, h("p", { className: "empty loading" }, "Checking every row…"));
    try {
      const [parts, key] = [outlook(await send({ ...options, preview: "true" })), crypto.randomUUID()];
      const yes = confirmButton(() => open(options, key).catch(refuse));
      fill(body, parts, box("actions", cancel(), yes));
      body.querySelector("p")?.focus();
    } catch (error) {
      refuse(error);
    }
  }

  preview({});
}

/** @type {Column[]} */
const IMPORTS = [
  ["File", (file) => file["@id"].split("/").pop(), "tight"],
  ["Received", (file) => when(file.receivedAt), "tight"],
  text("By", "receivedBy"),
  [
    "Progress",
    (file) =>
      file.status === "processing"
        ? progress(file)
        : [badge(file.status), ` ${file.opened} opened, ${file.skipped} skipped`, file.reason && h("br"), h("small", {}, file.reason)],
  ],
  ["Debt opened", (file) => money(file.openedTotals.debt), "number"],
];

export const importPage = () => [
  heading("Import accounts"),
  dropZone(
    "Drop a file of accounts here, or choose one",
    "CSV or Excel. Nothing is opened until you have seen its totals.",
    importAccounts,
  ),
  panel("Files", [
    h("p", { className: "hint" }, COLUMNS),
    listing(`${session.base}/account-imports`, IMPORTS, "No accounts have been imported."),
  ]),
];
