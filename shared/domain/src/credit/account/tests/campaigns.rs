//! Purchases that are paid in parts at a price.

use chrono::Days;
use proptest::prelude::*;
use rust_decimal::Decimal;

use super::customer::{Customer, anyone};
use super::run::Run;
use super::scene::*;
use super::shop::{campaign, price};
use super::story::{Act, BUSY_DAYS, config, story, terms};
use crate::Refusal;
use crate::credit::account::Scope;
use crate::credit::annuity::{Annuity, Installment, Price, Quote};
use crate::credit::book::MOST_OPEN_PLANS;
use crate::credit::campaign::{Campaign, Offer};
use crate::credit::journal::{Heading, Kind};
use crate::credit::terms::Terms;
use crate::values::apr::NoRate;
use crate::values::ledger::Ceilings;
use crate::values::money::Currency;
use crate::values::percent::Percent;

const ZERO: Decimal = Decimal::ZERO;

fn priced(months: u32, rate: &str, setup_fee: &str, monthly_fee: &str) -> Price {
    Price {
        months,
        rate: Percent(kr(rate)),
        setup_fee: kr(setup_fee),
        monthly_fee: kr(monthly_fee),
        deferred_months: 0,
    }
}

fn twelve() -> Price {
    priced(12, "19.9", "0", "29")
}

fn on_campaign(price: Price) -> Run {
    let mut run = opened(Terms { bill_fee: kr("25"), ..standard() });
    run.buy_on(kr("10000"), price).unwrap();
    run
}

impl Run {
    /// Pays what each bill still asks for on its due date, and returns the payments.
    fn pays_bills_until(&mut self, date: chrono::NaiveDate) -> Vec<Decimal> {
        let mut paid = Vec::new();
        while self.today() < date {
            self.go_to(self.today() + Days::new(1));
            let due = self.account.book().claims().iter().filter(|claim| claim.due == self.today());
            paid.extend(Some(due.map(|claim| claim.total()).sum::<Decimal>()).filter(|due| !due.is_zero()).inspect(
                |due| {
                    self.pay(*due, self.today());
                },
            ));
        }
        paid
    }

    fn asked(&self) -> Vec<String> {
        self.bills().map(|bill| self.money(bill.amount).to_string()).collect()
    }

    fn costs(&self) -> [Decimal; 2] {
        [self.earned(Heading::InterestIncome), self.fees()]
    }
}

#[test]
fn published_prices_are_quoted() {
    let later = |deferred_months, fee| Price { deferred_months, ..priced(1, "0", fee, "0") };
    for (price, amount, expected) in [
        (twelve(), "10000", "954.87 11458.38 29.22"),
        (later(2, "39"), "5000", "5000.00 5039.00 3.16"),
        (priced(12, "23", "590", "99"), "5000", "569.38 7422.58 133.01"),
        (priced(3, "0", "0", "0"), "100", "33.33 100.00 0.00"),
    ] {
        let sek = standard().currency;
        let quote = Quote::new(price, kr(amount), sek).unwrap();
        assert_eq!(format!("{} {} {}", sek.of(quote.monthly), sek.of(quote.total()), quote.apr.get()), expected);
    }
}

#[test]
fn a_revolving_account_has_the_rate_of_the_directives_assumptions() {
    let (plain, with_fee) = (standard(), Terms { bill_fee: kr("29"), ..standard() });
    let rate = |terms: &Terms, limit| terms.apr(kr(limit)).map(|apr| apr.get());
    assert_eq!(
        [rate(&plain, "0.01"), rate(&plain, "999999999"), rate(&with_fee, "10000")],
        ["10.47", "10.47", "17.54"].map(|rate| Ok(kr(rate)))
    );
    assert_eq!([rate(&plain, "0"), rate(&with_fee, "1")], [Err(NoRate::NothingLent), Err(NoRate::TooHigh)]);
    assert_eq!(rate(&Terms { debt_interest: Percent(ZERO), ..plain }, "1000"), Ok(ZERO));
    let example = with_fee.example(kr("10000")).unwrap();
    assert_eq!([example.monthly, example.total()], [kr("945.66"), kr("10889.66")]);
}

