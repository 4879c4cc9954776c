//! A wallet and its cards, without a store.

use chrono::{DateTime, NaiveDate};

use super::tracked::{Billing, TrackedCard, open_account};
use super::wallet::Wallet;
use crate::Refusal;
use crate::cards::card::MaskedNumber;
use crate::values::calendar::BillingDay;
use crate::values::money::{Currency, Money};
use crate::values::sealed::Sealed;
use crate::values::stamp::Stamp;

const STAMP: Stamp = Stamp { at: DateTime::UNIX_EPOCH, by: None };
const TODAY: NaiveDate = NaiveDate::from_ymd_opt(2027, 1, 5).unwrap();

fn kr(amount: i64) -> Money {
    Currency::parse("SEK").unwrap().of(amount.into())
}

/// With one card, whose limit is 100.
fn wallet() -> (Wallet, TrackedCard) {
    let card = TrackedCard {
        id: 7,
        wallet: 1,
        number: Sealed { key: String::new(), ciphertext: String::new() },
        masked_number: MaskedNumber::parse("0648").unwrap(),
        holder: String::new(),
        expires_at: NaiveDate::MAX,
        account: open_account(7, String::new(), kr(100), BillingDay::FIFTEENTH, TODAY),
    };
    let mut wallet = Wallet::new(1, String::new(), STAMP.at);
    wallet.add(&card, String::new());
    (wallet, card)
}

#[test]
fn prepaid_money_goes_first_and_needs_no_card() {
    let (mut wallet, card) = wallet();
    assert_eq!(wallet.clone().spend(vec![], kr(10), TODAY, &STAMP).err(), Some(Refusal::NoCards));
    wallet.top_up(kr(30), TODAY, &STAMP).unwrap();
    let mut spend = |cards, amount| wallet.spend(cards, kr(amount), TODAY, &STAMP).unwrap().payments;
    assert_eq!(spend(vec![], 10), [(None, kr(10))]);
    assert_eq!(spend(vec![card.clone()], 50), [(None, kr(20)), (Some(7), kr(30))]);
    assert_eq!(spend(vec![card], 5), [(Some(7), kr(5))]);
    assert_eq!(wallet.purchase_count(), 3);
}

#[test]
fn a_wallet_lists_a_card_and_takes_it_once_and_numbers_its_prepaid_entries() {
    let (mut wallet, _) = wallet();
    assert_eq!(Vec::from_iter(wallet.cards().iter().map(|slot| (slot.id, slot.limit))), [(7, kr(100).amount())]);
    assert_eq!(["", "another"].map(|own| wallet.check_room_for(own)), [Err(Refusal::CardInWallet), Ok(())]);
    assert_eq!([10, 20].map(|amount| wallet.top_up(kr(amount), TODAY, &STAMP).unwrap().entry.seq), [1, 2]);
}

#[test]
fn a_billing_is_paid_up_to_what_it_owes_and_then_its_card_can_go() {
    let (mut wallet, mut card) = wallet();
    _ = card.buy(kr(40).amount(), &STAMP).unwrap();
    let billing = card.unpaid()[0];
    assert_eq!(wallet.remove(&card), Err(Refusal::CardOwes));
    assert_eq!(card.pay(billing, kr(41), &STAMP).err(), Some(Refusal::MoreThanOwed { owed: kr(40) }));

    let (rest, _) = card.pay(billing, kr(15), &STAMP).unwrap();
    assert_eq!(card.pay(rest, kr(25), &STAMP).unwrap().0.value, kr(0));
    assert_eq!((wallet.remove(&card), wallet.cards().len()), (Ok(()), 0));
}

#[test]
fn a_billings_id_names_its_card_and_its_month() {
    let billing = Billing { card: 7, date: TODAY, value: kr(0) };
    assert_eq!((billing.id(), Billing::card_of(billing.id())), (700_000 + 2027 * 12, 7));
}

#[test]
fn the_audit_finds_a_purchase_that_is_on_the_wrong_bill() {
    let (_, mut card) = wallet();
    let mut entries = card.buy(kr(40).amount(), &STAMP).unwrap();
    card.catch_up("2027-01-20".parse().unwrap(), &STAMP).unwrap();
    assert_eq!(card.audit(&entries), Ok(vec![]));
    entries[0].posting.value_date = card.account.today();
    assert_eq!(card.audit(&entries), Ok(vec!["playing the journal again gives another state".to_owned()]));
}

#[test]
fn a_billing_is_found_by_its_id_until_the_coming_one() {
    let (_, mut card) = wallet();
    _ = card.buy(kr(40).amount(), &STAMP).unwrap();
    let id = card.unpaid()[0].id();
    assert_eq!([id, id + 1].map(|id| card.billing(id).map(|billing| billing.value)), [Some(kr(40)), None]);
}
