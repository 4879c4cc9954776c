// The ledger's settings and sellers, and setting a new ledger up.

import { call, get, session, when } from "./api.js";
import { addressFields, addressIn, addressLine, languageName, LANGUAGES } from "./customer.js";
import { ask } from "./dialog.js";
import { box, button, empty, facts, h, heading, later, panel, table } from "./dom.js";
import { listing, text } from "./listing.js";
import { terminal } from "./terminal.js";
import { inWords, TERMS } from "./terms.js";

/** @typedef {import("./dialog.js").Field} Field */

const path = () => `/ledger/ledgers/v1/${session.ledger}`;

/**
 * The API takes the settings whole. They are read again just before, so that a colleague's change of another part stays.
 * @type {(title: string, fields: Field[], question: (values: Record<string, string>) => string,
 *   change: (values: Record<string, string>, ledger: any) => object) => void}
 */
export const edit = (title, fields, question, change) =>
  ask({
    title,
    fields,
    question,
    send: async (values) => {
      const ledger = session.today ? await get(path()) : { noticeDays: 30 };
      return call("PUT", path(), { ...ledger, noticeDays: Number(ledger.noticeDays), ...change(values, ledger) });
    },
    done: "The settings are saved.",
  });

/** @type {(ledger: any) => void} */
const editLender = (ledger) =>
  edit(
    session.today ? "Edit the lender" : "Set up the ledger",
    [
      { name: "name", label: "Lender's name", value: ledger.name ?? "" },
      { name: "currency", label: "Currency code", value: ledger.currency?.toUpperCase() },
      { name: "timeZone", label: "Time zone", value: ledger.timeZone ?? Intl.DateTimeFormat().resolvedOptions().timeZone },
      { name: "noticeDays", label: "Days of notice for new terms", type: "number", value: ledger.noticeDays ?? "30" },
      { name: "organisationNo", label: "Organisation number", value: ledger.organisationNo ?? "", optional: true },
      { name: "language", label: "Language of documents", options: LANGUAGES, value: ledger.language ?? "en" },
      ...addressFields(ledger.address),
    ],
    ({ name, currency, timeZone }) =>
      `Keep the books of ${name} in ${currency.toUpperCase()}, by the days of ${timeZone}? Those two are fixed once there is a profile.`,
    ({ name, currency, timeZone, noticeDays, organisationNo = null, language, ...rest }) => ({
      name,
      organisationNo,
      language,
      currency,
      timeZone,
      noticeDays: Number(noticeDays),
      address: addressLine(rest) ? addressIn(rest) : null,
    }),
  );

/** @type {[string, string][]} */
const ACCOUNT_TYPES = [
  ["BGSE", "Bankgiro"],
  ["PGSE", "Plusgiro"],
  ["PKSE", "Personkonto"],
  ["BKSE", "Bank account"],
];

/** @type {(number: string) => boolean} */
function hasCheckDigit(number) {
  const weighted = [...number.replace(/\D/g, "")].reverse().map((digit, place) => Number(digit) * (1 + (place % 2)));
  return weighted.reduce((total, one) => total + (one > 9 ? one - 9 : one), 0) % 10 === 0;
}

/** @type {(ledger: any) => void} */
const editBank = ({ bankPayment: bank }) =>
  edit(
    "Where customers pay",
    [
      { name: "bankAccountType", label: "Type", options: ACCOUNT_TYPES, value: bank?.bankAccountType ?? "BKSE" },
      { name: "bankAccountNo", label: "Number", value: bank?.bankAccountNo ?? "" },
      { name: "iban", label: "IBAN", value: bank?.iban ?? "", optional: true },
      { name: "bic", label: "BIC", value: bank?.bic ?? "", optional: true },
    ],
    ({ bankAccountType, bankAccountNo, iban, bic }) => {
      if (["BGSE", "PGSE"].includes(bankAccountType) && !hasCheckDigit(bankAccountNo)) throw new Error("Number: its check digit is wrong.");
      if (bic && !/^[A-Z]{6}[A-Z0-9]{2}([A-Z0-9]{3})?$/.test(bic)) throw new Error("BIC: it has 8 or 11 capitals and digits.");
      return `Have new bills ask for payment to ${[bankAccountNo, iban].filter(Boolean).join(", or ")}?`;
    },
    (bankPayment) => ({ bankPayment }),
  );

