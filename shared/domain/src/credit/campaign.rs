//! A lender's offer to pay a purchase in parts.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::Refusal;
use crate::credit::annuity::{Price, Quote};
use crate::values::ledger::Ceilings;
use crate::values::money::Money;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Campaign {
    pub code: String,
    pub description: Option<String>,
    pub price: Price,
    pub least: Option<Money>,
    pub most: Option<Money>,
    /// Its first and last day.
    pub from: Option<NaiveDate>,
    pub until: Option<NaiveDate>,
}

/// A campaign as a customer takes it up.
pub struct Offer<'a> {
    pub campaign: &'a Campaign,
    pub ceilings: &'a Ceilings,
    /// The total that they were told, if the seller or they want to be sure that it still holds.
    pub quoted: Option<Money>,
}

impl Campaign {
    /// Each field that is above its ceiling, with that ceiling. The monthly fee is held to the bill fee's.
    pub fn above(&self, ceilings: &Ceilings) -> impl Iterator<Item = (&'static str, Decimal)> {
        let charges = [
            ("rate", self.price.rate.get(), ceilings.debt_interest),
            ("setupFee", self.price.setup_fee, ceilings.setup_fee),
            ("monthlyFee", self.price.monthly_fee, ceilings.bill_fee),
        ];
        charges.into_iter().filter_map(|(name, own, ceiling)| Some((name, ceiling.filter(|ceiling| own > *ceiling)?)))
    }

    pub fn check_offered(&self, today: NaiveDate, ceilings: &Ceilings) -> Result<(), Refusal> {
        if let Some(from) = self.from.filter(|from| today < *from) {
            return Err(Refusal::CampaignNotBegun { from });
        }
        if let Some(until) = self.until.filter(|until| *until < today) {
            return Err(Refusal::CampaignEnded { until });
        }
        self.above(ceilings)
            .next()
            .map_or(Ok(()), |(term, ceiling)| Err(Refusal::CampaignAboveCeiling { term, ceiling }))
    }

    /// The amount in its range that is nearest.
    pub fn nearest(&self, amount: Money) -> Money {
        let least = self.least.filter(|least| amount.amount() < least.amount());
        least.or(self.most.filter(|most| amount.amount() > most.amount())).unwrap_or(amount)
    }

    /// Whether or not it is offered today.
    pub fn quote(&self, amount: Money) -> Result<Quote, Refusal> {
        match self.nearest(amount) {
            least if least.amount() > amount.amount() => Err(Refusal::BelowCampaign { amount, least }),
            most if most != amount => Err(Refusal::AboveCampaign { amount, most }),
            _ => Quote::new(self.price, amount.amount(), amount.currency()).map_err(Refusal::NoRate),
        }
    }
}

impl Offer<'_> {
    pub fn quote(&self, amount: Money, today: NaiveDate) -> Result<Quote, Refusal> {
        self.campaign.check_offered(today, self.ceilings)?;
        let quote = self.campaign.quote(amount)?;
        let total = amount.currency().of(quote.total());
        if self.quoted.is_some_and(|quoted| quoted != total) { Err(Refusal::PriceChanged { total }) } else { Ok(quote) }
    }
}
