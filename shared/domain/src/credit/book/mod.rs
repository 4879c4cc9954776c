//! What a customer owes, as a state machine over days and dated facts.
//!
//! The facts are what happened to the money ([`Movement`]) and what the customer was told ([`Letter`],
//! [`Billed`]). A book works out what follows from its balances, and can say which letter is due, but it
//! sends none by itself. So playing a stretch of days again corrects the interest, and invents nothing.

mod advance;
mod claim;
mod clearing;
mod cycle;
mod dispute;
mod finance_charge;
mod grace;
mod interest;
mod movement;
mod new_terms;
mod opening;
mod paid_in_dispute;
mod part;
mod part_payment;
mod pause;
mod payoff;
mod principal;
mod reminder;
mod schedule;
mod shown_plans;
mod take_back;
mod trifle;
mod upgrade;
mod write_off;

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use self::advance::Advance;
pub use self::claim::Claim;
use self::cycle::Donation;
pub use self::cycle::{Billed, Statement};
use self::dispute::Hold;
pub(crate) use self::dispute::corrected_holds;
pub use self::finance_charge::{Charged, FinanceCharge};
use self::grace::Grace;
pub use self::interest::{Accrual, Period};
pub use self::movement::{Cause, Movement, Refund};
pub use self::new_terms::NewTerms;
pub use self::opening::Opening;
use self::paid_in_dispute::Paid;
use self::part::{Part, Parts};
pub use self::part_payment::{MOST_OPEN_PLANS, PartPayment, PlanLine, Split};
pub use self::pause::Pause;
pub use self::payoff::{HORIZON_YEARS, Payoff};
use self::principal::Principal;
use self::reminder::Probation;
pub use self::reminder::{Letter, Reminder, Step};
use self::schedule::Schedule;
use self::shown_plans::PlansSince;
use self::take_back::Forgiven;
pub(crate) use self::take_back::TAKEN_BACK;
use self::trifle::Trifle;
pub use self::write_off::LOSSES;
use crate::credit::journal::{Heading, Legs, Posting};
use crate::credit::terms::Terms;
use crate::is_default;
use crate::values::sums::Sums;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Book {
    /// The last day that has begun.
    today: NaiveDate,
    next_bill: NaiveDate,
    /// The due date of the last bill before a change of terms, until a later bill has reached it. None is due sooner.
    #[serde(default, skip_serializing_if = "is_default")]
    earliest_due: Option<NaiveDate>,
    /// What is left of purchases.
    principal: Principal,
    /// The last day free of interest for those of its sums where that does not follow from the terms.
    #[serde(default, skip_serializing_if = "is_default")]
    free_until: BTreeMap<NaiveDate, NaiveDate>,
    /// What bills still ask for, oldest first.
    claims: Vec<Claim>,
    /// Interest, bill fees and parts of plans that are owed now, but that no bill asks for. The next one will.
    #[serde(default, skip_serializing_if = "is_default")]
    unasked: Parts,
    /// The same, where a pause has put them off. Bills ask for them bit by bit, after the purchases.
    #[serde(default, skip_serializing_if = "is_default")]
    put_off: Parts,
    /// It stays until the first bill after its last day, since nothing is asked for before then.
    #[serde(default, skip_serializing_if = "is_default")]
    pause: Option<Pause>,
    #[serde(default, skip_serializing_if = "is_default")]
    holds: Vec<Hold>,
    /// What has been paid ahead on plans with money that may be for a disputed purchase.
    #[serde(default, skip_serializing_if = "is_default")]
    advances: Vec<Advance>,
    /// The interest and fees of later bills that such money has paid.
    #[serde(default, skip_serializing_if = "is_default")]
    charges_paid: Parts,
    /// Reminder and collection fees. They are in no claim, so that nothing can follow from them.
    #[serde(default, skip_serializing_if = "is_default")]
    late_fees: Decimal,
    /// The parts of plans whose month has not come.
    #[serde(default, skip_serializing_if = "is_default")]
    plans: Schedule,
    #[serde(default, skip_serializing_if = "is_default")]
    months_postponed: u32,
    /// How much of those parts is paid ahead. It covers them as they come.
    #[serde(default, skip_serializing_if = "is_default")]
    plans_prepaid: Decimal,
    /// The plans that have a price, and how much of the parts that have fallen due is each one's.
    #[serde(default, skip_serializing_if = "is_default")]
    part_payments: Vec<PartPayment>,
    #[serde(default, skip_serializing_if = "is_default")]
    billed_parts: Sums<u64>,
    #[serde(default, skip_serializing_if = "is_default")]
    donation: Option<Donation>,
    #[serde(default, skip_serializing_if = "is_default")]
    donating: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    surplus: Decimal,
    #[serde(default, skip_serializing_if = "is_default")]
    accrued: Accrual,
    /// The bills whose whole balance can still be paid on time, oldest first.
    #[serde(default, skip_serializing_if = "is_default")]
    graces: Vec<Grace>,
    /// The last letter's due date, until it has passed.
    #[serde(default, skip_serializing_if = "is_default")]
    letter_due: Option<NaiveDate>,
    #[serde(default, skip_serializing_if = "is_default")]
    in_collection: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    probation: Option<Probation>,
    /// While the customer is held to have died, no letter is due and no bill has a fee.
    #[serde(default, skip_serializing_if = "is_default")]
    deceased: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    unreachable: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    trifle: Option<Trifle>,
    /// Late fees that format 1 took before the bill, and the day after which that is put right.
    #[serde(default, skip_serializing_if = "is_default")]
    fees_first: Option<(NaiveDate, Decimal)>,
    /// The lender's side of all interest, fees, donations and written-off trifles so far.
    earned: Legs,
    #[serde(default, skip_serializing_if = "is_default")]
    lost: Legs,
    /// The write-offs by staff, and the days since on which something has been lent.
    #[serde(default, skip_serializing_if = "is_default")]
    forgiven: BTreeMap<NaiveDate, Forgiven>,
    /// Whether the whole debt has been written off, and not all of it has come since.
    #[serde(default, skip_serializing_if = "is_default")]
    recovering: bool,
}

