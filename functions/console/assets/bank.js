// Files from the bank, and files for Bankgirot.

import { call, download, session, when } from "./api.js";
import { importFile } from "./bank-import.js";
import { counts, ROWS } from "./bank-rows.js";
import { ask, openDialog } from "./dialog.js";
import { badge, box, button, fill, heading, panel, refresh, words } from "./dom.js";
import { amount, listing, text, tight } from "./listing.js";
import { money } from "./money.js";
import { suspense } from "./suspense.js";
import { dropZone, progress } from "./uploads.js";

/** @typedef {import("./dom.js").Column} Column */

/** @type {(file: any) => void} */
function showRows(file) {
  const { dialog, body } = openDialog(`File ${file["@id"].split("/").pop()}`);
  const close = button("Close", () => dialog.close());
  dialog.className = "wide";
  fill(body, box("rows", listing(file.rows, ROWS, "It has no rows, or they are no longer kept.", 100)), box("actions", close));
}

/** @type {Column[]} */
const FILES = [
  ["File", (file) => file["@id"].split("/").pop(), "tight"],
  ["Received", (file) => when(file.receivedAt), "tight"],
  text("By", "receivedBy"),
  text("Format", "format"),
  ["Progress", (file) => (file.status === "done" ? box("", badge("done"), " ", counts(file)) : progress(file))],
  ["", (file) => button("Rows", () => showRows(file)), "number"],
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
  dropZone("Drop a bank file here, or choose one", "camt.053, camt.054, Autogiro, CSV or Excel", importFile),
  panel("Imported files", listing(`${session.base}/bank-files`, FILES, "No file has been imported yet.", 5)),
  panel("Unmatched payments", suspense()),
  panel(
    "Files for Bankgirot",
    listing(`${session.base}/autogiro-files`, OUTGOING, "No Autogiro file has been made yet.", 5),
    button("Make the files now", makeFiles),
  ),
];
