//! What must hold when it is all over.

use rust_decimal::Decimal;

use super::workload::{Cast, SMALL_LIMIT, Told, WALLET_CREDIT};
use crate::support::*;

pub fn kronor(value: &Value) -> Decimal {
    text(value).parse().unwrap_or_default()
}

pub fn sorted<T: Ord>(values: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut values: Vec<T> = values.into_iter().collect();
    values.sort();
    values
}

pub fn amounts(told: &[i64]) -> Vec<Decimal> {
    sorted(told.iter().copied().map(Decimal::from))
}

/// The amounts of an account's transactions of one kind.
pub async fn booked(account: &Account, kind: &str) -> Vec<Decimal> {
    let transactions = account.owner.read_all(&account.at("/transactions")).await;
    sorted(transactions.iter().filter(|one| one["kind"] == kind).map(|one| kronor(&one["amount"])))
}

pub async fn hold(world: &World, cast: &Cast, seed: u64) {
    let told = std::mem::take(&mut *cast.told.lock().unwrap());
    let seed = format!("seed {seed}");
    // A file's payment waits if one of its amount has been keyed in. Here they are all different ones.
    for doubt in super::strays::hold(world, &cast.overpaid, &told.strayed, &seed).await {
        assert_eq!(doubt["possibleTwin"]["kind"], "keyed-payment", "{seed}");
        world.operator.post(&format!("{}/book", text(&doubt["@id"])), Value::Null).await.is(200);
    }
    let by_card = bank(world, cast, &told, &seed).await;
    credit_accounts(cast, &told, by_card, &seed).await;
    wallet(cast, &told, &seed).await;
    super::debits::hold(world, &cast.debited, &told.debited, &seed).await;
    super::books::hold(world, &told.booked, &seed).await;
    super::servicing::hold(world, cast, &told.serviced, &seed).await;

    assert_eq!(
        cardledger::operator::verify(&world.stack.app).await.unwrap().differences,
        Vec::<String>::new(),
        "{seed}"
    );
    assert!(cardledger::operator::failed(&world.stack.app).await.unwrap().is_empty(), "{seed}");
    let trial = world.operator.read(&format!("{B}/trial-balance")).await;
    let customers = ["principal", "interestDue", "feesDue", "donationDue", "surplus"];
    let debt: Decimal = items(&trial)
        .iter()
        .filter(|line| customers.contains(&text(&line["account"]).as_str()))
        .map(|line| kronor(&line["balance"]))
        .sum();
    let shown = world.operator.read_all(&format!("{B}/accounts")).await;
    let balances = shown.iter().map(|account| kronor(&account["totalBalance"])).sum();
    assert_eq!((&trial["totalDebit"], -debt), (&trial["totalCredit"], balances), "{seed}");
}

/// Every micro-charge is refunded, and the payments that the bank kept are the ones that are booked.
async fn bank(world: &World, cast: &Cast, told: &Told, seed: &str) -> Vec<Decimal> {
    let statement = world.statement().await;
    let verifications: Vec<_> = statement.iter().filter(|charge| charge["last4"] == "5037").collect();
    assert!(
        verifications.len() <= told.registrations && verifications.iter().all(|charge| charge["refunded"] == true),
        "{seed}: {statement:?}"
    );
    let mut booked = Vec::new();
    for path in &told.card_payments {
        let payment = cast.account.owner.read(path).await;
        assert_ne!(payment["status"], "pending", "{seed}");
        booked.extend((payment["status"] == "booked").then(|| kronor(&payment["amount"])));
    }
    assert_eq!(
        sorted(statement.iter().filter(|charge| charge["refunded"] == false).map(|charge| kronor(&charge["amount"]))),
        sorted(booked.clone()),
        "{seed}"
    );
    booked
}

async fn credit_accounts(cast: &Cast, told: &Told, by_card: Vec<Decimal>, seed: &str) {
    let transactions = cast.account.owner.read_all(&cast.account.at("/transactions")).await;
    let booked = async |kind: &str| booked(&cast.account, kind).await;
    let purchases = transactions
        .iter()
        .filter(|one| one["kind"] == "purchase" && one["amount"] != "1000.00")
        .map(|purchase| format!("{} {}", text(&purchase["description"]), text(&purchase["amount"])));
    assert_eq!(
        sorted(purchases),
        sorted(told.purchases.iter().map(|(invoice, amount)| format!("Testbutiken, ref. {invoice} {amount}.00"))),
        "{seed}"
    );
    assert_eq!(booked("credit").await.iter().sum::<Decimal>(), told.credited.into(), "{seed}");
    assert_eq!(booked("payment").await, sorted([amounts(&told.paid), by_card].concat()), "{seed}");
    assert_eq!(booked("adjustment").await, amounts(&told.adjustments), "{seed}");
    assert_eq!(cast.small.shows("blocked").await, "false", "{seed}");
    assert_eq!(booked("plan").await, amounts(&told.plans), "{seed}");

    let bills =
        cast.account.list("/bills", "billType billDate").await.into_iter().filter(|bill| bill.starts_with("bill"));
    assert_eq!(bills.collect::<Vec<_>>(), ["bill 2027-01-15", "bill 2027-02-15", "bill 2027-03-15"], "{seed}");
    assert!(told.reserved <= SMALL_LIMIT, "{seed}: {} was reserved", told.reserved);
    assert_eq!(cast.small.shows("reservedAmount").await, format!("{}.00", told.reserved), "{seed}");
}

async fn wallet(cast: &Cast, told: &Told, seed: &str) {
    let (wallet, spent) = (cast.wallet.owner.read(&cast.wallet.path).await, told.wallet_purchases.iter().sum::<i64>());
    let left = WALLET_CREDIT + told.redeemed + told.wallet_paid - spent;
    assert_eq!(kronor(&wallet["credit_available"]) + kronor(&wallet["prepaid"]["SEK"]), left.into(), "{seed}");
    assert_eq!(cast.wallet.owner.read("/v1/purchases/").await["count"], told.wallet_purchases.len(), "{seed}");

    let stock = cast.topup.read("/topup-card").await;
    let used = stock
        .as_array()
        .unwrap()
        .iter()
        .filter(|voucher| voucher["status"] != "unused")
        .map(|voucher| text(&voucher["serial_number"]));
    assert_eq!((stock.as_array().unwrap().len(), sorted(used)), (told.vouchers, sorted(told.spent.clone())), "{seed}");
}
