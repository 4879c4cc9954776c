//! The accountant's file, as another's parser reads it.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use sie_parser::Item;

use crate::support::*;

fn field(item: &Item, place: usize) -> String {
    item.fields[place].value.as_str().unwrap().to_owned()
}

async fn fetch(world: &World, from: &str, to: &str) -> Vec<Item> {
    let answer = world.operator.get(&format!("{B}/sie?fromDate={from}&toDate={to}")).await;
    assert_eq!(answer.status, 200, "{}", answer.text());
    let parsed = sie_parser::parse(&sie_parser::decode_cp437(&answer.body));
    assert!(parsed.diagnostics.is_empty(), "{:?}", parsed.diagnostics);
    parsed.items
}

/// Each as its number, date and text, and its rows' accounts and amounts.
fn vouchers(file: &[Item]) -> Vec<(String, Vec<(String, Decimal)>)> {
    let rows = |voucher: &Item| {
        Vec::from_iter(voucher.children.iter().map(|row| (field(row, 0), field(row, 2).parse().unwrap())))
    };
    file.iter()
        .filter(|item| item.label == "#VER")
        .map(|one| ([1, 2, 3].map(|place| field(one, place)).join(" "), rows(one)))
        .collect()
}

fn by_account(rows: impl IntoIterator<Item = (String, Decimal)>) -> BTreeMap<String, Decimal> {
    let mut sums = BTreeMap::<_, Decimal>::new();
    rows.into_iter().for_each(|(account, amount)| *sums.entry(account).or_default() += amount);
    sums.into_iter().filter(|(_, sum)| !sum.is_zero()).collect()
}

/// Holds the file against the trial balances at the period's two ends.
async fn assert_agrees(world: &World, before: &str, from: &str, to: &str) {
    let (chart, mut movement) =
        (world.operator.read("/ledger/ledgers/v1/501").await["chartOfAccounts"].clone(), Vec::new());
    for (date, sign) in [(before, Decimal::NEGATIVE_ONE), (to, Decimal::ONE)] {
        for line in items(&world.operator.read(&format!("{B}/trial-balance?toDate={date}")).await) {
            movement.push((
                text(&chart[text(&line["account"])]),
                sign * text(&line["balance"]).parse::<Decimal>().unwrap(),
            ));
        }
    }
    let vouchers = vouchers(&fetch(world, from, to).await);
    assert!(
        !vouchers.is_empty()
            && vouchers.iter().all(|(_, rows)| rows.iter().map(|(_, amount)| amount).sum::<Decimal>().is_zero())
    );
    assert_eq!(by_account(vouchers.into_iter().flat_map(|(_, rows)| rows)), by_account(movement), "{from} to {to}");
}

#[tokio::test(flavor = "multi_thread")]
async fn its_sums_are_the_trial_balances_movement_and_an_ended_period_never_changes() {
    let world = World::on("2027-01-01").await;
    let ids = crate::requests::access::furnish(&world).await;
    let debtor = world.open(json!({"billFee": 29})).await;
    debtor.buy("4000").await;
    debtor.act("/adjustments", json!({"type": "credit", "amount": 3, "reason": "A"})).await.is(201);
    world.go_to("2027-04-01").await;
    let quarter = vouchers(&fetch(&world, "2027-01-01", "2027-03-31").await);

    debtor.pay("200", "2027-02-20").await;
    debtor.act("/write-offs", json!({"reason": "A"})).await.is(201);
    debtor.pay("7", "2027-04-01").await;
    world
        .operator
        .post(
            &format!("{B}/accounts/1000001/payments/{}/move", ids["paymentId"]),
            json!({"accountNo": "1000002", "reason": "A"}),
        )
        .await
        .is(201);
    assert!(vouchers(&fetch(&world, "2027-04-01", "2027-04-01").await)[0].0.starts_with("27091 20270401 PRELIMINÄR "));
    world.go_to("2027-04-02").await;
    assert_eq!(vouchers(&fetch(&world, "2027-01-01", "2027-03-31").await), quarter);
    assert_eq!(vouchers(&fetch(&world, "2027-01-02", "2027-03-31").await), quarter[1..]);
    assert_eq!(quarter[0].0, "27001 20270101 Kontoreskontra 501 2027-01-01");

    assert_agrees(&world, "2026-12-31", "2027-01-01", "2027-04-01").await;
    for (before, from, to) in [
        ("2026-12-31", "2027-01-01", "2027-01-15"),
        ("2027-01-15", "2027-01-16", "2027-03-31"),
        ("2027-03-31", "2027-04-01", "2027-04-01"),
    ] {
        assert_agrees(&world, before, from, to).await;
    }
}

