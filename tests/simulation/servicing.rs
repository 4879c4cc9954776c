//! Staff at work on two accounts of their own, and what must hold of those.

use http::Method;
use rust_decimal::Decimal;

use super::checks::kronor;
use super::workload::Cast;
use crate::support::*;

pub const PROFILE: &str = "serviced";
pub const CAMPAIGN: &str = "simulated";

/// In whole kronor, or how many times.
#[derive(Default)]
pub struct Serviced {
    /// What sellers are to have.
    sold: i64,
    paid: i64,
    forgiven: Decimal,
    disputes: usize,
    moves: usize,
    pauses: usize,
    plans: usize,
    profile_changes: usize,
    own_changes: usize,
}

impl Cast {
    pub async fn service(&self, amount: i64, pick: u8) {
        let (account, reason) = (&self.serviced[usize::from(pick % 2)], json!({"reason": "Simulated"}));
        let staff = async |path: &str, body: Value, refusals: &[u16]| {
            self.post(&account.operator, path, with(body, reason.clone()), refusals).await
        };
        match pick / 2 {
            0..=2 => {
                let Some((sale, purchase)) = self.sell(account, amount).await else { return };
                if amount % 4 == 1 {
                    let plan = json!({"transactionId": purchase, "campaign": CAMPAIGN});
                    let plan = self.post(&account.owner, &account.at("/plans"), plan, &[409, 422]).await;
                    self.note(|told| told.serviced.plans += usize::from(plan.is_some()));
                    if let Some(plan) = plan.filter(|_| amount % 3 == 0) {
                        self.post(&account.owner, &format!("{}/end", text(&plan["@id"])), Value::Null, &[409]).await;
                    }
                }
                let dispute = staff(&account.at("/disputes"), json!({"transactionId": purchase}), &[]).await.unwrap();
                let (resolve, note) = (
                    format!("{}/resolve", text(&dispute["@id"])),
                    json!({"amount": amount, "invoiceNumber": unique()}),
                );
                match pick / 2 {
                    0 => staff(&resolve, json!({"outcome": "seller"}), &[]).await,
                    1 => staff(&resolve, json!({"outcome": "customer"}), &[]).await,
                    _ => self.post(&account.seller, &format!("{sale}/credits"), note, &[]).await,
                };
                self.note(|told| told.serviced.disputes += 1);
                self.note(|told| told.serviced.sold += if pick / 2 == 0 { amount } else { 0 });
            }
            3 => {
                let payment = json!({"amount": amount, "paymentDate": "2027-01-04", "reference": unique()});
                let path =
                    text(&self.post(&account.operator, &account.at("/payments"), payment, &[]).await.unwrap()["@id"]);
                staff(&format!("{path}/move"), json!({"accountNo": self.serviced[usize::from(1 - pick % 2)].no}), &[])
                    .await;
                if amount % 3 == 0 {
                    self.post(&account.operator, &format!("{path}/return"), Value::Null, &[]).await;
                }
                self.note(|told| told.serviced.moves += 1);
                self.note(|told| told.serviced.paid += if amount % 3 == 0 { 0 } else { amount });
            }
            4 => {
                let pause = json!({"until": "2027-06-01", "interest": amount % 2 == 0});
                let Some(pause) = staff(&account.at("/pauses"), pause, &[409]).await else { return };
                self.note(|told| told.serviced.pauses += 1);
                if amount % 3 != 0 {
                    self.ask(&account.operator, Method::DELETE, &text(&pause["@id"]), "", &[404]).await;
                }
            }
            5 => {
                let written_off = staff(&account.at("/write-offs"), json!({"amount": amount}), &[]).await.unwrap();
                self.note(|told| told.serviced.forgiven += kronor(&written_off["amount"]));
            }
            _ => {
                // Each has a name of its own, so it changes every account that it reaches.
                let terms = json!({"accountAlias": unique(), "debtInterest": amount % 20});
                let change = json!({"from": "2027-06-01", "terms": terms});
                if pick.is_multiple_of(2) {
                    staff(&format!("{B}/profiles/{PROFILE}/term-changes"), change, &[]).await;
                    self.note(|told| told.serviced.profile_changes += 1);
                } else if staff(&account.at("/term-changes"), change, &[409]).await.is_some() {
                    self.note(|told| told.serviced.own_changes += 1);
                }
            }
        }
    }

    /// Returns the authorization's path and the transaction's id, unless the account is blocked or the day has passed.
    async fn sell(&self, account: &Account, amount: i64) -> Option<(String, Value)> {
        let sale =
            text(&self.post(&account.seller, Q, account.authorization(&amount.to_string()), &[422]).await?["@id"]);
        let (invoice, campaign) = (unique(), (amount % 2 == 0).then_some(CAMPAIGN));
        self.post(
            &account.seller,
            &format!("{sale}/captures"),
            json!({"amount": amount, "invoiceNumber": invoice, "campaign": campaign}),
            &[409, 422],
        )
        .await?;
        self.note(|told| told.serviced.plans += usize::from(campaign.is_some()));
        let listed = self.ask(&account.owner, Method::GET, &account.at("/transactions?$top=500"), "", &[]).await?;
        let purchase =
            items(&listed).iter().find(|one| text(&one["description"]).ends_with(&format!("ref. {invoice}")));
        Some((sale, purchase.unwrap()["id"].clone()))
    }
}

/// Each account began with a purchase of 5000.
pub async fn hold(world: &World, cast: &Cast, told: &Serviced, seed: &str) {
    let entries = world.operator.read_all(&format!("{B}/journal")).await;
    let theirs = || entries.iter().filter(|entry| cast.serviced.iter().any(|account| entry["accountNo"] == account.no));
    let sum = |heading: &str| -> Decimal {
        let legs = theirs().flat_map(|entry| entry["legs"].as_array().unwrap());
        legs.filter(|leg| leg["account"] == heading).map(|leg| kronor(&leg["amount"])).sum()
    };
    let count = |start: &str| theirs().filter(|entry| text(&entry["description"]).starts_with(start)).count();
    assert_eq!(
        ["sellers", "bank", "disputed", "movedPayments"].map(sum),
        [-10_000 - told.sold, told.paid, 0, 0].map(Decimal::from),
        "{seed}"
    );
    assert_eq!(["Disputed", "Payment, moved"].map(count), [told.disputes, told.moves], "{seed}");

    let (mut forgiven, mut changes, mut pauses, mut plans) = (Decimal::ZERO, 0, 0, 0);
    for account in &cast.serviced {
        forgiven += kronor(&account.shows("writtenOffAmount").await.into());
        changes += account.list("/term-changes", "from").await.len();
        plans += account.list("/plans", "status").await.len();
        let done = world.operator.read_all(&account.at("/activity")).await;
        pauses += done.iter().filter(|one| text(&one["description"]).starts_with("Paused")).count();
    }
    assert_eq!(plans, told.plans, "{seed}");
    assert_eq!(
        (forgiven, pauses, changes),
        (told.forgiven, told.pauses, 2 * told.profile_changes + told.own_changes),
        "{seed}"
    );
}
