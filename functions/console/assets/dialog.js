// Every change goes through here: fill in, read what will happen, confirm.

import { Refused, session } from "./api.js";
import { box, button, explain, fill, h, labels, refresh, toast } from "./dom.js";
import { typedAmount } from "./money.js";

/**
 * @typedef {object} Field
 * @property {string} name
 * @property {string} label
 * @property {"amount" | "percent" | "number" | "date" | "url" | "password"} [type]
 * @property {string} [value]
 * @property {boolean} [optional]
 * @property {string} [blank] What it stands for when it is left empty, which it then may be.
 * @property {[value: string, label: string][]} [options]
 */

/**
 * @typedef {object} Action
 * @property {string} title
 * @property {string} [hint]
 * @property {Field[]} [fields]
 * @property {(values: Record<string, string>) => Promise<string>} [live] Shown under the fields as they are filled in.
 * @property {(values: Record<string, string>) => string | Promise<string>} question
 * @property {(values: Record<string, string>, key: string) => Promise<any>} send
 * @property {string} done
 * @property {(answer: any) => unknown} [after] Takes the place of drawing the page anew.
 * @property {boolean} [grave]
 */

/** @type {(field: Field) => HTMLElement} */
export function control({ name, label, type, value = "", optional = false, blank, options }) {
  // With more decimals than the currency has, 1.200 could mean thousands.
  const decimals = new Intl.NumberFormat("en", { style: "currency", currency: session.currency || "XXX" }).resolvedOptions()
    .maximumFractionDigits;
  const kinds = {
    amount: { inputMode: "decimal", pattern: ` *[0-9][0-9 ]*([.,][0-9]{1,${Math.max(decimals ?? 0, 2)}})?`, title: labels.amountLike },
    percent: { inputMode: "decimal", pattern: "[0-9]+([.,][0-9]{1,4})?", title: "Such as 19.9" },
  };
  const kind = type === "amount" || type === "percent" ? kinds[type] : type ? { type } : { pattern: ".*\\S.*" };
  const input = options
    ? h("select", { name }, ...options.map(([own, text]) => h("option", { value: own, selected: own === value }, text)))
    : h("input", { name, value, placeholder: blank ?? "", required: !optional && blank === undefined, autocomplete: "off", ...kind });
  return h("label", {}, h("span", {}, label, optional && h("small", {}, ` ${labels.optional}`)), input);
}

/** @type {(title: string) => { dialog: HTMLDialogElement, body: HTMLElement }} */
export function openDialog(title) {
  const body = box("");
  const dialog = h("dialog", { ariaLabel: title, onclose: () => dialog.remove() }, h("h2", {}, title), body);
  document.body.append(dialog);
  addEventListener("hashchange", () => dialog.close(), { once: true });
  dialog.showModal();
  return { dialog, body };
}

/** @type {(action: () => unknown, grave?: boolean) => HTMLElement} */
export function confirmButton(action, grave = false) {
  const yes = button(labels.confirm, action, grave ? "grave" : "primary");
  // The second half of a double click on the button that led here must not count as a confirmation.
  yes.addEventListener("click", (event) => event.detail > 1 && event.stopImmediatePropagation(), { capture: true });
  return yes;
}

/** @type {(action: Action) => void} */
export function ask({ title, hint, fields = [], live, question, send, done, after = refresh, grave = false }) {
  const { dialog, body } = openDialog(title);
  const problem = h("p", { className: "problem", role: "alert" });
  const cancel = () => button(labels.cancel, () => dialog.close());
  const isLong = fields.length > 6;
  dialog.classList.toggle("long", isLong);
  const controls = [hint && h("p", { className: "hint" }, hint), box(isLong ? "choices" : "", fields.map(control))];
  const output = h("output", { className: "live" });
  const form = h("form", {}, controls, live && output, box("actions", cancel(), h("button", { className: "primary" }, labels.continue)));
  // The same values go under the same key until the API has refused them, so a repeat books nothing twice.
  /** @type {Map<string, string>} */
  const keys = new Map();

  const edit = () => {
    fill(body, problem, form);
    /** @type {HTMLElement} */ (form.elements[0]).focus();
  };

  /** @param {Record<string, string>} values */
  const submit = async (values) => {
    const what = JSON.stringify(values);
    if (!keys.has(what)) keys.set(what, crypto.randomUUID());
    try {
      const answer = await send(values, String(keys.get(what)));
      dialog.close();
      toast(done);
      after(answer);
    } catch (error) {
      problem.textContent = explain(error);
      if (!dialog.open) toast(explain(error), "bad");
      if (!(error instanceof Refused) || error.status >= 429) return;
      keys.delete(what);
      if (fields.length) edit();
    }
  };

  const read = () => {
    const typed = new FormData(form);
    const given = fields.map(({ name, type }) => [
      name,
      (type === "amount" || type === "percent" ? typedAmount : String)(String(typed.get(name)).trim()),
    ]);
    return Object.fromEntries(given.filter(([, value]) => value));
  };

  let edits = 0;
  const showLive = async () => {
    const own = ++edits;
    await new Promise((resume) => setTimeout(resume, 250));
    const text = own === edits && (await live?.(read()).catch(explain));
    if (text && own === edits) output.textContent = text;
  };

  const confirm = async () => {
    const values = read();
    try {
      const text = h("p", { tabIndex: -1, className: "question" }, await question(values));
      const yes = confirmButton(() => submit(values), grave);
      problem.textContent = "";
      fill(body, problem, text, box("actions", fields.length ? button(labels.back, edit) : cancel(), yes));
      text.focus();
    } catch (error) {
      problem.textContent = explain(error);
      if (!fields.length) fill(body, problem, box("actions", cancel()));
    }
  };

  form.onsubmit = (event) => {
    event.preventDefault();
    confirm();
  };
  form.oninput = showLive;
  showLive();
  (fields.length ? edit : confirm)();
}
