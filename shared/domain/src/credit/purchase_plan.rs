//! A purchase on a campaign, as the plan that is listed. What is left of it is in its account's book.

use chrono::{Months, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::Refusal;
use crate::credit::account::{Account, Effects};
use crate::credit::annuity::{Installment, Price, Quote};
use crate::credit::authorization::Authorization;
use crate::credit::campaign::Offer;
use crate::credit::document::Document;
use crate::credit::journal::Entry;
use crate::values::account_no::AccountNo;
use crate::values::masking::masked;
use crate::values::money::Money;
use crate::values::stamp::Stamp;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PurchasePlan {
    pub account: AccountNo,
    /// Its id in the book.
    pub entry: u64,
    pub began: NaiveDate,
    /// The purchase's date and entry.
    pub purchase: (NaiveDate, u64),
    pub description: String,
    pub campaign: String,
    /// As it was then.
    pub price: Price,
    pub amount: Money,
    /// The date of the bill that was to take its first part.
    pub first_bill: NaiveDate,
    pub ended: Option<NaiveDate>,
}

/// A part, with the date of the bill that has taken it or will.
pub struct DatedPart {
    pub bill: NaiveDate,
    pub is_billed: bool,
    pub part: Installment,
}

impl PurchasePlan {
    /// For a purchase that has just been captured. The credit was promised, so no block stops it.
    pub fn at_the_till(
        account: &mut Account,
        authorization: &mut Authorization,
        purchase: &Entry,
        offer: &Offer<'_>,
        stamp: &Stamp,
    ) -> Result<(Self, Effects), Refusal> {
        let (amount, shown) = (authorization.left_to_split(&purchase.posting)?, account.book().next_bill());
        Self::begin(account, authorization, (purchase, shown), amount, offer, stamp)
    }

    /// Of what is left of an earlier purchase. `documents` are those since its day.
    pub fn afterwards(
        account: &mut Account,
        authorization: &mut Authorization,
        purchase: &Entry,
        documents: &[Document],
        offer: &Offer<'_>,
        stamp: &Stamp,
    ) -> Result<(Self, Effects), Refusal> {
        let unrefunded = authorization.left_to_split(&purchase.posting)?.amount();
        let shown = account.bill_to_split(purchase, documents)?;
        account.check_credit(Decimal::ZERO).map_err(|why| Refusal::NoNewPlan(why.to_string()))?;
        let amount =
            account.currency().of(unrefunded.min(account.book().left_of_purchase(purchase.posting.value_date, shown)));
        if amount.amount().is_zero() {
            return Err(Refusal::NothingToSplit);
        }
        Self::begin(account, authorization, (purchase, shown), amount, offer, stamp)
    }

    fn begin(
        account: &mut Account,
        authorization: &mut Authorization,
        (purchase, shown): (&Entry, NaiveDate),
        amount: Money,
        offer: &Offer<'_>,
        stamp: &Stamp,
    ) -> Result<(Self, Effects), Refusal> {
        let (entry, began, price) = (account.next_entry(), account.today(), offer.campaign.price);
        let effects = account.split(purchase, shown, amount, offer, stamp)?;
        authorization.note_plan(&purchase.posting, entry, began);
        let first_month = account.book().next_bill() + Months::new(price.deferred_months);
        let plan = Self {
            account: account.no,
            entry,
            began,
            purchase: (purchase.posting.value_date, purchase.seq),
            description: masked(&purchase.posting.description),
            campaign: offer.campaign.code.clone(),
            price,
            amount,
            first_bill: account.terms().billing_day.in_month_of(first_month),
            ended: None,
        };
        Ok((plan, effects))
    }

    pub fn end(&mut self, account: &mut Account, stamp: &Stamp) -> Result<Effects, Refusal> {
        let effects = account.end_plan(self.entry, stamp)?;
        self.ended = Some(account.today());
        Ok(effects)
    }

    /// What was promised.
    pub fn quote(&self) -> Result<Quote, Refusal> {
        Quote::new(self.price, self.amount.amount(), self.amount.currency()).map_err(Refusal::NoRate)
    }

    /// As things stand: those that `documents` have billed, and those that are to come.
    pub fn parts(&self, account: &Account, documents: &[Document]) -> Vec<DatedPart> {
        let billed = documents.iter().filter_map(|document| {
            let part = document.plan_lines().iter().find(|line| line.plan == self.entry)?.part?;
            Some(DatedPart { bill: document.date, is_billed: true, part })
        });
        let coming = account.coming_parts_of(self.entry).into_iter();
        let mut parts: Vec<_> =
            billed.chain(coming.map(|(bill, part)| DatedPart { bill, is_billed: false, part })).collect();
        parts.sort_by_key(|part| part.bill);
        parts
    }
}
