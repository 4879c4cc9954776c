// The frame of the customer's page: signing in, the language, and which account and page an address shows.

import { get, session, token } from "../api.js";
import * as auth from "../auth.js";
import { box, button, explain, fill, h, heading, later, link } from "../dom.js";
import { billsPage } from "./bills.js";
import { historyPage } from "./history.js";
import { homePage } from "./home.js";
import { managePage } from "./manage.js";
import { lender, newest, notice, paragraph } from "./parts.js";
import { walletPage } from "./wallet.js";
import { loadLanguages, otherLanguages, say, speak } from "./words.js";

/** @typedef {import("../dom.js").Child} Child */

/** @type {[path: string, title: string, draw: (account: any) => Promise<Child[]>][]} */
const PAGES = [
  ["", "home.title", homePage],
  ["history", "history.title", historyPage],
  ["bills", "bills.title", billsPage],
  ["account", "manage.title", managePage],
  ["wallet", "wallet.title", walletPage],
];

const app = /** @type {HTMLElement} */ (document.getElementById("app"));

/** @type {auth.Config} */
let config;
let signIn = () => auth.begin(config);
let drawings = 0;

/** What was chosen here goes before what the lender has on file, and that before the link's and the browser's. */
const chooseLanguage = () =>
  speak(localStorage.getItem("language"), sessionStorage.getItem("language"), ...navigator.languages.map((tag) => tag.slice(0, 2)));

/** @type {(...more: Child[]) => HTMLElement} */
function top(...more) {
  const switches = otherLanguages().map(([lang, name]) => {
    const change = () => {
      localStorage.setItem("language", lang);
      chooseLanguage();
      draw();
    };
    return Object.assign(button(name, change, "quiet"), { lang });
  });
  return h("header", { className: "top" }, h("strong", {}, lender.name), box("actions", switches, more));
}

/** @param {string} [why] */
function showSignIn(why) {
  drawings++;
  document.querySelectorAll("dialog").forEach((dialog) => dialog.close());
  document.title = [say("page.title"), lender.name].filter(Boolean).join(" · ");
  const enter = button(say("page.sign-in"), () => signIn().then(draw), "primary");
  const problem = why && h("p", { className: "problem", role: "alert" }, why);
  fill(app, top(), h("main", { className: "gate" }, h("h1", {}, say("page.title")), paragraph(say("page.welcome")), problem, enter));
}

function signOut() {
  token.set(null);
  showSignIn();
  auth.end(config);
}

/** The caller's own accounts, even if the token is an operator's too. */
async function identify() {
  const { sub, ledger, today, lender: theirs } = await get("/ledger/me/v1");
  Object.assign(session, { sub, ledger, today, currency: theirs?.currency, base: `/ledger/credit-account/v1/${ledger}` });
  Object.assign(lender, theirs, { name: theirs?.name ?? "" });
  localStorage.setItem("ledger", ledger);
  const accounts = await newest(`${session.base}/accounts?${new URLSearchParams({ customerNo: sub })}`);
  const customer = accounts.length ? await get(accounts[0].customer) : {};
  sessionStorage.setItem("language", customer.language ?? theirs?.language);
  chooseLanguage();
  return accounts;
}

/** @type {(accounts: any[]) => any} */
function mostPressing(accounts) {
  const unpaid = accounts.filter((one) => one.earliestDueDate).sort((a, b) => a.earliestDueDate.localeCompare(b.earliestDueDate));
  return unpaid[0] ?? accounts.find((one) => one.openBill) ?? accounts.find((one) => one.status !== "closed") ?? accounts[0];
}

/** @type {(account: any) => string} */
const nameOf = ({ accountNo, openBill }) => say("page.account", { number: accountNo }) + (openBill ? `, ${say("page.has-bill")}` : "");

/** @type {(accounts: any[]) => void} */
function show(accounts) {
  const [, number, asked = ""] = location.hash.split("/");
  const account = accounts.find((one) => one.accountNo === number) ?? mostPressing(accounts);
  const [path, title, page] = PAGES.find(([known]) => known === (account ? asked : "wallet")) ?? PAGES[0];
  document.title = [say(title), lender.name].filter(Boolean).join(" · ");
  /** @type {(text: string, to: string, own: string, isHere: boolean) => HTMLElement} */
  const tab = (text, to, own, isHere) => h("a", { href: `#/${to}/${own}`, ariaCurrent: isHere ? "page" : null }, text);
  const others = accounts.map((one) => tab(nameOf(one), one.accountNo, path, one === account));
  const content = later(async () => {
    const parts = await page(account);
    setTimeout(() => document.querySelector("dialog") ?? content.querySelector("h1")?.focus({ preventScroll: true }));
    return [!account && notice(say("page.no-account", { sub: session.sub })), ...parts];
  });
  const tabs = account && PAGES.map(([own, name]) => tab(say(name), account.accountNo, own, own === path));
  fill(
    app,
    top(button(say("page.sign-out"), signOut, "quiet")),
    others.length > 1 && h("nav", { className: "accounts", ariaLabel: say("page.accounts") }, others),
    tabs && h("nav", { ariaLabel: say("page.menu") }, tabs),
    h("main", {}, content),
    lender.email &&
      h("footer", {}, say("page.contact"), " ", link(lender.email, `mailto:${encodeURIComponent(lender.email).replace("%40", "@")}`)),
  );
}

async function draw() {
  if (!token.get()) return showSignIn();
  const own = ++drawings;
  try {
    const accounts = await identify();
    if (own === drawings) show(accounts);
  } catch (error) {
    const problem = h("p", { className: "problem", role: "alert" }, explain(error));
    const content = h("main", {}, heading(say("page.title")), problem, button(say("page.again"), draw));
    if (own === drawings) fill(app, top(button(say("page.sign-out"), signOut, "quiet")), content);
  }
}

async function start() {
  const linked = new URLSearchParams(location.search);
  const ledger = linked.get("ledger") ?? localStorage.getItem("ledger");
  const nameplate = get(`/ledger/me/v1/lender?${new URLSearchParams(ledger ? { ledger } : {})}`).catch(() => ({}));
  config = await get("/my/config");
  const [{ name, language }] = await Promise.all([nameplate, loadLanguages(config.languages)]);
  lender.name = name ?? "";
  sessionStorage.setItem("language", linked.get("language") ?? sessionStorage.getItem("language") ?? language);
  chooseLanguage();
  if (config.extension) signIn = (await import(config.extension)).signIn;
  addEventListener("hashchange", draw);
  addEventListener("refresh", draw);
  addEventListener("pageshow", (event) => event.persisted && draw());
  addEventListener("signed-out", () => showSignIn(say("page.sign-in-again")));
  token.set((await auth.finish(config)) ?? token.get());
  draw();
}

// Without its settings the page has no lines, so it can only say why in English.
start().catch((error) => (say("page.title") ? showSignIn(explain(error)) : fill(app, h("main", {}, paragraph(explain(error), "problem")))));
