//! The keys of what sellers and the charity are owed, and of what the accountant's file is made from.

use cardledger_domain::credit::chart::Charts;
use cardledger_domain::credit::journal::{DaySum, Entry, Payee};
use cardledger_domain::credit::settlement::{Attribution, Payable, Settlement, Standing};
use cardledger_domain::values::ledger::Seller;
use chrono::NaiveDate;

use super::{day, instant};
use crate::plumbing::store::{Key, Range, part};

/// Each takes 500 purchases a second.
const PAYABLE_SHARDS: u64 = 4;

fn name(payee: &Payee) -> String {
    match payee {
        Payee::Seller(number) => format!("seller#{}", part(number)),
        Payee::Charity => "charity".to_owned(),
        Payee::Loans => "loans".to_owned(),
    }
}

/// There until a settlement gathers it.
pub fn payable(payee: &Payee, payable: &Payable) -> Key<Payable> {
    let Payable { account, entry, booked_at, booked_on, .. } = payable;
    Key::new(
        format!("payable#{}#{}", name(payee), account.get() % PAYABLE_SHARDS),
        format!("booked#{booked_on}#{}#{account}#{entry:012}", instant(*booked_at)),
    )
}

pub fn payables(payee: &Payee, through: Option<NaiveDate>) -> Range<Payable> {
    Range::between("", "booked#", format!("booked#{}", day(through)))
        .across((0..PAYABLE_SHARDS).map(|shard| format!("payable#{}#{shard}", name(payee))))
}

fn of_payee(payee: &Payee) -> String {
    format!("payee#{}", name(payee))
}

pub fn standing(payee: &Payee) -> Key<Standing> {
    Key::new(of_payee(payee), "standing")
}

/// The payables that were gathered in one step, from that place among the payee's on. It says that place again.
pub fn gathered(payee: &Payee, first: usize) -> Key<(usize, Vec<Payable>)> {
    Key::new(of_payee(payee), format!("gathered#{first:012}"))
}

pub fn gathered_between(payee: &Payee, first: usize, last: usize) -> Range<(usize, Vec<Payable>)> {
    Range::between(of_payee(payee), format!("gathered#{first:012}"), format!("gathered#{last:012}"))
}

pub fn settlement(payee: &Payee, id: u64) -> Key<Settlement> {
    Key::new(of_payee(payee), format!("settlement#{id:012}"))
}

pub fn settlements(payee: &Payee) -> Range<Settlement> {
    Range::prefix(of_payee(payee), "settlement#")
}

pub fn settlement_entry(payee: &Payee, id: u64) -> Key<Entry> {
    Key::new(of_payee(payee), format!("entry#{id:012}"))
}

/// Those that have been taken out of the settings. They may still be owed money.
pub fn former_sellers() -> Key<Vec<Seller>> {
    Key::new("books", "former-sellers")
}

pub fn attribution() -> Key<Attribution> {
    Key::new("books", "attribution")
}

pub fn chart() -> Key<Charts> {
    Key::new("books", "chart")
}

pub fn day_sum(day: NaiveDate) -> Key<DaySum> {
    Key::new("subtotals", format!("day#{day}"))
}

pub fn day_sums(from: Option<NaiveDate>, to: Option<NaiveDate>) -> Range<DaySum> {
    Range::between("subtotals", format!("day#{}", day(from)), format!("day#{}", day(to)))
}