/** @type {(ledger: any) => void} */
const editAutogiro = ({ autogiro }) =>
  edit(
    "The Autogiro agreement",
    [
      { name: "customerNo", label: "Customer number at Bankgirot", value: autogiro?.customerNo ?? "", optional: Boolean(autogiro) },
      { name: "bankgiro", label: "Bankgiro number", value: autogiro?.bankgiro ?? "", optional: Boolean(autogiro) },
      { name: "sealKey", label: autogiro?.sealed ? "New seal key" : "Seal key", type: "password", optional: true },
    ],
    ({ customerNo = "", bankgiro = "" }) =>
      customerNo || bankgiro
        ? `Send debits as customer ${customerNo}, to bankgiro ${bankgiro}?`
        : "Remove the agreement? Nothing is debited then.",
    (values, ledger) => ({
      autogiro: values.customerNo || values.bankgiro ? { ...values, sealed: Boolean(ledger.autogiro?.sealed) } : null,
    }),
  );

/** @type {(ledger: any) => void} */
const editMail = ({ mail }) =>
  edit(
    "Mail to customers",
    [
      { name: "from", label: "From, verified in Amazon SES", value: mail?.from ?? "", optional: Boolean(mail) },
      { name: "replyTo", label: "Answers go to", value: mail?.replyTo ?? "", optional: true },
    ],
    ({ from }) =>
      from ? `Mail new bills, letters and notices from ${from}? Nothing older is sent.` : "Mail nothing more? All then goes on paper.",
    (sender) => ({ mail: sender.from ? sender : null }),
  );

/** @type {Field} */
const SETUP_FEE = { name: "setupFee", label: "A campaign's set-up fee", type: "amount" };

/** @type {(ceilings: any) => [string, string][]} */
const ceilingsInWords = (ceilings) =>
  ceilings.setupFee ? [...inWords(ceilings), [SETUP_FEE.label, ceilings.setupFee]] : inWords(ceilings);

/** @type {(ledger: any) => void} */
const editCeilings = ({ ceilings }) =>
  edit(
    "The ceilings",
    [...TERMS, SETUP_FEE]
      .filter(({ name }) => name in ceilings)
      .map((term) => ({ ...term, value: ceilings[term.name] ?? "", optional: true })),
    (values) =>
      `${
        ceilingsInWords(values)
          .map((pair) => pair.join(": "))
          .join("; ") || "No ceilings"
      }.\n\nNo account changes by this. Profiles then lists those that are above.`,
    (values) => ({ ceilings: { setupFee: null, ...values } }),
  );

/** @type {(ledger: any) => void} */
const editCardNumbers = ({ acceptsCardNumbers }) =>
  edit(
    "Card numbers",
    [],
    () =>
      acceptsCardNumbers
        ? "Take card numbers on the bank's page only? Registering a card by its number, and adding one to a wallet, are then refused."
        : "Let the API take card numbers again? That puts the stack in PCI DSS scope.",
    () => ({ acceptsCardNumbers: !acceptsCardNumbers }),
  );

/** @type {(ledger: any, number: string) => any[]} */
const otherSellers = ({ sellers }, number) => sellers.filter((/** @type {any} */ one) => one.sellerNumber !== number);

