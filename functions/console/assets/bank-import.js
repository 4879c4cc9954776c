// Before a file is booked: how it is read, and what would become of each row.

import { call, Refused, session } from "./api.js";
import { counts, ROWS } from "./bank-rows.js";
import { confirmButton, control, openDialog } from "./dialog.js";
import { box, button, explain, fill, h, refresh, row, table, toast, words } from "./dom.js";

/** @typedef {import("./dialog.js").Field} Field */

const COLUMNS = "date valueDate bookingDate amount outgoing reference text payer currency account direction status".split(" ");

/** @type {Field[]} */
const WRITING = [
  { name: "incoming", label: "Direction of money in", optional: true },
  { name: "outgoing", label: "Direction of money out", optional: true },
  { name: "booked", label: "Status when booked", optional: true },
  { name: "unbooked", label: "Status when not", optional: true },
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

/** @type {(header: string[], taken: Record<string, string>) => Field[]} */
const columnFields = (header, taken) =>
  COLUMNS.map((column) => ({
    name: `${column}Column`,
    label: `${words(column)} column`,
    options: [
      ["", taken[column] ? `As read: ${header[Number(taken[column]) - 1]}` : "Tell from the header"],
      ...header.map((name, index) => /** @type {[string, string]} */ ([String(index + 1), name || `Column ${index + 1}`])),
      ["none", "There is none"],
    ],
  }));

/** @type {(file: File) => void} */
export function importFile(file) {
  const { dialog, body } = openDialog(`Import ${file.name}`);
  dialog.className = "wide";
  const problem = h("p", { className: "problem", role: "alert" });
  const cancel = () => button("Cancel", () => dialog.close());
  /** @type {(options: Record<string, string>, key?: string) => Promise<any>} */
  const send = (options, key) => call("POST", `${session.base}/bank-files?${new URLSearchParams(options)}`, file, key);

  /** @type {(options: Record<string, string>, fields: Field[], open: boolean) => HTMLElement} */
  function choices(options, fields, open) {
    const controls = fields.map((field) => control({ ...field, value: options[field.name] }));
    const form = h("form", {}, box("choices", controls), box("actions", h("button", {}, "Read again")));
    // What is on the screen is no longer what would be booked.
    form.oninput = () => body.querySelector(".primary")?.setAttribute("disabled", "");
    form.onsubmit = (event) => {
      event.preventDefault();
      const given = fields.map(({ name }) => [name, String(new FormData(form).get(name)).trim()]);
      preview(Object.fromEntries(given.filter(([, value]) => value)));
    };
    return h("details", { open }, h("summary", {}, "How the sheet is read"), form);
  }

  /** @type {(options: Record<string, string>, first: any) => HTMLElement[]} */
  function rows(options, first) {
    let count = first.items.length;
    const shown = table(ROWS, first.items);
    const showMore = async () => {
      const { items } = await send({ ...options, preview: "true", $skip: String(count) });
      shown.querySelector("tbody")?.append(...items.map((/** @type {any} */ item) => row(ROWS, item)));
      count += items.length;
      more.hidden = count >= Number(first.total);
    };
    const more = Object.assign(button("Show more", showMore, "more"), { hidden: count >= Number(first.total) });
    const which = more.hidden ? "It would make" : `Of its ${first.total} rows, the first ${count} would make`;
    return [h("p", { tabIndex: -1 }, `Nothing is booked yet. ${which} ${counts(first)}.`), box("rows", shown, more)];
  }

  /** @type {(options: Record<string, string>, key: string) => Promise<void>} */
  async function book(options, key) {
    try {
      await send(options, key);
      dialog.close();
      toast("The file is accepted.");
      refresh();
    } catch (error) {
      problem.textContent = explain(error);
      if (!dialog.open) toast(explain(error), "bad");
    }
  }

  /** @param {Record<string, string>} options */
  async function preview(options) {
    fill(body, h("p", { className: "empty loading" }, "Reading…"));
    try {
      const [read, key] = [await send({ ...options, preview: "true" }), crypto.randomUUID()];
      const [summary, listed] = rows(options, read);
      const reading = read.header && choices(options, [...columnFields(read.header, read.columns), ...WRITING], false);
      const yes = confirmButton(() => book(options, key));
      problem.textContent = "";
      fill(body, problem, summary, reading, listed, box("actions", cancel(), yes));
      summary.focus();
    } catch (error) {
      const header = (error instanceof Refused && error.problem?.Header) || [];
      const isSheet = header.length || Object.keys(options).length || /Column|dateOrder|decimalMark/.test(explain(error));
      // A sheet without a header has its columns named by number.
      const names = header.length ? header : Array(12).fill("");
      problem.textContent = explain(error);
      fill(body, problem, isSheet && choices(options, [...columnFields(names, {}), ...WRITING], true), box("actions", cancel()));
    }
  }

  preview({});
}