#[test]
fn an_offer_is_refused_with_its_reason() {
    let (money, ceilings) = (|amount| standard().currency.of(kr(amount)), Ceilings::default());
    let (least, most, from, until) = (Some(money("10")), Some(money("500")), Some(day("01-05")), Some(day("01-31")));
    let campaign = Campaign { least, most, from, until, ..campaign(twelve()) };
    let offer = Offer { campaign: &campaign, ceilings: &ceilings, quoted: None };
    let why = |offer: &Offer<'_>, amount, date| offer.quote(money(amount), day(date)).err().map(|why| why.to_string());
    assert_eq!([why(&offer, "10", "01-05"), why(&offer, "500", "01-31")], [None, None]);
    let lowered = Ceilings { bill_fee: Some(kr("28")), ..Ceilings::default() };
    assert_eq!(
        [
            why(&offer, "9.99", "01-05"),
            why(&offer, "500.01", "01-05"),
            why(&offer, "10", "01-04"),
            why(&offer, "10", "02-01"),
            why(&Offer { ceilings: &lowered, ..offer }, "10", "01-05"),
            why(&Offer { quoted: Some(money("920")), ..offer }, "500", "01-05"),
        ]
        .map(Option::unwrap),
        [
            "The campaign is for 10.00 or more, and this is 9.99",
            "The campaign is for 500.00 or less, and this is 500.01",
            "The campaign begins on 2027-01-05",
            "The campaign ended on 2027-01-31",
            "The campaign's monthlyFee is above the ledger's ceiling of 28",
            "The plan would cost 903.52 in all, which is not what was quoted",
        ]
    );
}

#[test]
fn leaving_early_costs_nothing_more() {
    let mut run = on_campaign(priced(12, "19.9", "295", "29"));
    let mut at_once = run.clone();
    at_once.on("01-14").pays("10000");
    assert_eq!((at_once.on("06-01").debt(), at_once.costs()), (ZERO, [ZERO; 2]));

    run.pays_bills_until(day("02-10"));
    assert_eq!(run.account.payoff_amount().amount(), kr("9239.96"));
    run.pays("9239.96");
    assert_eq!((run.on("12-01").debt(), run.costs()), (ZERO, [kr("165.83"), kr("324")]));
}

#[test]
fn a_refund_or_a_won_dispute_shrinks_the_plan_so_that_it_ends_sooner() {
    let (mut refunded, mut disputed) = (on_campaign(twelve()), on_campaign(twelve()));
    refunded.refund_sale(0, kr("8000"));
    disputed.dispute(0, Some(kr("8000")), false).unwrap();
    disputed.on("01-10").resolve(0, true).unwrap();
    for mut run in [refunded, disputed] {
        assert_eq!(run.pays_bills_until(day("12-01")), ["954.87", "954.87", "232.10"].map(kr));
        assert_eq!(run.bills().next().map(|bill| statement(bill).plan_lines[0].parts), Some(3));
    }
}

#[test]
fn a_whole_refund_gives_back_the_fees_that_stand_and_no_other_plans() {
    let mut run = on_campaign(priced(12, "19.9", "295", "29"));
    run.buy_on(kr("1200"), priced(12, "0", "0", "5")).unwrap();
    let mut soon = run.clone();
    soon.on("02-04").refund_sale(0, kr("10000"));
    assert_eq!((soon.costs(), soon.debt(), soon.left_to_pay()), ([ZERO, kr("5")], kr("1205"), "105.00".into()));

    run.pays_bills_until(day("03-10"));
    run.waives(Kind::Fee, "34", "02-15").unwrap();
    run.refund_sale(0, kr("4000"));
    assert_eq!(run.fees(), kr("329"));
    let mut disputed = run.clone();
    run.refund_sale(0, kr("6000"));
    disputed.dispute(0, None, false).unwrap();
    disputed.resolve(0, true).unwrap();
    assert_eq!((run.costs(), run.faults()), ([kr("319.06"), kr("5")], vec![]));
    assert_eq!((disputed.fees(), disputed.faults()), (kr("5"), vec![]));
}

#[test]
fn a_dispute_that_is_lost_goes_back_into_its_plan() {
    let mut run = on_campaign(twelve());
    let mut paid = run.pays_bills_until(day("02-10"));
    run.dispute(0, None, false).unwrap();
    assert_eq!((run.debt(), run.pays_bills_until(day("05-10"))), (ZERO, vec![]));
    run.resolve(0, false).unwrap();
    paid.extend(run.pays_bills_until(day("2028-06-01")));
    assert_eq!((paid.len(), paid.iter().sum()), (12, kr("11458.38")));
}

#[test]
fn a_pause_puts_a_plan_off_at_no_cost() {
    let mut run = on_campaign(twelve());
    run.on("01-20").pause(day("04-20"), false).unwrap();
    assert_eq!(run.account.coming_parts_of(2)[0].0, day("05-15"));
    assert_eq!(run.pays_bills_until(day("2028-09-01")).iter().sum::<Decimal>(), kr("11458.38"));
    run.assert_left_in_peace();
}

