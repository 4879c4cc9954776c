//! The outside facts that move a book.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Book, Charged, NewTerms, Opening, Part, Pause, Split, corrected_holds};
use crate::credit::journal::{Heading, Kind, Legs, Posting};
use crate::credit::terms::Terms;
use crate::is_default;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Movement {
    Purchase(Decimal),
    /// A seller's refund, by the day of each purchase that it credits.
    Credit(Vec<(NaiveDate, Decimal)>),
    /// The same, where any of them has been made a plan.
    Refund(Vec<Refund>),
    Payment(Decimal),
    /// A payment towards one bill, past or coming, whatever older ones ask for.
    BillPayment(NaiveDate, Decimal),
    /// The payment in the entry of that number never happened. A replay leaves that entry out.
    Return(u64),
    Payout(Decimal),
    /// Format 1's [`Self::Replan`]. The difference counts as lent on the day of the entry.
    Plan(Vec<(NaiveDate, Decimal)>),
    /// Parts of plans added to, or taken from, the bills of those dates; and the days on which the difference was lent.
    Replan {
        parts: Vec<(NaiveDate, Decimal)>,
        lent: Vec<(NaiveDate, Decimal)>,
    },
    Split(Box<Split>),
    /// What is left of that plan becomes ordinary debt.
    EndPlan(u64),
    /// The purchases of those plans are wholly undone, and each first part has had so much interest. If its bill is not
    /// past due, a replay charges no more than that.
    Unwind(Vec<(u64, Decimal)>),
    /// Charges let go, by the day that the transactions show for each.
    Waiver(#[serde(deserialize_with = "super::upgrade::waived")] Vec<Charged>),
    /// The same for the costs of the plans in the last [`Self::Unwind`], which a write-off may have taken.
    GiveBack(Vec<Charged>),
    Donating(bool),
    /// Principal that staff add, or with a negative amount take away.
    Adjustment(Decimal),
    Block(Cause),
    Unblock(Cause),
    Pause(Pause),
    /// The pause ends before its time.
    Resume,
    /// So much of a purchase of that day is disputed.
    Dispute {
        id: u64,
        bought: NaiveDate,
        amount: Decimal,
        #[serde(default, skip_serializing_if = "is_default")]
        plan: Option<u64>,
    },
    /// The seller refunds what is disputed.
    Concede {
        dispute: u64,
        amount: Decimal,
    },
    /// So much of the entries of those numbers never happened. A replay leaves it out of each.
    Uphold {
        purchase: u64,
        dispute: u64,
        amount: Decimal,
        #[serde(default, skip_serializing_if = "is_default")]
        plan: Option<u64>,
        /// The bills since then whose donations had not been paid in full, with what had. They stay at that.
        #[serde(default, skip_serializing_if = "is_default")]
        donations: Vec<(NaiveDate, Decimal)>,
    },
    /// The oldest bills stop asking for so much. It waits for the next.
    Unask(Decimal),
    /// So many of this cycle's balance-days, of the debt and of the penalty, bear no interest.
    Forgo([Decimal; 2]),
    /// What was disputed is owed again.
    Reject(u64),
    /// `None` is the whole debt.
    WriteOff(Option<Decimal>),
    /// So much has been won of a purchase of that day, which can take back what has been written off since.
    Unforgive {
        bought: NaiveDate,
        most: Decimal,
    },
    Terms(Box<NewTerms>),
    Opening(Opening),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Refund {
    pub bought: NaiveDate,
    pub amount: Decimal,
    pub plan: Option<u64>,
}

/// Why staff have blocked an account.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "BlockType")]
pub enum Cause {
    Fraud,
    /// It also stops letters, fees and debits.
    Deceased,
    /// A debt has come back to somebody whose address has been erased. It stops the same as a death.
    Unreachable,
    Other,
}

impl Movement {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Purchase(_) => Kind::Purchase,
            Self::Credit(_) | Self::Refund(_) => Kind::Credit,
            Self::Payment(_) | Self::BillPayment(..) => Kind::Payment,
            Self::Return(_) => Kind::ReturnedPayment,
            Self::Payout(_) => Kind::Payout,
            Self::Plan(_) | Self::Replan { .. } | Self::Split(_) | Self::EndPlan(_) | Self::Unwind(_) => Kind::Plan,
            Self::Waiver(_) | Self::GiveBack(_) => Kind::Waiver,
            Self::Dispute { .. } | Self::Concede { .. } | Self::Uphold { .. } | Self::Reject(_) => Kind::Dispute,
            Self::WriteOff(_) | Self::Unforgive { .. } => Kind::WriteOff,
            Self::Opening(_) => Kind::OpeningBalance,
            Self::Donating(_)
            | Self::Adjustment(_)
            | Self::Block(_)
            | Self::Unblock(_)
            | Self::Pause(_)
            | Self::Resume
            | Self::Unask(_)
            | Self::Forgo(_)
            | Self::Terms(_) => Kind::Adjustment,
        }
    }

    /// The charges that it lets go.
    pub fn waived(&self) -> &[Charged] {
        if let Self::Waiver(parts) | Self::GiveBack(parts) = self { parts } else { &[] }
    }

    fn can_clear_a_balance(&self) -> bool {
        match self {
            Self::Adjustment(amount) => amount.is_sign_negative(),
            Self::Dispute { amount, .. } => !amount.is_zero(),
            Self::Split(split) => split.undone < split.annuity.left,
            Self::Replan { parts, .. } => total(parts) < Decimal::ZERO,
            Self::Refund(_) | Self::GiveBack(_) | Self::Reject(_) => true,
            other => matches!(
                other,
                Self::Credit(_) | Self::Concede { .. } | Self::Waiver(_) | Self::Payment(_) | Self::WriteOff(_)
            ),
        }
    }
}

