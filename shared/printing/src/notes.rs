//! The paragraphs of a bill or a letter.

use cardledger_domain::credit::book::{HORIZON_YEARS, Period, Reminder};
use cardledger_domain::credit::document::{Bill, Content};
use cardledger_languages::say;
use chrono::Days;
use rust_decimal::Decimal;

use crate::wording::{Rows, Wording, months, rows, sentences};

impl Wording<'_> {
    /// Each with its heading.
    pub fn notes(&self) -> Rows {
        rows(
            self.words,
            [
                ("note.pause-heading", self.pause()),
                ("note.dispute-heading", self.disputes()),
                ("note.plans-heading", self.plans()),
                ("note.rates-heading", Some(self.rates())),
                ("note.payoff-heading", self.payoff_amount()),
                ("note.minimum-heading", self.payoff()),
            ],
        )
    }

    fn payoff_amount(&self) -> Option<String> {
        let amount = Some(self.document.book.payoff_amount(self.terms)).filter(|amount| !amount.is_zero())?;
        Some(say!(self.words, "note.payoff", amount = self.money(amount), date = self.words.day(self.document.date)))
    }

    fn rates(&self) -> String {
        let Wording { terms, words, .. } = *self;
        let [rate, penalty] = [terms.debt_interest, terms.penalty_interest].map(|rate| words.percent(rate.get()));
        let mut all = vec![Some(say!(words, "note.rates", rate = rate, penalty = penalty))];
        match &self.document.content {
            Content::Bill(Bill { statement, .. }) => all.extend([
                self.interest(&statement.accrued.debt_periods(terms), statement.accrued.debt_interest(terms)),
                self.interest(&statement.accrued.penalty_periods(terms), statement.accrued.penalty_interest(terms)),
                terms.interest_free_until_due.then(|| say!(words, "note.interest-free")),
            ]),
            Content::Reminder(Reminder { claim, first_bill, .. }) => {
                let key = if first_bill.is_some() { "note.charged-on-bills" } else { "note.charged-on-bill" };
                let ([date, since], amount) = (
                    [claim.billed, claim.due + Days::new(1)].map(|day| words.day(day)),
                    self.money(claim.principal + claim.plan),
                );
                all.push(Some(say!(words, key, date = date, since = since, penalty = penalty, amount = amount)));
            }
        }
        let fees = [
            ("note.bill-fee", terms.bill_fee, 0),
            ("note.reminder-fee", terms.reminder_fee, 1),
            ("note.collection-fee", terms.collection_fee, 3),
        ];
        let charged =
            fees.into_iter().filter(|(_, fee, steps)| !fee.is_zero() && terms.reminder_days.get().len() >= *steps);
        all.extend(charged.map(|(key, fee, _)| Some(say!(words, key, amount = self.money(fee)))));
        all.push(self.document.step().map(|_| say!(words, "note.fees-last")));
        sentences(all)
    }

    fn interest(&self, periods: &[Period], interest: Decimal) -> Option<String> {
        let ([first, later @ ..], false) = (periods, interest.is_zero()) else {
            return None;
        };
        let (words, amount) = (self.words, self.money(interest));
        let about = |period: &Period, key: &str, more: String| {
            say!(
                words,
                key,
                rate = words.percent(period.rate.get()),
                sum = self.figure(period.balance_days),
                more = more,
                amount = amount
            )
        };
        Some(about(
            first,
            "note.interest",
            later.iter().map(|period| about(period, "note.interest-more", String::new())).collect(),
        ))
    }

    fn pause(&self) -> Option<String> {
        let (pause, words) = (self.document.book.pause()?, self.words);
        let interest = if pause.stops_interest { "note.pause-free" } else { "note.pause-interest" };
        Some(
            ["note.pause", interest, "note.pause-after"]
                .map(|key| say!(words, key, until = words.day(pause.until)))
                .join(" "),
        )
    }

    fn disputes(&self) -> Option<String> {
        let disputed = Some(self.document.book.disputed()).filter(|amount| !amount.is_zero())?;
        Some(say!(self.words, "note.dispute", amount = self.money(disputed)))
    }

    fn payoff(&self) -> Option<String> {
        let words = self.words;
        (self.document.step().is_none() && self.document.debt() > Decimal::ZERO).then(|| {
            match self.document.book.payoff(self.terms) {
                None => say!(words, "note.never", years = HORIZON_YEARS),
                Some(payoff) => {
                    let (time, end) = (months(words, payoff.months), words.month(payoff.last_payment));
                    say!(
                        words,
                        "note.minimum",
                        months = time,
                        end = end,
                        total = self.money(payoff.paid),
                        cost = self.money(payoff.cost)
                    )
                }
            }
        })
    }
}
