// The customer's wallet, and redeeming a voucher into it.

import { call, get } from "../api.js";
import { ask } from "../dialog.js";
import { box, button, empty, figure, heading, panel } from "../dom.js";
import { item, items } from "./parts.js";
import { day, say, sum } from "./words.js";

const redeem = () =>
  ask({
    title: say("wallet.redeem"),
    fields: [
      { name: "operator_code", label: say("wallet.issuer") },
      { name: "magic_code", label: say("wallet.code") },
    ],
    question: () => say("wallet.question"),
    send: (voucher, key) => call("POST", "/topup-card/redeem", voucher, key),
    done: say("wallet.done"),
  });

/** @type {(wallet: any) => Promise<any[]>} */
async function cardsOf({ id }) {
  const cards = [];
  for (let page = 1, next = true; next; page++) {
    const answer = await get(`/v1/wallets/${id}/creditcards/?page=${page}`);
    cards.push(...answer.results);
    next = answer.next;
  }
  return cards;
}

/** @type {(card: any) => HTMLElement} */
const card = ({ number, limit, expires_at }) => item(`…${number.slice(-4)}`, sum(limit), say("wallet.valid", { date: day(expires_at) }));

export async function walletPage() {
  const [wallet] = (await get("/v1/wallets/")).results;
  const [cards, prepaid] = [wallet ? await cardsOf(wallet) : [], Object.entries(wallet?.prepaid ?? {})];
  const sums = prepaid.length ? prepaid.map(([currency, amount]) => sum(amount, currency)) : [sum("0")];
  return [
    heading(say("wallet.title"), button(say("wallet.redeem"), redeem, "primary")),
    box(
      "figures",
      ...sums.map((amount) => figure(say("wallet.prepaid"), amount, null)),
      cards.length > 0 &&
        figure(say("wallet.on-cards"), sum(wallet.credit_available), say("home.of-limit", { amount: sum(wallet.credit_limit) })),
    ),
    panel(say("manage.cards"), cards.length ? items(cards.map(card)) : empty(say("wallet.no-cards"))),
  ];
}
