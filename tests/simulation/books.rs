//! Settlements and files of accounts, asked for by several clerks at once, and what must hold of those.

use std::collections::BTreeSet;

use http::Method;
use rust_decimal::Decimal;

use super::checks::kronor;
use super::workload::Cast;
use crate::support::*;

const PROFILE: &str = "imported";
const PAYEES: [&str; 3] = ["sellers/1", "loans", "charity"];

#[derive(Default)]
pub struct Booked {
    settled: Vec<Decimal>,
    /// Each row's number, which is also its debt.
    imported: BTreeSet<i64>,
}

pub async fn prepare(world: &World) {
    world.operator.put(&format!("{B}/profiles/{PROFILE}"), json!({"reminderDays": []})).await.is(200);
}

impl Cast {
    pub async fn keep_books(&self, amount: i64, pick: u8) {
        let staff = &self.account.operator;
        if pick == 0 {
            // The files overlap, and each has the same to say of a row.
            let rows = [amount % 4 + 1, amount % 4 + 2];
            let lines = rows.map(|row| format!("moved{row},{PROFILE},100,{row},moved{row}@example.com\n")).concat();
            let file = format!("customerNo,profile,limit,principal,email\n{lines}");
            self.ask(staff, Method::POST, &format!("{B}/account-imports"), file, &[]).await;
            return self.note(|told| told.booked.imported.extend(rows));
        }
        let today = self.ask(staff, Method::GET, "/ledger/me/v1", "", &[]).await.unwrap()["today"].clone();
        let path = format!("{B}/{}/settlements", PAYEES[usize::from(pick - 1)]);
        let settlement = self.post(staff, &path, json!({"throughDate": today}), &[409]).await;
        self.note(|told| told.booked.settled.extend(settlement.map(|settlement| kronor(&settlement["amount"]))));
    }
}

pub async fn hold(world: &World, told: &Booked, seed: &str) {
    let (mut settled, mut owed) = (Vec::new(), Decimal::ZERO);
    for payee in PAYEES {
        let settlements = world.operator.read_all(&format!("{B}/{payee}/settlements")).await;
        settled.extend(settlements.iter().map(|settlement| kronor(&settlement["amount"])));
        owed += kronor(&world.owed_to(payee).await.into());
    }
    assert_eq!(
        (settled.len(), settled.iter().sum()),
        (told.settled.len(), told.settled.iter().sum::<Decimal>()),
        "{seed}"
    );
    let booked = [world.balance_of("sellers").await, world.balance_of("charity").await];
    assert_eq!(-owed, booked.map(|balance| kronor(&balance.into())).iter().sum(), "{seed}");

    let accounts = world.operator.read_all(&format!("{B}/accounts")).await;
    let opened = accounts.iter().filter(|account| text(&account["customerNo"]).starts_with("moved")).count();
    let brought = -kronor(&world.balance_of("openingBalances").await.into());
    assert_eq!((opened, brought), (told.imported.len(), told.imported.iter().sum::<i64>().into()), "{seed}");
}