fn total(parts: &[(NaiveDate, Decimal)]) -> Decimal {
    parts.iter().map(|(_, amount)| amount).sum()
}

impl Book {
    /// Applies a movement today. Returns its legs, and the postings of anything that it brings about.
    ///
    /// The customer's legs come from how the balances changed and the lender's from the movement, so
    /// their sum checks the one against the other.
    pub fn apply(&mut self, terms: &Terms, movement: &Movement) -> (Legs, Vec<Posting>) {
        let mut consequences = Vec::new();
        let undone = self.begin_undoing(movement, &mut consequences);
        // A lost dispute can make the others hold more, as clearing a balance can. Both are posted as one.
        let held_for_others =
            if let Movement::Reject(id) = movement { Some(self.held() - self.held_for(*id)) } else { None };
        let mut legs = match movement {
            Movement::Purchase(amount) => self.lend(*amount).with(Heading::Sellers, -amount),
            Movement::Payout(amount) => self.lend(*amount).with(Heading::Bank, -amount),
            Movement::Credit(parts) => self.refund(parts).with(Heading::Sellers, total(parts)),
            Movement::Refund(refunds) => {
                let amount = refunds.iter().map(|refund| refund.amount).sum();
                self.refund_plans(refunds).with(Heading::Sellers, amount)
            }
            Movement::Split(split) => self.record(|book| book.split(terms, split)),
            Movement::EndPlan(id) => self.record(|book| book.end_part_payment(*id)),
            Movement::Payment(amount) => self.pay(terms, *amount).with(Heading::Bank, *amount),
            Movement::BillPayment(bill, amount) => {
                self.record(|book| book.pay_bill(*bill, *amount)).with(Heading::Bank, *amount)
            }
            Movement::Plan(parts) => self.replan(parts, &[(self.today, total(parts))]),
            Movement::Replan { parts, lent } => self.replan(parts, lent),
            Movement::Waiver(parts) | Movement::GiveBack(parts) => {
                parts.iter().fold(Legs::default(), |legs, part| legs.plus(&self.waive(*part)))
            }
            Movement::Donating(donating) => self.record(|book| book.donating = *donating),
            Movement::Return(_) => self.record(Self::restart_steps),
            Movement::Adjustment(amount) => self.adjust(*amount).with(Heading::Adjustments, -amount),
            Movement::Block(Cause::Deceased) => self.record(|book| book.deceased = true),
            Movement::Unblock(Cause::Deceased) => self.record(|book| {
                book.deceased = false;
                book.restart_steps();
            }),
            Movement::Block(Cause::Unreachable) => self.record(|book| book.unreachable = true),
            Movement::Unblock(Cause::Unreachable) => self.record(|book| {
                book.unreachable = false;
                book.restart_steps();
            }),
            Movement::Block(_) | Movement::Unblock(_) | Movement::Uphold { .. } | Movement::Unwind(_) => {
                Legs::default()
            }
            Movement::Pause(pause) => self.record(|book| book.begin_pause(*pause)),
            Movement::Resume => self.record(Self::end_pause),
            Movement::Dispute { id, bought, amount, plan } => {
                self.open_dispute(terms, *id, Refund { bought: *bought, amount: *amount, plan: *plan })
            }
            Movement::Concede { dispute, amount } => {
                let (legs, rest) = self.concede(terms, *dispute, *amount);
                legs.plus(&self.refund_plans(rest.as_slice())).with(Heading::Sellers, *amount)
            }
            Movement::Unask(amount) => self.record(|book| book.unask(*amount)),
            Movement::Forgo(balance_days) => self.record(|book| book.accrued.forgo(*balance_days)),
            Movement::Reject(dispute) => self.reject_dispute(terms, *dispute),
            Movement::WriteOff(amount) => {
                consequences.extend(self.drop_donation());
                self.write_off(*amount)
            }
            Movement::Unforgive { bought, most } => {
                self.unforgive(*bought, *most).map(|posting| posting.legs).unwrap_or_default()
            }
            Movement::Terms(new) => self.record(|book| book.take_new_terms(new)),
            Movement::Opening(opening) => self.take_over(opening),
        };
        consequences.extend(undone.into_iter().filter_map(|(day, amount)| self.unforgive(day, amount)));
        if movement.can_clear_a_balance() {
            let held = held_for_others.unwrap_or(self.held());
            legs =
                legs.plus(&self.record(|book| book.honour_graces(terms))).with(Heading::Principal, self.held() - held);
            consequences.extend(corrected_holds(self.held() - held, self.today));
            consequences.extend(self.drop_lapsed_donation());
        }
        self.forget_paid_parts();
        if matches!(movement, Movement::Payment(_)) {
            consequences.extend(self.recover_trifle());
        }
        let terms = if let Movement::Terms(new) = movement { &new.after } else { terms };
        consequences.extend(self.recover(terms));
        self.review_collection(terms);
        (legs, consequences)
    }

