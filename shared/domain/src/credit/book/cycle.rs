//! The close of a billing cycle, and the donation that rounds its bill up.

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::claim::CLAIMED;
use super::{Accrual, Book, Claim, FinanceCharge, Part, Parts, PlanLine};
use crate::credit::annuity::Installment;
use crate::credit::journal::{Heading, Kind, Posting};
use crate::credit::terms::Terms;
use crate::is_default;
use crate::values::money::offset;
use crate::values::sums::Sums;

/// How a bill's amount is made up.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statement {
    pub accrued: Accrual,
    /// What is owed from before: what earlier bills still ask for, late fees, and what no bill has asked for yet.
    pub carried: Decimal,
    pub interest: Decimal,
    pub fees: Decimal,
    pub principal: Decimal,
    pub plans: Decimal,
    pub donation: Decimal,
    /// The plans that have a price. Their parts come on top of `interest`, `fees` and `plans`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub plan_lines: Vec<PlanLine>,
    /// In a pause: the interest, which a later bill will ask for.
    #[serde(default, skip_serializing_if = "is_default")]
    pub put_off: Decimal,
    /// The sum of the above, less what is put off and what a surplus settled at once.
    pub amount: Decimal,
}

impl Statement {
    /// With the lines' parts counted in the sums instead.
    #[must_use]
    pub fn summed(&self) -> Self {
        let own = PlanLine::sum(&self.plan_lines);
        let (interest, fees, plans) = (self.interest + own.interest, self.fees + own.fees, self.plans + own.principal);
        Self { interest, fees, plans, plan_lines: Vec::new(), ..self.clone() }
    }

    /// What it would have asked for without a surplus.
    pub fn asked(&self) -> Decimal {
        let Self { carried, interest, fees, principal, plans, donation, put_off, .. } = self.summed();
        carried + interest + fees + principal + plans + donation - put_off
    }
}

/// What the customer was told on a billing day that is past, and so the most that a replay can ask of them.
/// The default is a day without a bill.
#[derive(Clone, Debug, Default)]
pub struct Billed {
    fee: Decimal,
    plan_fees: Decimal,
    /// As they were charged. No plan takes over another's.
    fees_by_plan: Sums<u64>,
    asked: Parts,
    /// Without the donation.
    balance: Decimal,
    /// What the first parts have had of plans that are undone by the due date.
    first_interest: BTreeMap<u64, Decimal>,
}

impl Billed {
    /// `issued` is the book as the bill left it, and the fees are what has not been given back of its own. `donation`
    /// is what a won dispute has cut its donation to.
    pub fn new(issued: &Book, lines: &[PlanLine], [fee, plan_fees]: [Decimal; 2], donation: Option<Decimal>) -> Self {
        let fees_by_plan = lines.iter().filter_map(|line| Some((line.plan, line.part?.fees))).collect();
        let own = issued.claims.iter().filter(|claim| claim.billed == issued.today);
        let asked: Parts = own.flat_map(|claim| CLAIMED.map(|part| (part, claim.get(part)))).collect();
        let asked = asked.with(Part::Donation, donation.unwrap_or(issued.donation()));
        Self { fee, plan_fees, fees_by_plan, asked, balance: issued.debt_without_donation(), ..Self::default() }
    }

    #[must_use]
    pub fn with_first_interest(self, first_interest: BTreeMap<u64, Decimal>) -> Self {
        Self { first_interest, ..self }
    }

