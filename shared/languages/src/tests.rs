#![allow(clippy::unwrap_used)]

use std::collections::BTreeSet;

use cardledger_domain::Refusal;
use cardledger_domain::values::money::Currency;

use super::*;

const SWEDISH: Words = Words(Language::Sv);

#[test]
fn every_language_has_every_line_once_and_with_the_same_names() {
    let outline = |language: Language| {
        let names = |key: &str, text| {
            BTreeSet::from_iter(parts(text).1.into_iter().map(|(name, _)| name).filter(|_| key != "format.day"))
        };
        Vec::from_iter(lines(language).iter().map(|(key, text)| (*key, names(key, text))))
    };
    let english = outline(Language::En);
    assert_eq!(BTreeSet::from_iter(english.iter().map(|(key, _)| key)).len(), english.len());
    for (code, language) in Language::ALL {
        let written = file(*language).lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        assert_eq!([written.count(), lines(*language).len()], [english.len(); 2], "{code}");
        english.iter().zip(outline(*language)).for_each(|(english, own)| assert_eq!(*english, own, "{code}"));
        assert_eq!(Words(*language).line("format.months").split(' ').count(), 12, "{code}");
    }
}

#[test]
fn numbers_and_dates_are_the_languages_own() {
    let [kronor, yen] = ["SEK", "JPY"].map(|code| Currency::parse(code).unwrap());
    let written = |words: Words| {
        let amounts = [(kronor, "4071.2"), (kronor, "-1234567"), (yen, "999")];
        let amounts = amounts.map(|(currency, amount)| words.money(currency, amount.parse().unwrap())).join("; ");
        let (date, rate) = ("2027-02-04".parse().unwrap(), "19.90".parse().unwrap());
        format!("{amounts}; {}; {}; {}", words.percent(rate), words.day(date), words.month(date)).replace('\u{a0}', "_")
    };
    assert_eq!(
        written(Words(Language::En)),
        "4071.20_SEK; -1_234_567.00_SEK; 999_JPY; 19.90_%; 2027-02-04; February 2027"
    );
    assert_eq!(written(SWEDISH), "4_071,20_kr; -1_234_567,00_kr; 999_JPY; 19,90_%; 4 februari 2027; februari 2027");
}

#[test]
fn what_people_wrote_is_carried_over_as_it_is() {
    assert_eq!(SWEDISH.reword("entry", "Fee waived: {text} Payment").unwrap(), "Efterskänkt avgift: {text} Payment");
    assert_eq!(
        SWEDISH.reword("entry", "Payment of 2027-01-05 returned").unwrap(),
        "Betalningen 2027-01-05 gick i retur"
    );
    assert_eq!(SWEDISH.reword("entry", "Payment Store"), None);
}

#[test]
fn what_a_customer_can_be_refused_has_a_line() {
    use Refusal::*;
    let money = Currency::parse("SEK").unwrap().of(1.into());
    let no_plan =
        [AccountBlocked, BlockedByLender, AccountNotOpen, InsufficientCredit].map(|why| NoNewPlan(why.to_string()));
    let plain = [AccountClosing, AlreadyDisputed, DisputedBefore, AlreadySplit, NothingToSplit, NotOnPage, PlanOver];
    let with_values = [
        CardPaymentTooLarge { most: money },
        DisputeTooLarge { most: money },
        LimitNotRaised { limit: money },
        PriceChanged { total: money },
        BelowCampaign { amount: money, least: money },
        AboveCampaign { amount: money, most: money },
        TooLateToSplit { due: "2027-02-04".parse().unwrap() },
        TooManyPlans(24),
        TooOld(36),
    ];
    for refusal in no_plan.into_iter().chain(plain).chain(with_values) {
        assert!(SWEDISH.reword("refusal", &refusal.to_string()).is_some(), "{refusal}");
    }
}