#[tokio::test]
async fn a_new_chart_holds_for_the_days_that_no_file_has_had() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    for (day, next) in [("2027-01-01", "2027-01-02"), ("2027-01-02", "2027-01-04")] {
        account.pay("5", day).await;
        world.go_to(next).await;
    }
    let names = cardledger_domain::credit::chart::USUAL.map(|(_, name, _)| name);
    world.set(json!({"chartOfAccounts": names.into_iter().zip(1001..).collect::<Value>()})).await.is(200);
    assert_agrees(&world, "2026-12-31", "2027-01-01", "2027-01-01").await;
    for bank in [1950, 1940] {
        world.set(json!({"chartOfAccounts": {"bank": bank}})).await.is(200);
    }
    let vouchers = vouchers(&fetch(&world, "2027-01-01", "2027-01-02").await);
    assert_eq!(Vec::from_iter(vouchers.iter().map(|(_, rows)| rows[0].0.as_str())), ["1006", "1940"]);
}

#[tokio::test]
async fn a_name_stays_one_field_and_the_chart_stays_until_it_is_given() {
    let world = World::on("2027-01-01").await;
    world.set(json!({"name": "Åsa \"Ø\" – §5 € 店 \\", "chartOfAccounts": {"bank": 1940}})).await.is(200);
    world.set(json!({"chartOfAccounts": null})).await.is(200);
    world
        .set(json!({"chartOfAccounts": {"bnak": 1940, "bank": "19 x"}}))
        .await
        .is_invalid(&["chartOfAccounts.bank", "chartOfAccounts.bnak"]);
    world.open(json!({})).await.pay("5", "2027-01-01").await;
    let file = fetch(&world, "2027-01-01", "2027-01-01").await;
    let all = |label: &str| Vec::from_iter(file.iter().filter(|item| item.label == label).map(|item| field(item, 0)));
    assert_eq!([all("#FNAMN"), all("#KONTO")].concat(), ["Åsa \"O\" - SS5 EUR Dian  /", "1940", "2420"]);
    world.operator.get(&format!("{B}/sie?fromDate=2027-01-02&toDate=2027-01-01")).await.is_invalid(&["toDate"]);
    assert!(vouchers(&fetch(&world, "2026-01-01", "2026-12-31").await).is_empty());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_long_journal_is_summed_in_steps_and_only_once() {
    let world = World::configured("2027-01-01", &[("PATIENCE_SECONDS", "0")]).await;
    let account = world.open(json!({})).await;
    for (date, count) in [("2027-01-02", 600), ("2027-01-03", 500)] {
        world.buy_many(&account, count).await;
        world.go_to(date).await;
    }
    world.operator.get(&format!("{B}/sie?fromDate=2027-01-02&toDate=2027-01-02")).await.is(503);
    let debits = |file: Vec<Item>| Vec::from_iter(vouchers(&file).into_iter().map(|(_, rows)| rows[0].1.to_string()));
    assert_eq!(debits(fetch(&world, "2027-01-02", "2027-01-02").await), ["500.00"]);
    assert_eq!(debits(fetch(&world, "2027-01-01", "2027-01-01").await), ["600.00"]);
    assert_eq!(debits(fetch(&world, "2026-01-01", "2028-01-01").await), ["600.00", "500.00"]);
}