impl Book {
    pub fn open(terms: &Terms, today: NaiveDate) -> Self {
        Self {
            today,
            next_bill: terms.billing_day.first_after(today),
            earliest_due: None,
            principal: Principal::default(),
            free_until: BTreeMap::new(),
            claims: Vec::new(),
            unasked: Parts::default(),
            put_off: Parts::default(),
            pause: None,
            holds: Vec::new(),
            advances: Vec::new(),
            charges_paid: Parts::default(),
            late_fees: Decimal::ZERO,
            plans: Schedule::default(),
            months_postponed: 0,
            plans_prepaid: Decimal::ZERO,
            part_payments: Vec::new(),
            billed_parts: Sums::default(),
            donation: None,
            donating: false,
            surplus: Decimal::ZERO,
            accrued: Accrual::default(),
            graces: Vec::new(),
            letter_due: None,
            in_collection: false,
            probation: None,
            deceased: false,
            unreachable: false,
            trifle: None,
            fees_first: None,
            earned: Legs::default(),
            lost: Legs::default(),
            forgiven: BTreeMap::new(),
            recovering: false,
        }
    }

    /// Ends today and begins the day after. Any letter comes next, and on a billing day [`Self::close_cycle`].
    pub fn turn_day(&mut self, terms: &Terms) -> Vec<Posting> {
        self.accrue(terms);
        self.review_collection(terms);
        let today = self.today + Days::new(1);
        self.today = today;
        self.end_graces(terms);
        self.letter_due.take_if(|due| *due < today);
        self.trifle.take_if(|trifle| trifle.is_final(today));
        [self.drop_lapsed_donation(), self.put_bill_first()].into_iter().flatten().collect()
    }

    /// The next day that brings something, if nothing moves before then.
    pub fn next_work(&self, terms: &Terms) -> Option<NaiveDate> {
        let owes = self.debt() > Decimal::ZERO || self.unbilled_interest(terms) > Decimal::ZERO;
        let lapse = self.donation.as_ref().map(|donation| donation.lapses);
        let letter = self.next_step(terms).map(|(_, day)| day.max(self.today + Days::new(1)));
        [owes.then_some(self.next_bill), lapse, letter].into_iter().flatten().min()
    }

    pub fn today(&self) -> NaiveDate {
        self.today
    }

    pub fn next_bill(&self) -> NaiveDate {
        self.next_bill
    }

