//! The operator's commands, and failing work.

use std::path::Path;

use cardledger_platform::store::item::{FORMAT_VERSION, number, text as attribute};

use crate::accounts::billing::example_b;
use crate::operating::process::cardledger;
use crate::support::wire::Fault;
use crate::support::*;

/// Whether the command succeeded, and what it printed.
pub fn run(command: &str, folder: &Path) -> (bool, String) {
    let output = cardledger(&[command, "--data"]).arg(folder).output().unwrap();
    (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[tokio::test(flavor = "multi_thread")]
async fn verify_passes_on_a_running_or_stopped_folder_and_names_each_difference() {
    let (world, account) = example_b(json!({})).await;
    account.reserve("5.00").await;
    let wallet = Wallet::of(&account.owner).await;
    wallet.add(json!({})).await;
    world.topup().await.post("/topup-card", json!([voucher("1", json!({}))])).await.is(200);
    wallet.owner.post("/topup-card/redeem", voucher("1", json!({}))).await.is(200);
    wallet.buy("60").await.is(201);
    world.import("date,amount,reference\n2027-02-04,9,1").await;
    assert_eq!(run("verify", world.folder.path()), (true, "Balances checked: 4. Differences: 0.\n".to_owned()));

    let dynamodb = world.stack.app.aws.dynamodb();
    for (partition, sort) in [
        ("account#1000001", "reservation#000000000002"),
        ("account#1000001", "document#000001"),
        ("card#1", "entry#000000000001"),
        ("wallet#1", "entry#000000000002"),
        ("unmatched#1000000", "entry#2000000"),
    ] {
        dynamodb
            .delete_item()
            .table_name("MainTable")
            .key("pk", attribute(format!("501#{partition}")))
            .key("sk", attribute(sort))
            .send()
            .await
            .unwrap();
    }
    let change = dynamodb
        .update_item()
        .table_name("MainTable")
        .key("pk", attribute("501#account#1000001"))
        .key("sk", attribute("account"));
    let change = change.update_expression("SET #data.book.surplus = :cent").expression_attribute_names("#data", "data");
    change.expression_attribute_values(":cent", attribute("0.01")).send().await.unwrap();

    let folder = world.stop().await;
    let (passed, printed) = run("verify", folder.path());
    assert!(!passed);
    for fault in [
        "account: Surplus differs from the journal by -0.01",
        "reserved amount is 5",
        "0 documents",
        "the journal has 0 entries",
        "prepaid SEK is 0.00",
        "in suspense is 9.00",
    ] {
        assert!(printed.contains(fault), "{fault} is not in: {printed}");
    }
    assert!(run("verify", &folder.path().join("none")).1.contains("is not a cardledger data folder"));
}

#[tokio::test(flavor = "multi_thread")]
async fn failing_work_backs_off_holds_up_nothing_and_can_be_retried() {
    let world = World::on("2027-01-01").await;
    let (broken, sound) = (world.open(json!({})).await, world.open(json!({})).await);
    for account in [&broken, &sound] {
        account.buy("100.00").await;
    }
    world.wire.sabotage(|call| {
        (call.operation == "TransactWriteItems" && call.request.to_string().contains("account#1000001"))
            .then(|| Fault::error("AccessDeniedException"))
    });
    world.go_to_instant("2027-01-14T23:10:00Z").await;
    let failed = async || column(&world.operator.read_all(&format!("{B}/failed-work")).await, "job failures nextTryAt");

    // After 0, 1, 3 and 7 minutes.
    assert_eq!(failed().await, [r#"{"ledger":"501","task":"account","account":1000001} 4 2027-01-14T23:15:00Z"#]);
    assert!(world.wire.take().iter().any(|call| call.function == "billing-worker"
        && call.request.to_string().contains("document#000001")
        && call.request.to_string().contains("1000002")));
    assert!(
        log::all().lines().any(|line| line.contains(r#""message":"job failed""#)),
        "the alarm's filter looks for this line"
    );
    let (_, listed) = run("failed", world.folder.path());
    assert!(listed.contains("AccessDeniedException") && listed.ends_with("Failing jobs: 1\n"), "{listed}");

    world.operator.keyed("again").post(&format!("{B}/failed-work/retry"), Value::Null).await.is(202);
    world.settle().await;
    assert!(failed().await[0].contains("} 5 "));
    world.wire.mend();
    assert!(run("retry", world.folder.path()).1.ends_with(": 1\n"));
    world.settle().await;
    assert!(failed().await.is_empty());
}

#[tokio::test(flavor = "multi_thread")]
async fn after_a_rotation_and_a_reseal_everything_still_opens_and_is_found() {
    let world = World::on("2027-01-01").await;
    let account = world
        .open_with(json!({}), json!({"customerNo": "c", "customer": {"nationalConsumerIdentifier": "19121212-1212"}}))
        .await;
    let wallet = Wallet::of(&account.owner).await;
    wallet.add(json!({"number": "4729333012967719"})).await;
    world.topup().await.post("/topup-card", json!([voucher("1", json!({}))])).await.is(200);

    assert!(run("rotate-keys", world.folder.path()).1.starts_with("Key k2 is current"));
    assert!(run("reseal", world.folder.path()).1.starts_with("Items sealed anew: 3."));
    assert!(run("reseal", world.folder.path()).1.starts_with("Items sealed anew: 0."));

    let revealing = world.token(json!({"sub": "c", "scope": "reveal"})).await;
    assert_eq!(revealing.read(&wallet.cards).await["results"][0]["number"], "4729333012967719");
    assert_eq!(
        items(&world.operator.read(&format!("{B}/accounts?nationalConsumerIdentifier=191212121212")).await).len(),
        1
    );
    account.owner.post("/topup-card/redeem", voucher("1", json!({}))).await.is(200);
}

#[tokio::test]
async fn an_item_of_a_newer_format_is_refused_rather_than_misread() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let change = world
        .stack
        .app
        .aws
        .dynamodb()
        .update_item()
        .table_name("MainTable")
        .key("pk", attribute("501#account#1000001"))
        .key("sk", attribute("account"));
    change
        .update_expression("SET fmt = :newer")
        .expression_attribute_values(":newer", number(FORMAT_VERSION + 1))
        .send()
        .await
        .unwrap();

    account.authorize("1").await.is(500);
}
