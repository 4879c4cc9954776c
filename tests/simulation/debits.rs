//! An account that pays by direct debit and gives to charity, the bank's answers, and what must hold of those.

use std::collections::BTreeSet;

use http::Method;
use rust_decimal::Decimal;

use super::checks::{booked, sorted};
use super::workload::Cast;
use crate::support::files::{advice, refund, specification};
use crate::support::*;

/// The records of the debits that the bank has paid, and of those that it has given back.
#[derive(Default)]
pub struct Debited {
    paid: BTreeSet<String>,
    refunded: BTreeSet<String>,
    waivers: usize,
}

pub async fn open(world: &World) -> Account {
    let account = world.open_identified(json!({"billFee": 9})).await;
    account.owner.patch(&account.path, json!({"charityDonation": true})).await.is(200);
    account.consent(json!({})).await;
    account.buy("4000").await;
    world.go_to("2027-01-05").await;
    let mandate = &crate::bank::autogiro::files(world).await[0][1];
    world.import(advice("20270105", &mandate[12..28], "4232")).await;
    account
}

impl Cast {
    /// Several clerks bring in the same answers.
    pub async fn tend_debits(&self, pick: u8) {
        let (account, staff) = (&self.debited, &self.debited.operator);
        if pick == 0 {
            let waiver = json!({"type": "fee", "amount": 1, "reason": "Simulated"});
            let waived = self.post(staff, &account.at("/waivers"), waiver, &[409]).await;
            return self.note(|told| told.debited.waivers += usize::from(waived.is_some()));
        }
        let files = self.ask(staff, Method::GET, &format!("{B}/autogiro-files"), "", &[]).await.unwrap();
        let Some(file) = items(&files).iter().find(|file| file["kind"] == "debits") else { return };
        let content = self.answer(staff, Method::GET, &text(&file["content"]), "", &[]).await.unwrap().text();
        let debit = content.lines().find(|record| record.starts_with("82")).unwrap();
        self.send_in(specification(debit, 0)).await;
        self.note(|told| _ = told.debited.paid.insert(debit.to_owned()));
        if pick == 1 {
            self.send_in(refund(debit, &debit[2..10])).await;
            self.note(|told| _ = told.debited.refunded.insert(debit.to_owned()));
        }
    }
}

pub async fn hold(world: &World, account: &Account, told: &Debited, seed: &str) {
    let dates: Vec<_> = world.debits(account).await.iter().map(|debit| debit[2..10].to_owned()).collect();
    assert_eq!(dates, ["20270204", "20270308"], "{seed}");
    let amounts =
        |debits: &BTreeSet<String>| sorted(debits.iter().map(|debit| Decimal::new(debit[31..43].parse().unwrap(), 2)));
    // A refund that overtakes its debit keeps it off the account.
    let (paid, returned) = (booked(account, "payment").await, booked(account, "returnedPayment").await);
    assert_eq!(
        sorted([paid, amounts(&told.refunded)].concat()),
        sorted([amounts(&told.paid), returned].concat()),
        "{seed}"
    );
    assert_eq!(booked(account, "waiver").await.len(), told.waivers, "{seed}");
}