    /// Of today's bill or the next.
    pub fn due_date(&self, terms: &Terms, bill: NaiveDate) -> NaiveDate {
        terms.due_date(bill).max(self.earliest_due.unwrap_or(bill))
    }

    pub fn is_billing_day(&self) -> bool {
        self.today == self.next_bill
    }

    pub fn is_donating(&self) -> bool {
        self.donating
    }

    /// Whether there is nobody to read a letter.
    pub fn is_unheard(&self) -> bool {
        self.deceased || self.unreachable
    }

    pub fn claims(&self) -> &[Claim] {
        &self.claims
    }

    /// Purchases and plans, billed or not.
    pub fn principal(&self) -> Decimal {
        self.owed(Part::Purchases) + self.owed(Part::Plans)
    }

    /// What is left of purchases that no bill asks for.
    pub fn unasked_principal(&self) -> Decimal {
        self.principal.total() - self.claimed(|claim| claim.principal)
    }

    pub fn donation(&self) -> Decimal {
        self.owed(Part::Donation)
    }

    pub fn late_fees(&self) -> Decimal {
        self.late_fees
    }

    pub fn surplus(&self) -> Decimal {
        self.surplus
    }

    /// What the customer owes; negative when they have paid more.
    pub fn debt(&self) -> Decimal {
        Part::ALL.into_iter().map(|part| self.owed(part)).sum::<Decimal>() - self.surplus
    }

    /// A donation need not be paid.
    fn debt_without_donation(&self) -> Decimal {
        self.debt() - self.donation()
    }

    /// What ends the debt for good if it is paid today.
    pub fn payoff_amount(&self, terms: &Terms) -> Decimal {
        (self.debt() + self.unbilled_interest(terms)).max(Decimal::ZERO)
    }

    /// What is left of the bills up to the one of `bill_date`, without late fees and donation.
    pub fn claimed_through(&self, bill_date: NaiveDate) -> Decimal {
        self.claims.iter().filter(|claim| claim.billed <= bill_date).map(Claim::total).sum()
    }

    /// What the bill of that date still asks for.
    pub fn asked_through(&self, bill_date: NaiveDate) -> Decimal {
        let beside = if self.pause.is_some() { Decimal::ZERO } else { self.late_fees + self.owed(Part::Donation) };
        self.claimed_through(bill_date) + beside
    }

    /// What bills ask for that is past its due date, with any late fees. Those alone are never overdue.
    pub fn overdue(&self) -> Decimal {
        let arrears = self.arrears();
        if arrears.is_zero() { arrears } else { arrears + self.late_fees }
    }

    /// Interest that has built up since the last bill.
    pub fn unbilled_interest(&self, terms: &Terms) -> Decimal {
        self.accrued.interest(terms)
    }

    /// The customer's side of the journal, as a replay of it must give.
    pub fn balances(&self) -> Legs {
        let owed: Legs = Part::ALL.into_iter().map(|part| (part.heading(), self.owed(part))).collect();
        owed.with(Heading::Surplus, -self.surplus)
    }

    /// The lender's side of the interest, fees, donations and written-off trifles in the journal.
    pub fn earned(&self) -> &Legs {
        &self.earned
    }

    fn overdue_claims(&self) -> &[Claim] {
        &self.claims[..self.claims.partition_point(|claim| claim.due < self.today)]
    }

    fn arrears(&self) -> Decimal {
        self.overdue_claims().iter().map(Claim::total).sum()
    }

    fn claimed(&self, part: impl Fn(&Claim) -> Decimal) -> Decimal {
        self.claims.iter().map(part).sum()
    }

    /// Makes a change, lets any surplus settle what it can, and returns the customer's legs.
    fn record(&mut self, change: impl FnOnce(&mut Self)) -> Legs {
        let before = self.balances();
        change(self);
        self.settle();
        self.balances().minus(&before)
    }

    /// Makes a change that is worth `amount` to the lender under that heading, and returns all its legs.
    fn earn(&mut self, heading: Heading, amount: Decimal, change: impl FnOnce(&mut Self)) -> Legs {
        self.earned.add(heading, -amount);
        let legs = self.record(change).with(heading, -amount);
        self.forget_paid_parts();
        legs
    }
}