#[test]
fn a_late_part_brings_the_usual_letter_and_penalty_interest_on_its_principal_alone() {
    let mut run = on_campaign(twelve());
    // Ten days at 15 % on 760.04.
    assert_eq!(run.on("02-15").sent_bills()[1].split(' ').nth(1), Some("3.12"));
    assert_eq!((run.sent_letters(), run.fees()), (vec!["First 02-09 1014.87".to_owned()], kr("118")));
}

#[test]
fn late_news_of_a_payoff_takes_the_later_costs_away_and_its_return_adds_no_fee() {
    let mut run = on_campaign(twelve());
    let payment = run.on("03-20").pay(kr("10000"), day("01-10"));
    assert_eq!((run.debt(), run.costs()), (ZERO, [ZERO; 2]));
    run.send_back(payment);
    assert_eq!((run.account.coming_parts_of(2).len(), run.fees(), run.faults()), (9, ZERO, vec![]));
}

#[test]
fn a_debit_of_the_whole_debt_takes_only_the_part_and_a_write_off_ends_the_plan() {
    let mut run = on_campaign(twelve());
    run.account.set_consent(Some(Scope::TotalDebt));
    run.is_debited_until("03-10");
    assert_eq!(run.sent_debits(), ["954.87"; 2]);
    run.write_off(None).unwrap();
    assert_eq!((run.on("06-01").debt(), run.earned(Heading::CreditLosses)), (ZERO, kr("-8467.32")));
}

#[test]
fn what_is_left_of_a_purchase_can_become_a_plan_once_until_its_bill_is_due() {
    let mut run = usual();
    run.on("01-20").pays("400");
    assert_eq!(run.clone().on("02-05").split(0, twelve()), Err(Refusal::TooLateToSplit { due: day("02-04") }));
    run.on("02-04").split(0, priced(3, "0", "0", "0")).unwrap();
    assert_eq!(run.split(0, twelve()), Err(Refusal::AlreadySplit));
    assert_eq!(run.pays_bills_until(day("08-01")), [kr("1200"); 3]);

    let mut unpaid = bought("4000", Terms { interest_free_until_due: false, ..standard() });
    unpaid.buys("2000").on("01-25").split(0, priced(2, "0", "0", "0")).unwrap();
    assert_eq!(unpaid.left_to_pay(), "116.44");
    // 31 days on the 2000.00, of which 100.00 are overdue for ten.
    assert_eq!(statement(unpaid.on("02-15").bills().last().unwrap()).interest, kr("17.12"));
}

#[test]
fn an_ended_plan_is_ordinary_debt_from_that_day() {
    let mut run = on_campaign(twelve());
    run.pays_bills_until(day("02-05"));
    run.end_plan(0).unwrap();
    assert_eq!(run.end_plan(0), Err(Refusal::PlanOver));
    // Ten days at 10 % on 9239.96, the bill fee, and 5 %.
    assert_eq!(run.on("02-15").asked()[1], "512.31");
}

#[test]
fn an_account_with_the_most_plans_refuses_another_and_stays_small() {
    let mut run = opened(standard());
    (0..MOST_OPEN_PLANS).for_each(|_| run.buy_on(kr("9999.99"), priced(120, "19.9", "295", "29")).unwrap());
    assert_eq!(run.buy_on(kr("100"), twelve()), Err(Refusal::TooManyPlans(MOST_OPEN_PLANS)));
    let size = serde_json::to_string(&run.on("03-01").account).unwrap().len();
    assert!(size < 9000, "{size}");

    for _ in 0..3 {
        run.pay(run.account.payoff_amount().amount(), run.today());
        (0..MOST_OPEN_PLANS).for_each(|_| run.buy_on(kr("100"), twelve()).unwrap());
    }
    (0..3).for_each(|payment| run.send_back(payment));
    assert_eq!((run.account.book().part_payments().len(), run.faults()), (2 * MOST_OPEN_PLANS, vec![]));
}

