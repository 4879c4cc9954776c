// Files from the bank, and files for Bankgirot.

import { call, download, get, session, when } from "./api.js";
import { importFile } from "./bank-import.js";
import { counts, ROWS } from "./bank-rows.js";
import { ask, openDialog } from "./dialog.js";
import { badge, box, button, explain, fill, h, heading, panel, refresh, words } from "./dom.js";
import { amount, listing, text, tight } from "./listing.js";
import { money } from "./money.js";
import { suspense } from "./suspense.js";

/** @typedef {import("./dom.js").Column} Column */

function dropZone() {
  const input = h("input", { type: "file", className: "unseen" });
  input.onchange = () => {
    if (input.files?.length) importFile(input.files[0]);
    input.value = "";
  };
  const zone = h(
    "label",
    { className: "drop" },
    input,
    h("strong", {}, "Drop a bank file here, or choose one"),
    "camt.053, camt.054, Autogiro, CSV or Excel",
  );
  zone.ondragover =
    zone.ondragleave =
    zone.ondrop =
      (event) => {
        event.preventDefault();
        zone.classList.toggle("over", event.type === "dragover");
        if (event.type === "drop" && event.dataTransfer?.files.length) importFile(event.dataTransfer.files[0]);
      };
  return zone;
}

/**
 * Follows a file for as long as it is on the screen, and draws the page anew when it is done.
 * @type {(file: any) => HTMLElement}
 */
function progress(file) {
  if (file.status === "done") return box("", badge("done"), " ", counts(file));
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
  ["Progress", progress],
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
  dropZone(),
  panel("Imported files", listing(`${session.base}/bank-files`, FILES, "No file has been imported yet.", 5)),
  panel("Unmatched payments", suspense()),
  panel(
    "Files for Bankgirot",
    listing(`${session.base}/autogiro-files`, OUTGOING, "No Autogiro file has been made yet.", 5),
    button("Make the files now", makeFiles),
  ),
];
