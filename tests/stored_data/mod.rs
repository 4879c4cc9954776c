//! Data that a release has written opens, whole, in every later one.
//!
//! Each folder in `tests/data/stored` is a data folder in one format version, with the answers that
//! its version gave. A released one is never written again.

mod hardships;
mod imports;
mod sellers;
mod text;
mod upgrade;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use cardledger::functions;
use cardledger_platform::store::digest;
use cardledger_platform::store::item::FORMAT_VERSION;

use crate::requests::access::{fill, furnish};
use crate::support::*;

const ANSWERS: &str = "answers.json";

fn data_set(format: u64) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/data/stored/format-{format}"))
}

fn hardship_set(format: u64) -> PathBuf {
    data_set(format).with_file_name(format!("format-{format}-hardships"))
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for name in fs::read_dir(from).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap()) {
        if !["lock", "env.json", "issuer.secret"].contains(&name.as_str()) && !name.ends_with("-shm") {
            fs::copy(from.join(&name), to.join(&name)).unwrap();
        }
    }
}

async fn answers(world: &World, paths: impl IntoIterator<Item = &String>) -> BTreeMap<String, Value> {
    let reader = world.token(json!({"sub": "owner", "scope": "operator seller topup reveal", "seller": "1"})).await;
    let mut answers = BTreeMap::new();
    for path in paths {
        let answer = reader.get(path).await;
        let body = serde_json::from_str(&answer.text().replace(&world.stack.url, ""));
        answers.insert(
            path.clone(),
            json!({"status": answer.status, "body": body.unwrap_or_else(|_| json!(digest(&answer.body)))}),
        );
    }
    answers
}

/// A later version may add fields.
fn holds(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(_), Value::Object(then)) => then.iter().all(|(name, then)| holds(&now[name], then)),
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| holds(now, then))
        }
        _ => now == then,
    }
}

/// Opens a copy of a data set, and holds it to the answers that it was stored with, but for those `corrected`.
async fn reopen(stored: &Path, date: &str, corrected: &[&str]) -> World {
    let folder = tempfile::tempdir().unwrap();
    copy(stored, folder.path());
    assert_verifies(folder.path());
    let world = World::in_folder(folder, date, &[]).await;
    let then: BTreeMap<String, Value> = serde_json::from_slice(&fs::read(stored.join(ANSWERS)).unwrap()).unwrap();
    for (path, now) in answers(&world, then.keys()).await {
        let is_corrected = corrected.iter().any(|ending| path.ends_with(ending));
        assert_eq!(holds(&now, &then[&path]), !is_corrected, "{path} was {} and is {now}", then[&path]);
    }
    assert_verifies(world.folder.path());
    world
}

#[track_caller]
fn assert_verifies(folder: &Path) {
    let (passed, printed) = crate::operating::commands::run("verify", folder);
    assert!(passed, "{printed}");
}

#[tokio::test(flavor = "multi_thread")]
async fn every_format_reads_as_it_did_and_carries_on() {
    for stored in (1..=FORMAT_VERSION).map(data_set) {
        let world = reopen(&stored, "2027-02-09", &[]).await;
        world
            .operator
            .post(
                &format!("{B}/accounts/1000001/payments"),
                json!({"amount": 1, "paymentDate": "2027-01-20", "reference": "late"}),
            )
            .await
            .is(201);
        world.go_to("2027-02-15").await;
        assert_eq!(
            column(&world.operator.read_all(&format!("{B}/accounts/1000001/bills")).await, "billType billDate")[0],
            "bill 2027-02-15"
        );
        assert_verifies(world.folder.path());
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "writes the data set of a new format version"]
async fn write_the_data_set() {
    let (world, stored) = (World::on("2027-01-01").await, data_set(FORMAT_VERSION));
    let mut ids = furnish(&world).await;
    world.topup().await.post("/topup-card", json!([voucher("1", json!({})), voucher("2", json!({}))])).await.is(200);
    world.customer("owner").await.keyed("kept").post("/topup-card/redeem", voucher("1", json!({}))).await.is(200);
    // The webhook that is left has nothing to hear, since its receiver will be gone.
    world.operator.delete(&fill(&format!("{B}/webhooks/{{webhookId}}"), &ids)).await.is(204);
    crate::operating::webhooks::Receiver::answering(200).await.register(&world, json!(["account.closed"])).await;
    ids.remove("webhookId");
    let sender = json!({"from": "bills@example.com", "replyTo": "help@example.com"});
    world.set(json!({"mail": sender, "language": "sv"})).await.is(200);
    let reachable = json!({"email": "owner@example.com", "language": "sv"});
    world.operator.patch("/ledger/customers/v1/501/customer/owner", reachable).await.is(200);
    let dearer = json!({"from": "2027-07-01", "terms": {"billFee": 2}, "reason": "A"});
    world.operator.post(&format!("{B}/accounts/1000001/term-changes"), dearer).await.is(201);
    world.operator.post(&format!("{B}/undelivered-documents/sent"), json!({"ids": ["1000001-n1"]})).await.is(200);
    world.go_to("2027-02-09").await;
    world.operator.post(&format!("{B}/accounts/1000001/write-offs"), json!({"amount": 1, "reason": "A"})).await.is(201);

    // The bill's order and the reservation have lapsed by now. The other data set has orders. A batch is not
    // stored, and an export's fields may change.
    let is_gone = |path: &str| {
        ["{webhookId}", "{orderId}", "{reservationId}", "/batch", "/export"].iter().any(|id| path.contains(id))
    };
    let routes = functions::routes()
        .unwrap()
        .into_iter()
        .filter(|route| route.method == "GET" && !route.roles.is_empty() && !is_gone(route.path));
    let paths: Vec<String> = routes
        .map(|route| {
            fill(route.path, &ids)
                .replace("/quote", "/quote?amount=1000")
                .replace("/sie", "/sie?fromDate=2027-01-01&toDate=2027-01-31")
        })
        .collect();
    write(world, &paths, &stored).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "writes the data set of a new format version"]
async fn write_the_data_set_of_hardships() {
    let world = World::on("2027-01-01").await;
    let paths = hardships::play(&world).await;
    write(world, &paths, &hardship_set(FORMAT_VERSION)).await;
}

async fn write(world: World, paths: &[String], stored: &Path) {
    assert!(!stored.exists(), "a format's data set is written once");
    // Fetching a file marks it as fetched, so it is the second reading that lasts.
    answers(&world, paths).await;
    let answers = answers(&world, paths).await;
    assert!(answers.values().all(|answer| answer["status"] == 200), "{answers:#?}");
    copy(world.stop().await.path(), stored);
    fs::write(stored.join(ANSWERS), serde_json::to_string_pretty(&answers).unwrap() + "\n").unwrap();
}