#[test]
fn a_dispute_holds_its_own_purchase_after_an_ended_plan_or_an_earlier_dispute() {
    let mut run = opened(standard());
    run.buy_on(kr("9000"), priced(12, "0", "0", "0")).unwrap();
    run.buys("500").on("01-20").end_plan(0).unwrap();
    for _ in 0..2 {
        run.dispute(0, None, true).unwrap();
        assert_eq!(run.debt(), kr("500"));
        run.resolve(run.disputes.len() - 1, false).unwrap();
    }
    run.refund_sale(0, kr("9000"));
    assert_eq!((run.debt(), run.left_to_pay()), (kr("500"), "100.00".into()));

    let mut paid = opened(standard());
    [("3000", 1), ("24000", 12)]
        .into_iter()
        .for_each(|(amount, months)| paid.buy_on(kr(amount), priced(months, "0", "0", "0")).unwrap());
    paid.pays_bills_until(day("02-20"));
    paid.dispute(0, None, false).unwrap();
    assert_eq!(paid.account.book().held(), ZERO);
}

#[test]
fn a_dispute_about_a_plan_that_is_over_holds_no_newer_purchase() {
    for (months, paid, held) in [(3, "1000", "2000"), (1, "3000", "0")] {
        let mut run = opened(standard());
        run.buy_on(kr("3000"), priced(months, "0", "0", "0")).unwrap();
        run.on("02-03").pays(paid);
        _ = run.on("02-16").buys("500").end_plan(0);
        run.on("02-21").dispute(0, None, false).unwrap();
        assert_eq!((run.account.book().held(), run.debt()), (kr(held), kr("500")));
    }
}

#[test]
fn a_plan_that_is_ended_in_a_dispute_comes_back_into_no_earlier_bills_balance() {
    let mut run = usual();
    run.on("01-20").buy_on(kr("900"), twelve()).unwrap();
    run.dispute(1, None, false).unwrap();
    run.end_plan(0).unwrap();
    run.resolve(0, false).unwrap();
    assert_eq!((run.debt(), run.account.book().left_of_balance(day("01-15"))), (kr("4900"), kr("4000")));
}

#[test]
fn a_plan_that_has_not_been_set_back_gets_no_more_parts() {
    let currency = standard().currency;
    let mut annuity = Annuity::new(priced(10, "0", "0", "0"), kr("0.14"), currency);
    annuity.left -= kr("0.02");
    annuity.restore(kr("0.02"));
    annuity.take(currency);
    annuity.restore(ZERO);
    assert_eq!(annuity.coming(currency).last().map(|part| (part.number, part.principal)), Some((10, kr("0.05"))));
}

#[test]
fn a_plan_that_is_set_back_adds_up_to_a_tenth_to_its_last_part_and_else_gets_another() {
    let currency = standard().currency;
    for (restored, number, principal) in [("10", 10, "110"), ("10.01", 11, "10.01")] {
        let mut annuity = Annuity::new(priced(10, "0", "0", "0"), kr("1000"), currency);
        annuity.take(currency);
        annuity.restore(kr(restored));
        let last = annuity.coming(currency).last().unwrap();
        assert_eq!((last.number, last.principal), (number, kr(principal)));
    }
}

#[test]
fn ending_a_plan_gives_no_other_debt_time_free_of_interest_and_wipes_none() {
    let mut run = on_campaign(twelve());
    run.pays_bills_until(day("02-16"));
    run.end_plan(0).unwrap();
    let mut plain = run.clone();
    run.buy_on(kr("10"), priced(12, "0", "0", "0")).unwrap();
    run.end_plan(1).unwrap();
    assert_eq!(run.on("03-15").costs(), plain.on("03-15").costs());

    let mut run = bought("10000", Terms { interest_free_until_due: false, ..standard() });
    let payoff = run.on("01-14").account.payoff_amount();
    run.split(0, twelve()).unwrap();
    run.end_plan(0).unwrap();
    assert_eq!(run.account.payoff_amount(), payoff);
}

#[test]
fn costs_that_were_written_off_are_not_given_back_too() {
    let mut run = on_campaign(twelve());
    run.on("01-20").write_off(Some(kr("954.87"))).unwrap();
    run.refund_sale(0, kr("10000"));
    assert_eq!((run.debt(), run.costs(), run.earned(Heading::CreditLosses)), (ZERO, [ZERO; 2], ZERO));
}

#[test]
fn interest_that_is_left_after_a_whole_refund_or_a_lost_dispute_gets_a_bill_before_any_letter() {
    let (mut refunded, mut disputed) = (on_campaign(twelve()), on_campaign(twelve()));
    refunded.on("02-06").refund_sale(0, kr("10000"));
    disputed.on("01-20").dispute(0, None, false).unwrap();
    disputed.on("02-14").resolve(0, false).unwrap();
    for mut run in [refunded, disputed] {
        run.on("03-07").assert_left_in_peace();
    }
}

