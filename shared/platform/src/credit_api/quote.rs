//! What credit costs, as it is shown: in a quote, a plan and a representative example.

use cardledger_domain::credit::annuity::{Installment, Price, Quote};
use cardledger_domain::values::money::{Currency, Money};
use schemars::JsonSchema;
use serde::Serialize;

use crate::plumbing::http::Number;
use crate::plumbing::http::form::{amount, form, optional};

form! {
    pub struct Example, given Currency {
        pub amount: Option<Money> = optional("amount", amount()),
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Price")]
pub struct PriceView {
    months: u32,
    /// Nominal, in per cent a year.
    rate: Number,
    setup_fee: Number,
    monthly_fee: Number,
    deferred_months: u32,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Quote")]
pub struct QuoteView {
    amount: Number,
    #[serde(flatten)]
    price: PriceView,
    /// With the monthly fee. The set-up fee comes on top of the first part.
    monthly_amount: Number,
    total_amount: Number,
    /// The interest and fees in that total.
    total_cost: Number,
    /// The annual percentage rate.
    effective_rate: Number,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    schedule: Vec<InstallmentView>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Installment")]
pub struct InstallmentView {
    number: u32,
    principal: Number,
    interest: Number,
    fees: Number,
    amount: Number,
}

impl PriceView {
    pub fn new(Price { months, rate, setup_fee, monthly_fee, deferred_months }: Price, currency: Currency) -> Self {
        let [setup_fee, monthly_fee] = [setup_fee, monthly_fee].map(|fee| currency.of(fee).into());
        Self { months, rate: rate.into(), setup_fee, monthly_fee, deferred_months }
    }
}

impl QuoteView {
    /// Without the schedule.
    pub fn brief(quote: &Quote, currency: Currency) -> Self {
        let [amount, monthly_amount, total_amount, total_cost] =
            [quote.amount, quote.monthly, quote.total(), quote.total() - quote.amount]
                .map(|sum| currency.of(sum).into());
        let (price, effective_rate) = (PriceView::new(quote.price, currency), Number(quote.apr.get()));
        Self { amount, price, monthly_amount, total_amount, total_cost, effective_rate, schedule: Vec::new() }
    }

    pub fn whole(quote: &Quote, currency: Currency) -> Self {
        let schedule = quote.schedule.iter().map(|part| InstallmentView::new(part, currency)).collect();
        Self { schedule, ..Self::brief(quote, currency) }
    }
}

impl InstallmentView {
    pub fn new(part: &Installment, currency: Currency) -> Self {
        let [principal, interest, fees, amount] =
            [part.principal, part.interest, part.fees, part.amount()].map(|sum| currency.of(sum).into());
        Self { number: part.number, principal, interest, fees, amount }
    }
}
