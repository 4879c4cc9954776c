//! Accounts on which things have gone wrong, as they stand on 3 May 2027. Each has bought for 4000.00 on 5 January.

use crate::support::files::{advice, specification};
use crate::support::*;

pub const LAST_DAY: &str = "2027-05-03";

/// By customer number, in the order of their account numbers.
pub const CUSTOMERS: [&str; 10] =
    ["arrears", "waived", "returned", "booked-late", "short", "loan", "unanswered", "anonymous", "patient", "punctual"];

const DUE_DATES: [&str; 3] = ["2027-02-04", "2027-03-07", "2027-04-04"];

/// Plays their stories from 1 January, and returns the paths that show them.
pub async fn play(world: &World) -> Vec<String> {
    let mut accounts = Vec::new();
    for customer in CUSTOMERS {
        let terms = match customer {
            "arrears" | "waived" => json!({"billFee": 25}),
            "patient" => json!({"billFee": 25, "daysToPay": 45}),
            _ => json!({}),
        };
        let identity = (customer != "anonymous").then_some("19121212-1212");
        let opening = json!({"customerNo": customer, "creditLimit": 50_000, "customer": {"nationalConsumerIdentifier": identity}});
        accounts.push(world.open_with(terms, opening).await);
    }
    let [_, waived, returned, booked_late, short, loan, unanswered, anonymous, patient, punctual] = &accounts[..]
    else {
        unreachable!()
    };
    unanswered.consent(json!({})).await;
    anonymous.consent(json!({})).await;
    patient.owner.patch(&patient.path, json!({"charityDonation": true})).await.is(200);
    let wallet = Wallet::of(&punctual.owner).await;
    wallet.add(json!({})).await;
    wallet.buy("5.00").await.is(201);
    world.go_to("2027-01-05").await;
    for account in &accounts {
        account.buy("4000.00").await;
    }
    world.import(advice("20270105", &format!("{}01", unanswered.no), "4232")).await;

    let waive = async |kind: &str, amount: &str, date: &str| {
        let waiver = json!({"type": kind, "amount": amount, "reason": "Goodwill", "date": date});
        world.operator.post(&waived.at("/waivers"), waiver).await.is(201);
    };
    let mut first_payment = None;
    for (due, answered) in DUE_DATES.into_iter().zip(["2027-02-05", "2027-03-09", "2027-04-06"]) {
        world.go_to(due).await;
        let minimum = async |account: &Account| account.shows("openBillDetails.amountToPay").await;
        first_payment.get_or_insert(returned.pay(&minimum(returned).await, due).await);
        for account in [loan, patient, punctual] {
            account.pay(&minimum(account).await, due).await;
        }
        match due {
            "2027-02-04" => _ = short.pay("199.99", due).await,
            "2027-03-07" => {
                waive("fee", "60.00", "2027-02-09").await;
                waive("interest", "5.00", "2027-02-15").await;
                booked_late.pay("200.00", DUE_DATES[0]).await;
                wallet.buy("3.00").await.is(201);
            }
            _ => _ = waived.pay("225.00", DUE_DATES[0]).await,
        }
        world.go_to(answered).await;
        world.import(specification(&world.last_debit(unanswered).await, 0)).await;
    }

    world.go_to("2027-04-10").await;
    let card = loan.add_card().await["cardId"].clone();
    let parts = json!({"amount": "24000.00", "count": 24, "start_date": "2027-04-10"});
    world.operator.post("/api/credit-card-installments", plan(&card, parts)).await.is(201);
    loan.consent(json!({"recurringPaymentScope": "totalDebt"})).await;
    let newest = wallet.billings("id").await.pop().unwrap();
    wallet.owner.patch(&format!("/v1/billings/{newest}/pay/"), json!({"value": "1.00"})).await.is(200);
    world.go_to("2027-04-20").await;
    world.operator.post(&format!("{}/return", first_payment.unwrap()), Value::Null).await.is(200);
    patient.buy("500.00").await;
    world.go_to(LAST_DAY).await;

    let mut paths = vec![format!("{B}/trial-balance"), format!("{B}/overdue-accounts")];
    for account in &accounts {
        let lists = ["", "/transactions", "/bills", "/active-payment-orders", "/recurring-payment"];
        paths.extend(lists.map(|rest| account.at(rest)));
    }
    paths
}
