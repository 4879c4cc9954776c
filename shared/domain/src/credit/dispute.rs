//! A customer's objection to a purchase, and how it ends.

use chrono::{Months, NaiveDate};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Refusal;
use crate::credit::account::{Account, Effects, History, LEFT_FOR_NEXT_BILL};
use crate::credit::authorization::Authorization;
use crate::credit::book::{Book, Movement, TAKEN_BACK};
use crate::credit::journal::{Entry, Heading, Kind, Legs, Posting};
use crate::values::account_no::AccountNo;
use crate::values::masking::masked;
use crate::values::money::Money;
use crate::values::stamp::Stamp;

/// It leaves two years to decide, before the purchase is too old for its days to be played again.
const MOST_MONTHS_BACK: u32 = 36;

/// The account keeps a line for each.
const MOST_OPEN: usize = 200;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Dispute {
    /// The number of the entry that opened it.
    pub id: u64,
    pub account: AccountNo,
    pub purchase: Purchase,
    pub amount: Money,
    /// What the seller has refunded of it since.
    pub refunded: Decimal,
    pub reason: String,
    pub opened: Stamp,
    pub decision: Option<Decision>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Purchase {
    pub entry: u64,
    pub date: NaiveDate,
    pub description: String,
    pub authorization: Uuid,
    pub seller: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Decision {
    pub outcome: Outcome,
    pub reason: String,
    pub made: Stamp,
}

/// Who was right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "DisputeOutcome")]
pub enum Outcome {
    Customer,
    Seller,
    /// The seller refunded it before anybody decided.
    Refunded,
}

impl Outcome {
    pub fn verb(self) -> &'static str {
        match self {
            Self::Customer => "Upheld",
            Self::Seller => "Rejected",
            Self::Refunded => "Ended",
        }
    }
}

/// What is objected to.
pub struct Objection {
    /// All that is left of the purchase, unless it is given.
    pub amount: Option<Money>,
    pub reason: String,
    /// Only staff can take up a purchase again after a dispute about it has gone the seller's way.
    pub by_staff: bool,
}

impl Dispute {
    pub fn open(
        account: &mut Account,
        authorization: &mut Authorization,
        purchase: &Entry,
        objection: Objection,
        stamp: &Stamp,
    ) -> Result<(Self, Effects), Refusal> {
        let (date, id) = (purchase.posting.value_date, account.next_entry());
        if date < account.today() - Months::new(MOST_MONTHS_BACK) {
            return Err(Refusal::TooOld(MOST_MONTHS_BACK));
        }
        if account.book().open_disputes() >= MOST_OPEN {
            return Err(Refusal::TooManyOpenDisputes(MOST_OPEN));
        }
        let amount = authorization.dispute(&purchase.posting, id, objection.amount, objection.by_staff)?;
        let (description, seller) = (masked(&purchase.posting.description), authorization.seller.clone());
        let movement =
            Movement::Dispute { id, bought: date, amount: amount.amount(), plan: authorization.plan_in_dispute(id) };
        let effects = account.enter(movement, &format!("Disputed: {description}"), None, stamp)?;
        let dispute = Self {
            id,
            account: account.no,
            purchase: Purchase { entry: purchase.seq, date, description, authorization: authorization.id, seller },
            amount,
            refunded: Decimal::ZERO,
            reason: objection.reason,
            opened: stamp.clone(),
            decision: None,
        };
        Ok((dispute, effects))
    }

    /// What is yet to be decided, or was.
    pub fn at_stake(&self) -> Money {
        self.amount.currency().of(self.amount.amount() - self.refunded)
    }

    /// The day that a history must reach back to for [`Self::uphold`].
    pub fn reach(&self, account: &Account) -> NaiveDate {
        account.reach_of(self.purchase.date, self.purchase.entry)
    }

    /// Makes it as if that much had never been bought, at the seller's cost.
    pub fn uphold(
        &mut self,
        account: &mut Account,
        authorization: &mut Authorization,
        reason: String,
        history: &History,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        let amount = self.decide(Outcome::Customer, reason, stamp)?;
        account.check_value_date(self.purchase.date).map_err(|_| Refusal::TooOld(MOST_MONTHS_BACK))?;
        let plan = authorization.plan_in_dispute(self.id);
        authorization.end_dispute(self.id, true);
        let legs =
            Legs::default().with(Heading::Disputed, -account.book().held_for(self.id)).with(Heading::Sellers, amount);
        let description = format!("Dispute upheld: {}", self.purchase.description);
        // What is won is the customer's, though it makes room in their payments for donations.
        let donations = account.donations_left_out(history);
        let mut posting = Posting {
            movement: Some(Movement::Uphold {
                purchase: self.purchase.entry,
                dispute: self.id,
                amount,
                plan,
                donations,
            }),
            ..Posting::new(Kind::Dispute, description, account.today(), legs)
        };
        authorization.claim(&mut posting);
        let before = account.book().clone();
        let mut effects = account.revise_at_no_cost(posting, self.purchase.date, history, stamp)?;
        authorization.unwind_plans(account, history, &mut effects, stamp)?;
        if let Some(movement) = self.unforgiving(amount, &before, account.book(), history) {
            account.follow_up(&mut effects, movement, TAKEN_BACK, stamp)?;
        }
        // The payments since have gone to other things than they did, but what the customer was told to pay is enough.
        let more = account.book().asked_beyond(&before);
        if !more.is_zero() {
            account.follow_up(&mut effects, Movement::Unask(more), LEFT_FOR_NEXT_BILL, stamp)?;
        }
        Ok(effects)
    }

    /// A write-off that had taken this purchase has now taken others, and the money for those is not to be paid out.
    /// It is entered even where it takes nothing back, since late news can change that.
    fn unforgiving(&self, amount: Decimal, before: &Book, after: &Book, history: &History) -> Option<Movement> {
        let bought = self.purchase.date;
        let with_trifles = |book: &Book| book.written_off() + book.earned().get(Heading::CreditLosses);
        let shrunk = (with_trifles(before) - with_trifles(after)).max(Decimal::ZERO);
        let most = (amount - shrunk).min(after.forgiven_since(bought));
        (most > Decimal::ZERO && history.forgives_after(self.purchase.entry))
            .then_some(Movement::Unforgive { bought, most })
    }

    /// It is owed again, with interest from today.
    pub fn reject(
        &mut self,
        account: &mut Account,
        authorization: &mut Authorization,
        reason: String,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        self.decide(Outcome::Seller, reason, stamp)?;
        authorization.end_dispute(self.id, false);
        let description = format!("Dispute rejected: {}", self.purchase.description);
        account.enter(Movement::Reject(self.id), &description, None, stamp)
    }

    /// Takes in a [`Movement::Concede`]. It ends the dispute if that was all of it.
    pub fn note_refund(&mut self, amount: Decimal, stamp: &Stamp) -> Result<(), Refusal> {
        self.refunded += amount;
        if self.at_stake().amount().is_zero() {
            self.decide(Outcome::Refunded, "The seller has refunded it".to_owned(), stamp)?;
        }
        Ok(())
    }

    fn decide(&mut self, outcome: Outcome, reason: String, stamp: &Stamp) -> Result<Decimal, Refusal> {
        if self.decision.is_some() {
            return Err(Refusal::DisputeDecided);
        }
        self.decision = Some(Decision { outcome, reason, made: stamp.clone() });
        Ok(self.at_stake().amount())
    }
}
