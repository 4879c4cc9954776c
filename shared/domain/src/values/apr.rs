//! The annual percentage rate of Directive (EU) 2023/2225, Annex III: the yearly rate at which what the customer gets
//! and what they pay are worth the same on the day of the first drawdown.

use rust_decimal::{Decimal, MathematicalOps, RoundingStrategy};

const MONTHS_IN_YEAR: Decimal = Decimal::from_parts(12, 0, 0, false, 0);

/// The search is for ln(1 + rate), and goes no higher than this: some 48 billion per cent.
const HIGHEST: Decimal = Decimal::from_parts(20, 0, 0, false, 0);

const CLOSE_ENOUGH: Decimal = Decimal::from_parts(1, 0, 0, false, 16);
const MOST_STEPS: u32 = 100;

/// Money paid to the customer, or with a negative amount by them.
#[derive(Clone, Copy, Debug)]
pub struct Flow {
    pub amount: Decimal,
    /// Whole months since the first drawdown, each a twelfth of a year.
    pub months: u32,
    /// The days beyond those, as a share of their year.
    pub rest: Decimal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoRate {
    #[error("nothing is lent")]
    NothingLent,
    #[error("less is paid back than is lent")]
    NotRepaid,
    #[error("the costs are out of all proportion to the credit")]
    TooHigh,
}

/// In per cent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Apr(Decimal);

impl Flow {
    pub fn after(months: u32, amount: Decimal) -> Self {
        Self { amount, months, rest: Decimal::ZERO }
    }
}

impl Apr {
    /// Newton's method, which halves the interval instead whenever a step would leave it.
    pub fn of(flows: &[Flow]) -> Result<Self, NoRate> {
        if flows.iter().all(|flow| flow.amount <= Decimal::ZERO) {
            return Err(NoRate::NothingLent);
        }
        if flows.iter().map(|flow| flow.amount).sum::<Decimal>() > Decimal::ZERO {
            return Err(NoRate::NotRepaid);
        }
        let (mut low, mut high, mut guess) = (Decimal::ZERO, HIGHEST, Decimal::ZERO);
        for _ in 0..MOST_STEPS {
            let (worth, slope) = present_value(flows, guess);
            *if worth > Decimal::ZERO { &mut high } else { &mut low } = guess;
            let next = worth.checked_div(slope).and_then(|step| guess.checked_sub(step));
            match next.filter(|next| (low..=high).contains(next)) {
                Some(next) if (next - guess).abs() < CLOSE_ENOUGH => {
                    return Ok(Self((next.exp() - Decimal::ONE) * Decimal::ONE_HUNDRED));
                }
                next => guess = next.unwrap_or((low + high) / Decimal::TWO),
            }
        }
        Err(NoRate::TooHigh)
    }

    /// With two decimals, rounded half up.
    pub fn get(self) -> Decimal {
        let mut shown = self.0.round_dp(10).round_dp_with_strategy(2, RoundingStrategy::MidpointAwayFromZero);
        shown.rescale(2);
        shown
    }
}

/// What the flows are worth at the rate whose logarithm is `force`, and how fast that grows with it.
fn present_value(flows: &[Flow], force: Decimal) -> (Decimal, Decimal) {
    let discount = |years: Decimal| (-force * years).checked_exp().unwrap_or_default();
    let monthly = discount(Decimal::ONE / MONTHS_IN_YEAR);
    flows.iter().fold(Default::default(), |(worth, slope), flow| {
        let now = flow.amount * monthly.checked_powu(flow.months.into()).unwrap_or_default() * discount(flow.rest);
        (worth + now, slope - now * (Decimal::from(flow.months) / MONTHS_IN_YEAR + flow.rest))
    })
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;

    fn figure(value: &Value) -> Decimal {
        value.as_str().unwrap().parse().unwrap()
    }

    fn flows(series: &Value) -> impl Iterator<Item = Flow> {
        let number = |name, usual| series[name].as_u64().map_or(usual, |number| u32::try_from(number).unwrap());
        let (rest, first) =
            (Decimal::from(number("days", 0)) / Decimal::from(number("yearDays", 1)), number("month", 0));
        let (amount, every) = (figure(&series["amount"]), number("everyMonths", 1));
        (0..number("count", 1)).map(move |index| Flow { amount, months: first + index * every, rest })
    }

    #[test]
    fn published_examples_are_reproduced_to_their_last_digit() {
        let examples: Vec<Value> = serde_json::from_str(include_str!("apr-examples.json")).unwrap();
        assert_eq!(examples.len(), 19);
        for example in examples {
            let flows: Vec<Flow> = example["flows"].as_array().unwrap().iter().flat_map(flows).collect();
            let (Apr(found), published) = (Apr::of(&flows).unwrap(), figure(&example["apr"]));
            let rounding = if example["isCut"] == true {
                RoundingStrategy::ToZero
            } else {
                RoundingStrategy::MidpointAwayFromZero
            };
            assert_eq!(found.round_dp_with_strategy(published.scale(), rounding), published, "{}", example["source"]);
            if example["unrounded"].is_string() {
                assert!((found - figure(&example["unrounded"])).abs() <= figure(&example["within"]), "{found}");
            }
        }
    }

    /// The late drawing sends Newton's first step below zero. It is worth nothing at 20 % a month.
    #[test]
    fn a_rate_is_found_where_newtons_method_alone_goes_astray() {
        let flows = [(0, 100), (1, -120), (120, 15)].map(|(months, amount)| Flow::after(months, amount.into()));
        assert_eq!(Apr::of(&flows).unwrap().get().to_string(), "791.61");
    }

    #[test]
    fn it_says_when_there_is_no_answer() {
        let rate = |flows: &[(u32, i64)]| {
            let flows: Vec<Flow> =
                flows.iter().map(|(months, amount)| Flow::after(*months, (*amount).into())).collect();
            Apr::of(&flows).map(|apr| apr.get().to_string())
        };
        assert_eq!(rate(&[(0, 100), (12, -100)]), Ok("0.00".to_owned()));
        assert_eq!(rate(&[(0, 100), (1, -500)]), Ok("24414062400.00".to_owned()));
        assert_eq!(rate(&[(0, 1), (150, -999_999_999_999)]), Ok("812.01".to_owned()));
        assert_eq!(rate(&[]), Err(NoRate::NothingLent));
        assert_eq!(rate(&[(0, 100), (12, -99)]), Err(NoRate::NotRepaid));
        assert_eq!(rate(&[(0, 100), (1, -600)]), Err(NoRate::TooHigh));
        assert_eq!(rate(&[(0, 100), (0, -100), (12, -1)]), Err(NoRate::TooHigh));
    }
}