#[test]
fn a_lost_dispute_about_most_of_a_plan_adds_a_part_and_no_large_one() {
    let mut run = on_campaign(priced(4, "0", "0", "10"));
    run.dispute(0, Some(kr("9900")), false).unwrap();
    run.on("01-20").resolve(0, false).unwrap();
    assert_eq!(run.pays_bills_until(day("08-01")), ["110", "2510", "2510", "2510", "2400"].map(kr));
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_quote_is_a_promise(
        terms in terms(),
        currency in prop::sample::select(&["SEK", "JPY", "KWD"][..]),
        price in price(Price::MOST_MONTHS),
        units in prop_oneof![1..3000_i64, 1..5_000_000_i64, 1..999_999_999_999_i64],
        wait in 0..400_u64,
    ) {
        let currency = Currency::parse(currency).unwrap();
        let amount = currency.minor_unit() * Decimal::from(units);
        let Ok(quote) = Quote::new(price, amount, currency) else { return Ok(()) };
        let mut run = Run::open(Terms { currency, ..terms }, amount, day("01-01") + Days::new(wait));
        run.buy_on(amount, price).unwrap();
        // The customer pays what each bill adds, on its due date.
        let (mut asked, mut paid) = (Vec::new(), 0);
        for _ in 0..31 * (price.months + price.deferred_months + 6) {
            run.go_to(run.today() + Days::new(1));
            let bill = run.documents.last().filter(|bill| bill.date == run.today());
            asked.extend(bill.map(|bill| (bill.due, statement(bill).asked() - statement(bill).carried)));
            while let Some((_, amount)) = asked.get(paid).filter(|(due, _)| *due <= run.today()) {
                _ = (!amount.is_zero()).then(|| run.pay(*amount, run.today()));
                paid += 1;
            }
        }
        let deferred = (0..price.deferred_months).map(|_| ZERO);
        let promised: Vec<Decimal> = deferred.chain(quote.schedule.iter().map(Installment::amount)).collect();
        let (bills, later) = asked.split_at(promised.len());
        prop_assert_eq!(bills.iter().map(|(_, amount)| *amount).collect::<Vec<_>>(), promised);
        prop_assert!(later.iter().all(|(_, amount)| amount.is_zero()));
        prop_assert_eq!(quote.schedule.iter().map(|part| part.principal).sum::<Decimal>(), amount);
        prop_assert_eq!((run.debt(), -run.earned(Heading::Bank), run.letters().count()), (ZERO, quote.total(), 0));
    }

    /// Whatever happens, no plan is charged more interest or fees than its quote had.
    #[test]
    fn no_plan_costs_more_than_its_quote(story in story(anyone())) {
        let run = story.play();
        for plan in &run.purchase_plans {
            let (quote, parts) = (plan.quote().unwrap(), plan.parts(&run.account, &run.documents));
            let fees = parts.iter().map(|dated| dated.part.fees).sum::<Decimal>();
            prop_assert!(fees <= plan.price.setup_fee + plan.price.monthly_fee * Decimal::from(plan.price.months));
            let is_disputed = run.disputes.iter().any(|dispute| dispute.purchase.entry == plan.purchase.1);
            let cost = parts.iter().map(|dated| dated.part.interest).sum::<Decimal>() + fees;
            prop_assert!(is_disputed || cost <= quote.total() - quote.amount, "{cost} of {quote:?}");
        }
    }

    #[test]
    fn a_purchase_that_is_undone_keeps_no_fee(
        story in story(Just(Customer::Minimum)),
        price in price(12),
        days in (0..BUSY_DAYS, 0..100_u64, 0..100_u64),
        share in 0..100_i64,
        ending in 0..3,
    ) {
        let story = story.without(|act| !matches!(act, Act::Buy(_) | Act::Pay(..) | Act::Pause(..) | Act::Plan { .. }));
        let mut run = super::story::Story { terms: Terms { bill_fee: ZERO, reminder_fee: ZERO, collection_fee: ZERO, ..story.terms.clone() }, ..story }.on_day(days.0);
        let sale = run.sales.len();
        run.buy_on(kr("3000"), price).unwrap();
        run.pays_bills_until(run.today() + Days::new(days.1));
        run.refund_sale(sale, Decimal::from(30 * share));
        _ = (ending > 0).then(|| run.dispute(sale, None, false).unwrap());
        run.pays_bills_until(run.today() + Days::new(days.2));
        if ending == 2 { run.resolve(0, true).unwrap() } else { run.refund_sale(sale, kr("3000")) }
        run.go_to(run.today() + Days::new(70));
        prop_assert_eq!((run.fees(), run.account.book().part_payments().len(), run.faults()), (ZERO, 0, vec![]));
    }
}