/** @type {(ledger: any) => void} */
const addSeller = (ledger) =>
  edit(
    "Add a seller",
    [
      { name: "sellerNumber", label: "Seller number" },
      { name: "name", label: "Name" },
    ],
    ({ sellerNumber, name }) =>
      otherSellers(ledger, sellerNumber).length < ledger.sellers.length
        ? `Seller ${sellerNumber} exists. Rename them to ${name}?`
        : `Let ${name} sell on credit, with a token for seller ${sellerNumber}?`,
    (seller, now) => ({ sellers: [...otherSellers(now, seller.sellerNumber), seller] }),
  );

/** @type {(seller: any) => void} */
const removeSeller = ({ sellerNumber }) =>
  edit(
    "Remove the seller",
    [],
    () => `Take no new authorizations from seller ${sellerNumber}?`,
    (_, now) => ({ sellers: otherSellers(now, sellerNumber) }),
  );

/** @type {import("./dom.js").Column[]} */
const SELLERS = [text("Number", "sellerNumber"), text("Name", "name"), ["", (one) => button("Remove", () => removeSeller(one)), "number"]];

/** @type {import("./dom.js").Column[]} */
const ACTIVITY = [["When", (one) => when(one.at), "tight"], text("By", "by"), ["What", (one) => one.description, "prose"]];

export const setUpPage = () => [
  heading("Welcome"),
  panel(
    `Ledger ${session.ledger} is not set up yet`,
    h("p", {}, "Begin with the lender's name, the currency and the time zone."),
    button("Set up the ledger", () => editLender({}), "primary"),
  ),
];

export async function settingsPage() {
  const ledger = await get(path());
  const { bankPayment: bank, autogiro, sellers } = ledger;
  /** @type {(title: string, pairs: [string, any][] | null, change: (ledger: any) => void, nothing?: string) => HTMLElement} */
  const part = (title, pairs, change, nothing = "") =>
    panel(
      title,
      pairs?.length ? facts(pairs) : empty(nothing),
      button("Edit", async () => change(await get(path()))),
    );
  /** @type {[string, any][]} */
  const lender = [
    ["Name", ledger.name],
    ["Address", addressLine(ledger.address)],
    ["Organisation no.", ledger.organisationNo ?? (ledger.currency === "sek" && "None, so bills have no QR code")],
    ["Language", languageName(ledger.language)],
    ["Currency", ledger.currency.toUpperCase()],
    ["Time zone", ledger.timeZone],
    ["Notice", `${ledger.noticeDays} days`],
  ];
  const main = [
    part("Lender", lender, editLender),
    panel(
      "Sellers",
      sellers.length ? table(SELLERS, sellers) : empty("No seller can take a purchase yet."),
      button("Add a seller", () => addSeller(ledger)),
    ),
    panel("Changes to the ledger", listing(`${session.base}/activity`, ACTIVITY, "Nothing has been changed.", 5)),
  ];
  const side = [
    part(
      "Where customers pay",
      bank && [
        [new Map(ACCOUNT_TYPES).get(bank.bankAccountType), bank.bankAccountNo],
        ["IBAN", bank.iban],
        ["BIC", bank.bic],
      ],
      editBank,
      "Bills name no account yet.",
    ),
    part(
      "Mail",
      ledger.mail && [
        ["From", ledger.mail.from],
        ["Answers to", ledger.mail.replyTo],
      ],
      editMail,
      "Nothing is mailed, so every document goes on paper.",
    ),
    ledger.currency === "sek" &&
      part(
        "Autogiro",
        autogiro && [
          ["Customer no.", autogiro.customerNo],
          ["Bankgiro", autogiro.bankgiro],
          ["Files", autogiro.sealed ? "Sealed" : "Not sealed"],
        ],
        editAutogiro,
        "There is no agreement, so nothing is debited.",
      ),
    later(() => terminal(`${path()}/terminal`)),
    part("Card numbers", [["Taken", ledger.acceptsCardNumbers ? "By the API too" : "On the bank's page only"]], editCardNumbers),
    part("Ceilings", ceilingsInWords(ledger.ceilings), editCeilings, "No rate or fee has a ceiling."),
  ];
  return [heading("Settings"), box("columns", box("", main), box("", side))];
}
