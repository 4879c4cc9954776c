//! A seller's reservation of credit, and what becomes of it.

mod captures;

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use self::captures::Capture;
use crate::credit::account::{Account, Effects};
use crate::credit::book::Movement;
use crate::credit::journal::{Payee, Posting};
use crate::values::account_no::AccountNo;
use crate::values::masking::masked;
use crate::values::money::Money;
use crate::values::stamp::Stamp;
use crate::{Refusal, is_default};

const USUAL_DAYS_VALID: u64 = 7;
const MOST_DAYS_VALID: u64 = 366;
const MOST_CAPTURES: usize = 200;

const BEFORE_INVOICE: &str = ", ref. ";

/// What a seller asks for.
#[derive(Clone, Debug)]
pub struct Request {
    pub id: Uuid,
    pub seller: String,
    pub transaction_id: String,
    pub point_of_sale: String,
    pub amount: Money,
    pub valid_to: Option<NaiveDate>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Authorization {
    pub id: Uuid,
    pub account: AccountNo,
    pub seller: String,
    pub transaction_id: String,
    pub point_of_sale: String,
    pub amount: Money,
    pub date: NaiveDate,
    pub valid_to: NaiveDate,
    /// Its place among the account's authorizations.
    pub seq: u64,
    cancelled: bool,
    captures: Vec<Capture>,
}

/// What the customer sees of an authorization while it holds credit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reservation {
    pub amount: Money,
    pub description: String,
    pub date: NaiveDate,
    pub valid_to: NaiveDate,
    /// Staff have released it. Nothing leads from a reservation to its authorization, so this is how that learns of it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub released: bool,
}

impl Reservation {
    pub fn holds_credit(&self, today: NaiveDate) -> bool {
        !self.released && self.valid_to >= today
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(rename = "AuthorizationStatus")]
pub enum Status {
    Open,
    Captured,
    Cancelled,
    Expired,
}

impl Authorization {
    pub fn grant(account: &mut Account, request: Request) -> Result<Self, Refusal> {
        let Request { id, seller, transaction_id, point_of_sale, amount, valid_to } = request;
        let date = account.today();
        let valid_to = valid_to.unwrap_or(date + Days::new(USUAL_DAYS_VALID));
        let latest = date + Days::new(MOST_DAYS_VALID);
        if valid_to < date || valid_to > latest {
            return Err(Refusal::ValidityOutOfRange { earliest: date, latest });
        }
        account.check_credit(amount.amount())?;
        account.reserve(valid_to, amount.amount());
        let seq = account.count_authorization();
        Ok(Self {
            id,
            account: account.no,
            seller,
            transaction_id,
            point_of_sale,
            amount,
            date,
            valid_to,
            seq,
            cancelled: false,
            captures: Vec::new(),
        })
    }

    pub fn status(&self, today: NaiveDate) -> Status {
        if self.cancelled {
            Status::Cancelled
        } else if self.captured() == self.amount {
            Status::Captured
        } else if today > self.valid_to {
            Status::Expired
        } else {
            Status::Open
        }
    }

    pub fn captured(&self) -> Money {
        self.sum(|capture| capture.amount)
    }

    /// What can still be captured.
    pub fn remaining(&self, today: NaiveDate) -> Money {
        let open = self.status(today) == Status::Open;
        self.amount.currency().of(if open { self.amount.amount() - self.captured().amount() } else { Decimal::ZERO })
    }

    pub fn reservation(&self, today: NaiveDate) -> Option<Reservation> {
        (self.status(today) == Status::Open).then(|| Reservation {
            amount: self.remaining(today),
            description: self.point_of_sale.clone(),
            date: self.date,
            valid_to: self.valid_to,
            released: false,
        })
    }

    /// Takes in its stored reservation. One that staff have released has cancelled it.
    pub fn heed(&mut self, reservation: Option<&Reservation>) {
        self.cancelled |= reservation.is_some_and(|reservation| reservation.released);
    }

    pub fn has_invoice(&self, invoice: &str) -> bool {
        self.invoices().any(|own| own == invoice)
    }

    pub fn invoices(&self) -> impl Iterator<Item = &str> {
        self.captures.iter().map(|capture| capture.invoice.as_str())
    }

    /// Turns part of the reservation into a purchase. The credit was promised, so neither a block
    /// nor a lowered limit stops it.
    pub fn capture(
        &mut self,
        account: &mut Account,
        amount: Money,
        invoice: &str,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        let (date, amount) = (account.today(), amount.amount());
        let remaining = self.check_open(date)?;
        if amount > remaining.amount() {
            return Err(Refusal::CaptureTooLarge { remaining });
        }
        if self.captures.len() == MOST_CAPTURES {
            return Err(Refusal::TooManyCaptures(MOST_CAPTURES));
        }
        self.captures.push(Capture::new(invoice, date, amount));
        account.reserve(self.valid_to, -amount);
        self.book(account, Movement::Purchase(amount), invoice, stamp)
    }

    /// Releases what remains, and returns how much that was.
    pub fn cancel(&mut self, account: &mut Account) -> Result<Money, Refusal> {
        let remaining = self.check_open(account.today())?;
        self.cancelled = true;
        account.reserve(self.valid_to, -remaining.amount());
        Ok(remaining)
    }

    /// Marks a posting as this sale's.
    pub fn claim(&self, posting: &mut Posting) {
        (posting.authorization, posting.payee) = (Some(self.id), Some(Payee::Seller(self.seller.clone())));
    }

    fn book(
        &self,
        account: &mut Account,
        movement: Movement,
        invoice: &str,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        let mut effects = account.enter(movement, &self.describe(invoice), Some(self.date), stamp)?;
        self.claim(&mut effects.entries[0].posting);
        Ok(effects)
    }

    fn check_open(&self, today: NaiveDate) -> Result<Money, Refusal> {
        match self.status(today) {
            Status::Open => Ok(self.remaining(today)),
            Status::Captured => Err(Refusal::AuthorizationCaptured),
            Status::Cancelled => Err(Refusal::AuthorizationCancelled),
            Status::Expired => Err(Refusal::AuthorizationExpired),
        }
    }

    fn describe(&self, invoice: &str) -> String {
        format!("{}{BEFORE_INVOICE}{}", masked(&self.point_of_sale), masked(invoice))
    }

    fn sum(&self, part: impl Fn(&Capture) -> Decimal) -> Money {
        self.amount.currency().of(self.captures.iter().map(part).sum())
    }
}
