//! Purchases on campaigns in a run. What is refused leaves the run as it was.

use proptest::prelude::*;
use rust_decimal::Decimal;

use super::run::{Run, STAMP};
use crate::Refusal;
use crate::credit::annuity::Price;
use crate::credit::campaign::{Campaign, Offer};
use crate::credit::purchase_plan::PurchasePlan;
use crate::values::ledger::Ceilings;
use crate::values::percent::Percent;

/// Its fees are whole, and so fit any currency.
pub fn price(most_months: u32) -> impl Strategy<Value = Price> {
    let fee = |values: &'static [i64]| prop::sample::select(values).prop_map(Decimal::from);
    let rate = prop_oneof![2 => Just(0), 3 => 0..300_000_i64, 1 => 0..=1_000_000_i64];
    let months = prop_oneof![1..4_u32, 1..=most_months];
    (months, rate, fee(&[0, 0, 1, 295]), fee(&[0, 0, 3, 29]), prop_oneof![Just(0), 0..5_u32]).prop_map(
        |(months, rate, setup_fee, monthly_fee, deferred_months)| Price {
            months,
            rate: Percent::new(Decimal::new(rate, 4)).unwrap(),
            setup_fee,
            monthly_fee,
            deferred_months,
        },
    )
}

pub fn campaign(price: Price) -> Campaign {
    Campaign { code: String::new(), description: None, price, least: None, most: None, from: None, until: None }
}

impl Run {
    pub fn buy_on(&mut self, amount: Decimal, price: Price) -> Result<(), Refusal> {
        let mut run = self.clone();
        run.buy(amount);
        let offer = Offer { campaign: &campaign(price), ceilings: &Ceilings::default(), quoted: None };
        let (authorization, purchase) = run.sales.last_mut().unwrap();
        let (plan, effects) = PurchasePlan::at_the_till(&mut run.account, authorization, purchase, &offer, &STAMP)?;
        run.purchase_plans.push(plan);
        run.store(effects);
        *self = run;
        Ok(())
    }

    pub fn split(&mut self, sale: usize, price: Price) -> Result<(), Refusal> {
        let offer = Offer { campaign: &campaign(price), ceilings: &Ceilings::default(), quoted: None };
        let (authorization, purchase) = &mut self.sales[sale];
        let (plan, effects) =
            PurchasePlan::afterwards(&mut self.account, authorization, purchase, &self.documents, &offer, &STAMP)?;
        self.purchase_plans.push(plan);
        self.store(effects);
        Ok(())
    }

    pub fn end_plan(&mut self, plan: usize) -> Result<(), Refusal> {
        self.purchase_plans[plan].end(&mut self.account, &STAMP).map(|effects| self.store(effects))
    }
}