    /// A surplus is spent first, so a payout is lent only when the payment behind it came back.
    fn lend(&mut self, amount: Decimal) -> Legs {
        self.note_later(self.today, Part::Purchases, amount);
        self.note_lent(self.today, amount);
        self.record(|book| book.raise(Part::Purchases, amount))
    }

    fn pay(&mut self, terms: &Terms, amount: Decimal) -> Legs {
        self.note_payment(terms, amount);
        self.record(|book| book.surplus += amount)
    }

    /// A charge is like a purchase. A credit is like a refund of the oldest purchases, which bear interest first.
    fn adjust(&mut self, amount: Decimal) -> Legs {
        if amount.is_sign_positive() {
            return self.lend(amount);
        }
        self.record(|book| {
            let mut left = -amount;
            book.lower(Part::Purchases, &mut left);
            book.surplus += left;
        })
    }

    /// What a purchase's plan has no room for is a refund like any other.
    fn refund_plans(&mut self, refunds: &[Refund]) -> Legs {
        let (mut legs, mut rest) = (Legs::default(), Vec::new());
        for &Refund { bought, amount, plan } in refunds {
            let mut left = amount;
            if let Some(plan) = plan {
                legs = legs.plus(&self.record(|book| _ = book.shrink_part_payment(plan, bought, &mut left)));
                self.note_plan_shrunk(plan, bought, [Decimal::ZERO, left]);
                self.note_advance_undone(plan, bought, left);
            }
            rest.push((bought, left));
        }
        legs.plus(&self.refund(&rest))
    }

    fn refund(&mut self, parts: &[(NaiveDate, Decimal)]) -> Legs {
        parts.iter().fold(Legs::default(), |legs, &(bought, amount)| {
            legs.plus(&self.record(|book| book.credit(bought, amount)))
        })
    }

    pub(super) fn credit(&mut self, bought: NaiveDate, mut amount: Decimal) {
        self.note_purchase_gone(bought, amount, None);
        self.principal.repay_lots(|lot| lot.bought == bought, &mut amount);
        self.principal.repay_from(bought + Days::new(1), &mut amount);
        self.surplus += amount;
        self.trim_claims();
    }

    /// What was paid ahead on parts that are dropped comes back.
    fn replan(&mut self, parts: &[(NaiveDate, Decimal)], lent: &[(NaiveDate, Decimal)]) -> Legs {
        lent.iter().for_each(|(day, amount)| self.note_loan(*day, *amount));
        let legs = self.record(|book| {
            parts.iter().for_each(|(bill, amount)| book.plans.add(*bill, *amount));
            let excess = (-book.coming_free_parts()).max(Decimal::ZERO);
            book.plans_prepaid -= excess;
            book.surplus += excess;
            book.note_new_plan(None, book.coming_free_parts());
        });
        legs.with(Heading::Sellers, -total(parts))
    }

    fn pay_bill(&mut self, bill: NaiveDate, mut money: Decimal) {
        match self.claims.iter_mut().find(|claim| claim.billed == bill) {
            Some(claim) => self.principal.repay_from(bill, &mut claim.settle(&mut money)),
            None => self.principal.repay_from(bill, &mut money),
        }
        self.surplus += money;
    }
}
