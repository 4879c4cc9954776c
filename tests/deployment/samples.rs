//! The samples in `events/`, each through the code that Lambda calls.

use std::collections::BTreeSet;
use std::fs;

use cardledger::functions;
use cardledger::template::Template;
use cardledger_platform::{lambda, work};

use crate::support::*;

#[tokio::test]
async fn every_function_has_a_sample_that_runs() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    account.buy("100.00").await;
    world.go_to("2027-01-15").await;
    let token = world
        .anonymous
        .0
        .mint(&json!({"sub": "sample", "scope": "operator seller topup", "seller": "1"}))
        .await
        .unwrap();
    let mut sampled = BTreeSet::new();

    for file in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/events")).unwrap().map(|file| file.unwrap().path()) {
        let binary = file.file_stem().unwrap().to_str().unwrap().to_owned();
        let event = fs::read_to_string(&file).unwrap().replace("TOKEN", &token);
        if let Some(api) = functions::api(&binary) {
            let response =
                lambda::handle_http(&api, &world.stack.app, super::on_aws::invocation(&event, 30_000)).await.unwrap();
            assert!(response.status_code < 300, "{binary}: {response:?}");
            assert_eq!(response.headers["x-request-id"], "sample-request");
        } else if let Some(worker) = functions::worker(&binary) {
            let response = work::handle_batch(&world.stack.app, worker, serde_json::from_str(&event).unwrap()).await;
            assert_eq!(response.batch_item_failures, [], "{binary}");
        } else {
            assert_eq!(serde_json::from_str::<Value>(&event).unwrap()["detail-type"], "Scheduled Event");
            cardledger_scheduler::tick_and_log(&world.stack.app).await.unwrap();
        }
        sampled.insert(binary);
    }

    let template = Template::load().unwrap();
    assert_eq!(
        sampled,
        template
            .resources("AWS::Serverless::Function")
            .map(|(name, _)| template.binary(name).unwrap().to_owned())
            .collect()
    );
    assert_eq!(account.shows("reservedAmount").await, "249.50");
}
