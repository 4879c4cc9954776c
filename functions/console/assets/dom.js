// The pieces that pages are made of. Text only ever becomes text nodes.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {[heading: string, cell: (item: any) => Child | Child[], style?: string]} Column */

/** @type {(children: (Child | Child[])[]) => (Node | string)[]} */
const present = (children) => /** @type {(Node | string)[]} */ (children.flat().filter(Boolean));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} properties
 * @param {(Child | Child[])[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...present(children));
  return element;
}

/** @type {(parent: Element, ...children: (Child | Child[])[]) => void} */
export const fill = (parent, ...children) => parent.replaceChildren(...present(children));

/** @type {(className: string, ...children: (Child | Child[])[]) => HTMLElement} */
export const box = (className, ...children) => h("div", { className }, ...children);

/** @type {(text: string, href: string) => HTMLElement} */
export const link = (text, href) => h("a", { href }, text);

/** What these pieces say by themselves. The customer's page puts its own language here. */
export const labels = {
  cancel: "Cancel",
  continue: "Continue",
  confirm: "Confirm",
  back: "Back",
  optional: "optional",
  amountLike: "Such as 1200.50",
  loading: "Loading…",
  again: "Try again",
  more: "Show more",
  explain: (/** @type {unknown} */ error) => (error instanceof Error ? error.message : String(error)),
};

/** @type {(error: unknown) => string} */
export const explain = (error) => labels.explain(error);

/** @type {(text: string, tone?: string) => void} */
export function toast(text, tone = "") {
  const note = box(`toast ${tone}`, text);
  document.getElementById("toasts")?.append(note);
  setTimeout(() => note.remove(), tone ? 10000 : 4000);
}

/**
 * It ignores clicks while its action runs, and keeps the focus meanwhile.
 * @type {(text: string, action: () => unknown, className?: string) => HTMLButtonElement}
 */
export function button(text, action, className = "") {
  const element = h("button", { type: "button", className }, text);
  element.onclick = async () => {
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    try {
      await action();
    } catch (error) {
      toast(explain(error), "bad");
    }
    element.ariaBusy = null;
  };
  return element;
}

const TONES = {
  good: ["open", "active", "done", "delivered", "approved", "refunded", "upheld", "balanced", "booked"],
  warn: ["pending", "pending-close", "processing", "to pay", "new", "sent", "held", "unmatched", "doubtful", "paused", "disputed"],
  bad: [
    "overdue",
    "blocked",
    "failed",
    "rejected",
    "disabled",
    "in collection",
    "needs-identity",
    "stopped",
    "out of balance",
    "written off",
    "no postal address",
  ],
};

/** @type {(text: string) => HTMLElement} */
export const badge = (text) =>
  h("span", { className: `badge ${Object.entries(TONES).find(([, words]) => words.includes(text))?.[0] ?? ""}` }, words(text));

/**
 * `feesDue` and `pending-close` as a person would write them.
 * @type {(name: string) => string}
 */
export const words = (name) =>
  name
    .replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`)
    .replaceAll("-", " ")
    .replace(/^./, (first) => first.toUpperCase());

/** @type {(title: Child | Child[], ...actions: Child[]) => HTMLElement} */
export const heading = (title, ...actions) => h("header", {}, h("h1", { tabIndex: -1 }, title), box("actions", actions));

/** @type {(title: string, content: Child | Child[], ...actions: Child[]) => HTMLElement} */
export const panel = (title, content, ...actions) =>
  h("section", { ariaLabel: title }, h("header", {}, h("h2", {}, title), box("actions", actions)), content);

/** @type {(text: string) => HTMLElement} */
export const empty = (text) => h("p", { className: "empty" }, text);

/** @type {(name: string, value: Child | Child[], note: Child, tone?: string) => HTMLElement} */
export const figure = (name, value, note, tone = "") =>
  box(`figure ${tone}`, h("span", {}, name), h("strong", {}, value), h("span", {}, note));

/** @type {(pairs: [string, Child | Child[]][]) => HTMLElement} */
export const facts = (pairs) =>
  h("dl", {}, ...pairs.filter(([, value]) => value).map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]));

/** @type {(columns: Column[], item: any) => HTMLElement} */
export const row = (columns, item) =>
  h(
    "tr",
    {},
    ...columns.map(([title, cell, className = ""]) =>
      h("td", { className }, title && h("small", { className: "label" }, title), h("div", {}, cell(item))),
    ),
  );

/** @type {(columns: Column[], items: any[]) => HTMLElement} */
export function table(columns, items) {
  const head = h("tr", {}, ...columns.map(([name, , className = ""]) => h("th", { scope: "col", className }, name)));
  return box("scroller", h("table", {}, h("thead", {}, head), h("tbody", {}, ...items.map((item) => row(columns, item)))));
}

/**
 * Shows that it is loading, then the content, or what went wrong with a way to try again.
 * @type {(load: () => Promise<Child | Child[]>) => HTMLElement}
 */
export function later(load) {
  const place = box("later");
  const attempt = async () => {
    fill(place, h("p", { className: "empty loading" }, labels.loading));
    try {
      fill(place, await load());
    } catch (error) {
      fill(place, h("div", { className: "problem", role: "alert" }, h("p", {}, explain(error)), button(labels.again, attempt)));
    }
  };
  attempt();
  return place;
}

/** Draws the current page anew. */
export const refresh = () => dispatchEvent(new Event("refresh"));