    /// What can be charged with a plan's part.
    fn limit(&self, plan: u64, part: Installment) -> Installment {
        let most = self.first_interest.get(&plan).filter(|_| part.number == 1);
        let interest = most.map_or(part.interest, |most| part.interest.min(*most));
        Installment { interest, fees: part.fees.min(self.fees_by_plan.get(plan)), ..part }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Donation {
    pub amount: Decimal,
    pub lapses: NaiveDate,
}

impl Book {
    /// Charges the cycle's interest and fee, and works out what its bill asks for: all that the terms allow, or
    /// for a day that is played again, no more than was `billed`.
    pub fn close_cycle(&mut self, terms: &Terms, billed: Option<&Billed>) -> (Vec<Posting>, Statement) {
        let (today, due) = (self.today, self.due_date(terms, self.today));
        self.pause.take_if(|pause| pause.until < today);
        let told = |part: Part, amount: Decimal| billed.map_or(amount, |billed| amount.min(billed.asked.get(part)));
        let mut postings = Vec::from_iter(self.write_off_trifle(terms));
        let (is_trifle, carried) = (self.is_trifle(terms), self.asked_through(today) + self.unasked.sum());
        let is_spared = is_trifle || self.is_unheard() || self.pause.is_some();

        self.drop_overlapping_interest();
        let accrued = std::mem::take(&mut self.accrued);
        postings.extend(self.charge(FinanceCharge::Interest, "Interest", accrued.debt_interest(terms)));
        postings.extend(self.charge(FinanceCharge::Interest, "Penalty interest", accrued.penalty_interest(terms)));
        let fee = if is_spared || !self.has_other_principal() { Decimal::ZERO } else { terms.bill_fee };
        let fees = billed.map_or(fee, |billed| fee.min(billed.fee));
        postings.extend(self.charge(FinanceCharge::BillFee, "Bill fee", fees));

        let mut most_fees =
            if self.is_unheard() { Decimal::ZERO } else { billed.map_or(Decimal::MAX, |billed| billed.plan_fees) };
        let (charges, plan_lines) = self.bill_part_payments(terms, |plan, part| {
            let mut part = billed.map_or(part, |billed| billed.limit(plan, part));
            Installment { fees: offset(&mut most_fees, &mut part.fees), ..part }
        });
        postings.extend(charges);

        let mut statement =
            Statement { interest: accrued.interest(terms), accrued, fees, plan_lines, ..Statement::default() };
        if self.pause.is_some() {
            self.put_off_unasked();
            self.postpone_plans();
            statement.put_off = statement.interest;
        } else {
            statement.carried = carried;
            self.make_claim(terms, is_trifle, told, &mut statement);
        }
        self.set_end_of_probation();

        self.next_bill = terms.billing_day.first_after(today);
        if self.donating && !is_spared {
            statement.donation = told(Part::Donation, rounding_up(self.asked_through(today), terms.donation_round_to));
        }
        postings.extend(self.ask_donation(terms, statement.donation));
        self.open_grace(today, due, billed.map_or(self.debt_without_donation(), |billed| billed.balance));

        self.merge_old_claims();
        self.earliest_due.take_if(|earliest| *earliest <= terms.due_date(today));
        if due > terms.due_date(today) && self.free_until(terms, today).is_some() {
            self.free_until.insert(today, due);
        }
        self.principal.merge_past_due(terms, today, &self.claims, &self.free_until);
        self.free_until.retain(|own, _| self.principal.bills().any(|bill| bill == *own));
        (postings, Statement { amount: self.asked_through(today), ..statement })
    }

    /// Adds what today's bill asks for to the claims, and to its statement.
    fn make_claim(
        &mut self,
        terms: &Terms,
        is_trifle: bool,
        told: impl Fn(Part, Decimal) -> Decimal,
        statement: &mut Statement,
    ) {
        let (today, due) = (self.today, self.due_date(terms, self.today));
        statement.plans = self.plans.take(today);
        self.note_parts_billed(statement.plans, &statement.plan_lines);
        offset(&mut self.plans_prepaid, &mut statement.plans);
        self.raise(Part::Plans, statement.plans);

        let mut repayment = if is_trifle { self.repayable() } else { principal_part(terms, self.repayable()) };
        statement.principal = told(Part::Purchases, offset(&mut self.unasked_principal(), &mut repayment));
        let mut claim = Claim { principal: statement.principal, ..Claim::empty(today, due) };
        for (part, owed) in self.unasked.clone().iter() {
            claim.add(part, self.unasked.take(part, &mut told(part, owed)));
        }
        for (part, mut owed) in self.put_off.clone().iter() {
            let with_it = told(part, claim.get(part) + offset(&mut owed, &mut repayment));
            let taken = self.put_off.take(part, &mut (with_it - claim.get(part)));
            claim.add(part, taken);
            statement.carried += taken;
        }
        self.carry_trifle(terms, &mut claim);
        self.claims.extend(Some(claim).filter(|claim| !claim.total().is_zero()));
        self.note_trifle(terms, due);
    }

    /// It lapses before any later document could ask for it again.
    fn ask_donation(&mut self, terms: &Terms, amount: Decimal) -> Option<Posting> {
        if amount.is_zero() {
            return None;
        }
        let due = self.due_date(terms, self.today);
        let first_reminder = terms.reminder_days.get().first().map(|days| due + Days::new((*days).into()));
        let lapses = first_reminder.map_or(self.next_bill, |day| day.min(self.next_bill));
        self.note_later(self.today, Part::Donation, amount);
        let legs = self.earn(Heading::Charity, amount, |book| book.donation = Some(Donation { amount, lapses }));
        Some(Posting::new(Kind::Donation, "Charity donation", self.today, legs))
    }

    /// What has been paid of all donations so far.
    pub fn donated(&self) -> Decimal {
        -self.earned.get(Heading::Charity) - self.donation()
    }

    pub(super) fn drop_lapsed_donation(&mut self) -> Option<Posting> {
        self.donation.as_ref().filter(|donation| donation.lapses <= self.today)?;
        self.drop_donation()
    }

    pub(super) fn drop_donation(&mut self) -> Option<Posting> {
        let amount = self.donation.as_ref()?.amount;
        self.note_donation_dropped(amount);
        let legs = self.earn(Heading::Charity, -amount, |book| book.donation = None);
        Some(Posting::new(Kind::Donation, "Unpaid donation dropped", self.today, legs))
    }
}

fn principal_part(terms: &Terms, unasked: Decimal) -> Decimal {
    let least = terms.minimum_amount.max(terms.currency.minor_unit());
    terms.currency.round_half_up(terms.minimum_percent.of(unasked)).max(least).min(unasked)
}

/// What `amount` lacks to be a multiple of `step`.
fn rounding_up(amount: Decimal, step: Decimal) -> Decimal {
    amount.checked_rem(step).map_or(Decimal::ZERO, |over| (step - over) % step)
}
