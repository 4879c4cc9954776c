//! `verify` on a table that has half of a transaction.

use std::collections::{BTreeMap, BTreeSet};

use cardledger::operator::verify;
use cardledger_platform::store::item::{Item, text_of};

use crate::bank::import::FIRST;
use crate::operating::work::function_at;
use crate::support::files::{Entry, notification};
use crate::support::wire::Fault;
use crate::support::*;

/// The books, and what keeps them from having anything twice.
const GUARDED: [&str; 10] = [
    "account account",
    "account entry",
    "account payment",
    "account reservation",
    "authorization authorization",
    "invoice capture",
    "invoice credit",
    "known",
    "named shelves",
    "unmatched unmatched",
];

pub async fn items(world: &World) -> BTreeMap<[String; 2], Item> {
    let scan = world.stack.app.aws.dynamodb().scan().table_name("MainTable").send().await.unwrap();
    let place = |item: &Item| ["pk", "sk"].map(|name| text_of(item, name).unwrap().to_owned());
    scan.items().iter().map(|item| (place(item), item.clone())).collect()
}

/// Such as `invoice capture`, if it is among the guarded.
fn kind([partition, sort]: &[String; 2]) -> Option<&'static str> {
    let name = format!("{} {}", partition.split('#').nth(1).unwrap(), sort.split('#').next().unwrap());
    GUARDED.into_iter().find(|kind| name.starts_with(kind))
}

/// Puts an item in that place, or with `None` leaves it empty.
pub async fn set(world: &World, [partition, sort]: &[String; 2], item: Option<&Item>) {
    let (table, text) = (world.stack.app.aws.dynamodb(), cardledger_platform::store::item::text);
    match item {
        Some(item) => drop(table.put_item().table_name("MainTable").set_item(Some(item.clone())).send().await.unwrap()),
        None => drop(
            table
                .delete_item()
                .table_name("MainTable")
                .key("pk", text(partition))
                .key("sk", text(sort))
                .send()
                .await
                .unwrap(),
        ),
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn it_finds_each_item_that_a_transaction_lacks_or_has_alone() {
    let world = World::on("2027-02-01").await;
    let (account, mut kinds) = (world.open(json!({})).await, BTreeSet::new());
    let (mut authorization, mut payment) = (String::new(), String::new());
    for step in 0..8 {
        let before = items(&world).await;
        match step {
            0 => authorization = account.reserve("100").await,
            1 | 2 => drop(account.capture(&authorization, "50").await.is(201)),
            3 => drop(account.credit(&authorization, "10").await.is(201)),
            4 => payment = account.pay("7", "2027-02-01").await,
            5 => drop(world.operator.post(&format!("{payment}/return"), Value::Null).await.is(200)),
            6 => drop(world.import(notification(&[Entry::payment("2027-02-01", "20", FIRST).named("A")])).await),
            _ => drop(world.import(notification(&[Entry::payment("2027-02-01", "30", "1")])).await),
        }
        let after = items(&world).await;
        assert_eq!(verify(&world.stack.app).await.unwrap().differences, Vec::<String>::new());
        let changed = after.keys().filter(|place| kind(place).is_some() && before.get(*place) != after.get(*place));
        for place in changed {
            for (how, torn) in [("stale", before.get(place)), ("missing", None)] {
                set(&world, place, torn).await;
                assert!(
                    !verify(&world.stack.app).await.unwrap().differences.is_empty(),
                    "step {step}: {place:?} is {how}"
                );
            }
            set(&world, place, after.get(place)).await;
            kinds.extend(kind(place));
        }
    }
    assert_eq!(kinds, GUARDED.into());
}

#[tokio::test(flavor = "multi_thread")]
async fn it_names_an_account_that_changes_under_it_and_goes_on() {
    let world = World::configured("2027-02-01", &[("PATIENCE_SECONDS", "0")]).await;
    let (busy, _) = (world.open(json!({})).await, world.open(json!({})).await);
    let (key, reads) = (format!("501#account#{}", busy.no), std::sync::atomic::AtomicUsize::new(0));
    let nothing = json!({"Responses": {"MainTable": []}});
    world.wire.sabotage(move |call| {
        let is_its = call.operation == "BatchGetItem" && call.request.to_string().contains(&key);
        let is_again = is_its && reads.fetch_add(1, std::sync::atomic::Ordering::Relaxed) > 0;
        is_again.then(|| Fault::Pretend(nothing.clone()))
    });
    let verdict = verify(&function_at(&world, policy::OPERATOR, "2027-02-01T08:00:00Z")).await.unwrap();
    let told = format!("501#account#{} account: it changes too often to be checked now", busy.no);
    assert_eq!((verdict.checked, verdict.differences), (1, vec![told]));
}
