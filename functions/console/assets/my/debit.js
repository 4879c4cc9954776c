// Setting up and ending a direct debit.

import { call, get } from "../api.js";
import { ask } from "../dialog.js";
import { button, facts, panel } from "../dom.js";
import { buttons, lender, paragraph } from "./parts.js";
import { day, say, sum } from "./words.js";

/** @type {(account: any) => void} */
const setUp = (account) =>
  ask({
    title: say("debit.set-up"),
    fields: [
      { name: "clearingNo", label: say("debit.clearing") },
      { name: "accountNo", label: say("debit.number") },
      { name: "scope", label: say("debit.draws"), options: ["billedAmount", "totalDebt"].map((scope) => [scope, say(`scope.${scope}`)]) },
    ],
    question: ({ clearingNo, accountNo, scope }) =>
      `${say("debit.question", { lender: lender.name, account: `${clearingNo} ${accountNo}` })}\n\n${say("debit.draws")}: ${say(`scope.${scope}`)}.`,
    send: ({ scope, ...bankAccount }, key) =>
      call("PATCH", account.recurringPaymentConsent, { recurringPaymentScope: scope, bankAccount }, key),
    done: say("debit.done"),
  });

/** @type {(account: any) => void} */
const end = (account) =>
  ask({
    title: say("debit.end"),
    question: () => say("debit.end-question"),
    send: () => call("DELETE", account.recurringPaymentConsent),
    done: say("debit.end-done"),
    grave: true,
  });

/** @type {(account: any) => Promise<HTMLElement | false>} */
export async function directDebit(account) {
  const [consent, customer] = await Promise.all([account.recurringPaymentConsent, account.customer].map(get));
  const { recurringPaymentScope: scope, fixedRecurringAmount: fixed, mandate } = consent;
  const isKnown = customer.nationalConsumerIdentifier?.countryCode === "SE";
  const isWorking = scope && ["new", "sent", "active"].includes(mandate?.status);
  const canSetUp = lender.takesDirectDebit && account.status !== "closed" && !isWorking;
  if (!scope && !canSetUp) return false;
  const missed = mandate?.lastFailedOrder;
  return panel(say("debit.title"), [
    paragraph(say(scope && mandate ? `mandate.${mandate.status}` : isKnown ? "debit.none" : "debit.no-identity")),
    scope && missed && paragraph(say("debit.missed", { date: day(missed.date) })),
    scope &&
      facts([
        [say("debit.draws"), fixed ? sum(fixed) : say(`scope.${scope}`)],
        [say("pay.bank-account"), mandate && `${mandate.clearingNo} …${mandate.accountNoEndsIn}`],
      ]),
    buttons(
      canSetUp && isKnown && button(say("debit.set-up"), () => setUp(account)),
      scope && button(say("debit.end"), () => end(account)),
    ),
  ]);
}
