//! Money that comes unasked, to suspense or to an account with nothing to pay, and the ways that it leaves again.

use http::Method;
use rust_decimal::Decimal;

use super::checks::{amounts, booked, kronor, sorted};
use super::workload::Cast;
use crate::support::files::{Entry, notification};
use crate::support::*;

const DAY: &str = "2027-01-04";

/// Only what has no reference is more than this, so none of it is taken for another payment's twin.
const NAMELESS: i64 = 100;

/// In whole kronor.
#[derive(Default)]
pub struct Strayed {
    nameless: Vec<i64>,
    assigned: Vec<Decimal>,
    dismissed: Vec<Decimal>,
    paid: Vec<i64>,
    reversed: Vec<i64>,
    paid_out: Vec<i64>,
}

fn is_nameless(waiting: &Value) -> bool {
    kronor(&waiting["amount"]) > NAMELESS.into()
}

impl Cast {
    pub async fn send_in(&self, file: String) {
        self.ask(&self.account.operator, Method::POST, &format!("{B}/bank-files"), file, &[]).await;
    }

    pub async fn tend_strays(&self, amount: i64, pick: u8) {
        let (account, staff) = (&self.overpaid, &self.overpaid.operator);
        if pick < 2 {
            let amount = amount + NAMELESS;
            self.send_in(notification(&[Entry::lump(DAY, &amount.to_string()).named(&unique())])).await;
            self.note(|told| told.strayed.nameless.push(amount));
            return self.place(pick == 0).await;
        }
        let shown = self.ask(staff, Method::GET, &account.path, "", &[]).await.unwrap();
        let reference = text(&shown["bankPayment"]["paymentReference"]);
        let entry = Entry::payment(DAY, &amount.to_string(), &reference).named(&unique());
        self.send_in(notification(std::slice::from_ref(&entry))).await;
        self.note(|told| told.strayed.paid.push(amount));
        if pick == 2 {
            self.send_in(notification(&[entry.reversed(DAY)])).await;
            self.note(|told| told.strayed.reversed.push(amount));
        } else if self.post(staff, &account.at("/payouts"), json!({"amount": amount}), &[409]).await.is_some() {
            self.note(|told| told.strayed.paid_out.push(amount));
        }
    }

    /// The clerks all go for the same payment.
    async fn place(&self, is_customers: bool) {
        let staff = &self.overpaid.operator;
        let list = self.ask(staff, Method::GET, &format!("{B}/unmatched-payments"), "", &[]).await.unwrap();
        let Some(waiting) = items(&list).iter().find(|waiting| is_nameless(waiting)) else { return };
        let (way, body) = match is_customers {
            true => ("assign", json!({"accountNo": self.overpaid.no})),
            false => ("dismiss", json!({"reason": "Simulated"})),
        };
        if self.post(staff, &format!("{}/{way}", text(&waiting["@id"])), body, &[404, 409]).await.is_some() {
            self.note(|told| {
                let placed = if is_customers { &mut told.strayed.assigned } else { &mut told.strayed.dismissed };
                placed.push(kronor(&waiting["amount"]));
            });
        }
    }
}

/// Returns the payments that wait because they may be twins.
pub async fn hold(world: &World, account: &Account, told: &Strayed, seed: &str) -> Vec<Value> {
    let (nameless, doubts): (Vec<_>, Vec<_>) = world.suspense().await.into_iter().partition(is_nameless);
    let waiting = nameless.iter().map(|waiting| kronor(&waiting["amount"]));
    let placed = told.assigned.iter().chain(&told.dismissed).copied();
    assert_eq!(sorted(waiting.chain(placed)), amounts(&told.nameless), "{seed}");
    // A reversal that overtakes its payment keeps it off the account.
    let (paid, returned) = (booked(account, "payment").await, booked(account, "returnedPayment").await);
    assert_eq!(
        sorted([paid, amounts(&told.reversed)].concat()),
        sorted([amounts(&told.paid), told.assigned.clone(), returned].concat()),
        "{seed}"
    );
    assert_eq!(booked(account, "payout").await, amounts(&told.paid_out), "{seed}");
    doubts
}
