// The console's frame: signing in, the menu, and which page an address shows.

import { importPage } from "./account-import.js";
import { accountPage } from "./account.js";
import { accountantPage } from "./accountant.js";
import { accountsPage, applicationsPage, overduePage } from "./accounts.js";
import { get, session, token } from "./api.js";
import * as auth from "./auth.js";
import { bankPage } from "./bank.js";
import { booksPage } from "./books.js";
import { campaignsPage } from "./campaigns.js";
import { disputesPage } from "./disputes.js";
import { box, button, empty, explain, fill, h, heading, later, link } from "./dom.js";
import { overviewPage } from "./overview.js";
import { postPage } from "./post.js";
import { privacyPage } from "./privacy.js";
import { profilesPage } from "./profiles.js";
import { settingsPage, setUpPage } from "./settings.js";
import { settlementsPage } from "./settlements.js";
import { failedPage, webhooksPage } from "./system.js";

/** @typedef {[path: string, title: string, draw: (id: string) => HTMLElement[] | Promise<HTMLElement[]>]} Page */

/** @type {Page[]} */
const pages = [
  ["overview", "Overview", overviewPage],
  ["accounts", "Accounts", (number) => (number ? accountPage(number) : accountsPage())],
  ["overdue", "Overdue", overduePage],
  ["disputes", "Disputes", disputesPage],
  ["applications", "Applications", applicationsPage],
  ["post", "To post", postPage],
  ["bank", "Bank", bankPage],
  ["settlements", "Settlements", settlementsPage],
  ["books", "Trial balance", booksPage],
  ["accountant", "Accountant", accountantPage],
  ["profiles", "Profiles", profilesPage],
  ["campaigns", "Campaigns", campaignsPage],
  ["settings", "Settings", settingsPage],
  ["import", "Import accounts", importPage],
  ["personal-data", "Personal data", privacyPage],
  ["webhooks", "Webhooks", webhooksPage],
  ["failed", "Failed work", failedPage],
];

const app = /** @type {HTMLElement} */ (document.getElementById("app"));
const brand = () => box("brand", h("img", { src: "/console/assets/icon.svg", alt: "" }), "cardledger");

/** @type {auth.Config} */
let config;
let signIn = () => auth.begin(config);

/** @param {string} [why] */
function showSignIn(why) {
  document.querySelectorAll("dialog").forEach((dialog) => dialog.close());
  const enter = button("Sign in", () => signIn().then(draw), "primary");
  fill(
    app,
    h(
      "main",
      { className: "gate" },
      brand(),
      h("h1", {}, "Operator's console"),
      why && h("p", { className: "problem", role: "alert" }, why),
      enter,
    ),
  );
  enter.focus();
}

function signOut() {
  token.set(null);
  showSignIn();
  auth.end(config);
}

/** The ledger's day is asked for with each page, since a console can stay open overnight. */
async function identify() {
  const { sub, ledger, roles, today } = await get("/ledger/me/v1");
  Object.assign(session, { sub, ledger, today, name: `Ledger ${ledger}`, base: `/ledger/credit-account/v1/${ledger}` });
  if (!roles.includes("operator")) throw new Error("The console is for operators, and this user is not one.");
  if (!today) return;
  const { name, currency, timeZone, noticeDays, bankPayment, sellers, ceilings } = await get(`/ledger/ledgers/v1/${ledger}`);
  Object.assign(session, { name: name ?? session.name, currency, timeZone, noticeDays: Number(noticeDays) });
  Object.assign(session, {
    hasBank: Boolean(bankPayment),
    hasSellers: sellers.length > 0,
    hasCeilings: Object.values(ceilings).some(Boolean),
  });
}

function draw() {
  if (!token.get()) return;
  const [, path = "overview", id = ""] = location.hash.split("/");
  const [page, who] = [pages.find(([known]) => known === path), box("who")];
  document.title = `${(path === "accounts" && id) || page?.[1] || "Not found"} · cardledger`;
  const content = later(async () => {
    await identify();
    fill(who, h("strong", {}, session.name), session.today, h("br"), session.sub);
    const missing = () => [heading("Not found"), empty("The console has no such page.")];
    const parts = await (session.today ? (page?.[2] ?? missing) : setUpPage)(id);
    setTimeout(() => document.querySelector("dialog") ?? content.querySelector("h1")?.focus({ preventScroll: true }));
    return parts;
  });
  const menu = pages.map(([to, title]) => h("a", { href: `#/${to}`, ariaCurrent: to === path ? "page" : null }, title));
  fill(
    app,
    h("aside", {}, brand(), h("nav", {}, menu, link("API reference", "/docs")), who, button("Sign out", signOut)),
    h("main", {}, content),
  );
}

async function start() {
  config = await get("/console/config");
  if (config.extension) {
    const extension = await import(config.extension);
    pages.push(...extension.pages);
    signIn = extension.signIn;
  }
  addEventListener("hashchange", draw);
  addEventListener("refresh", draw);
  addEventListener("signed-out", (event) => showSignIn(/** @type {CustomEvent} */ (event).detail));
  token.set((await auth.finish(config)) ?? token.get());
  (token.get() ? draw : showSignIn)();
}

start().catch((error) => {
  if (!config) signIn = async () => location.reload();
  showSignIn(explain(error));
});
