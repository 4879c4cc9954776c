// The page's language: its lines, numbers and dates.

import { Refused, session } from "../api.js";
import { labels } from "../dom.js";

/** @typedef {Map<string, string>} Lines */

/** @type {Map<string, Lines>} */
const languages = new Map();
let chosen = "en";

/** @type {(codes: string[]) => Promise<unknown>} */
export const loadLanguages = (codes) =>
  Promise.all(
    codes.map(async (code) => {
      const text = await (await fetch(`/my/words/${code}`)).text();
      languages.set(code, new Map([...text.matchAll(/^(\S+) = (.*)$/gm)].map(([, key, line]) => [key, line])));
    }),
  );

/** @type {(key: string, values?: Record<string, string>) => string} */
export const say = (key, values = {}) => (languages.get(chosen)?.get(key) ?? "").replace(/\{(\w+)\}/g, (_, name) => values[name]);

/** @type {() => [code: string, name: string][]} */
export const otherLanguages = () =>
  [...languages].filter(([code]) => code !== chosen).map(([code, lines]) => [code, String(lines.get("format.name"))]);

/**
 * The first of those that there is.
 * @type {(...wishes: (string | null | undefined)[]) => void}
 */
export function speak(...wishes) {
  chosen = wishes.find((code) => code && languages.has(code)) ?? "en";
  document.documentElement.lang = chosen;
  Object.assign(labels, {
    cancel: say("page.cancel"),
    continue: say("page.continue"),
    confirm: say("page.confirm"),
    back: say("page.back"),
    optional: say("page.optional"),
    amountLike: say("page.amount-like"),
    loading: say("page.loading"),
    again: say("page.again"),
    more: say("page.more"),
    explain,
  });
}

/** @type {(number: string) => string} */
export const decimal = (number) => number.replace(".", say("format.decimal-sign"));

/** @type {(amount: string, currency?: string) => string} */
export function sum(amount, currency = session.currency) {
  const [, sign, whole, fraction] = /^(-?)(\d*)(.*)$/.exec(amount) ?? [];
  const grouped = whole.length < Number(say("format.grouped-from-digits")) ? whole : whole.replace(/\B(?=(\d{3})+$)/g, "\u00a0");
  const unit = currency.toUpperCase();
  return `${sign && "−"}${grouped}${decimal(fraction)}\u00a0${unit === "SEK" ? say("format.kronor") : unit}`;
}

/** @type {(rate: string) => string} */
export const percent = (rate) => `${decimal(rate)}\u00a0%`;

/** @type {(date: string) => string} */
export const day = (date) => new Date(date).toLocaleDateString(say("format.locale"), { dateStyle: "long", timeZone: "UTC" });

/** @type {(count: string) => string} */
export const months = (count) => say(count === "1" ? "note.one-month" : "note.months", { count });

/** @type {Record<string, (value: string) => string>} */
const WRITTEN_AS = { amount: sum, least: sum, most: sum, date: day };

/**
 * What the API has said in English, if a line of that group is the same but for its names.
 * @type {(group: string, english: string) => string | undefined}
 */
export function reword(group, english) {
  for (const [key, line] of languages.get("en") ?? []) {
    const pattern = line.replace(/[.*+?^$()|[\]\\]/g, "\\$&").replace(/\{(\w+)\}/g, "(?<$1>.*?)");
    const found = key.startsWith(`${group}.`) && new RegExp(`^${pattern}$`, "s").exec(english);
    if (!found) continue;
    const values = Object.entries(found.groups ?? {}).map(([name, value]) => [name, (WRITTEN_AS[name] ?? String)(value)]);
    return [say(key, Object.fromEntries(values)), group === "refusal" && say(`remedy.${key.split(".")[1]}`)].filter(Boolean).join(". ");
  }
}

/** @type {(error: unknown) => string} */
function explain(error) {
  const { Problems = [], Title, Detail, message } = (error instanceof Refused && error.problem) || {};
  const first = Problems.flatMap(Object.values)[0] ?? Detail?.replace(`${Title}. `, "") ?? message;
  const why = String(first ?? (error instanceof Error ? error.message : error)).replace(/^Invalid value\. |\.$/g, "");
  return (reword("refusal", why) ?? say("page.failed", { why })).replace(/\.?$/, ".");
}
