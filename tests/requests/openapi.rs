//! The OpenAPI document. `UPDATE=1 cargo test --test http openapi` writes it anew.

use cardledger::functions;

use crate::requests::access::{fill, furnish};
use crate::support::*;

#[tokio::test]
async fn the_committed_document_is_current_and_is_served() {
    let generated = serde_json::to_string_pretty(&functions::openapi().unwrap()).unwrap() + "\n";
    if std::env::var("UPDATE").is_ok() {
        return std::fs::write(
            concat!(env!("CARGO_MANIFEST_DIR"), "/functions/console/assets/openapi.json"),
            generated,
        )
        .unwrap();
    }
    let world = World::on("2027-01-01").await;
    assert!(
        world.anonymous.get("/openapi.json").await.text() == generated,
        "run: UPDATE=1 cargo test --test http openapi"
    );
}

/// Responses are derived from their types, but requests are described beside the code that reads them.
#[tokio::test]
async fn the_fields_that_it_calls_required_are_asked_for() {
    let world = World::on("2027-01-01").await;
    let ids = furnish(&world).await;
    let caller = world.token(json!({"sub": "owner", "scope": "operator seller topup", "seller": "1"})).await;
    let mut checked = 0;
    for (route, operations) in functions::openapi().unwrap()["paths"].as_object().unwrap() {
        for (method, operation) in operations.as_object().unwrap() {
            let Some(required) =
                operation["requestBody"]["content"]["application/json"]["schema"]["required"].as_array()
            else {
                continue;
            };
            let answer = caller.send(method.to_uppercase().parse().unwrap(), &fill(route, &ids), json!({})).await;
            // The installments API names only the first failure.
            for field in required.iter().take(if route.starts_with("/api") { 1 } else { usize::MAX }) {
                assert!(
                    answer.status >= 400 && answer.text().contains(&text(field)),
                    "{method} {route} does not ask for {field}: {}",
                    answer.text()
                );
                checked += 1;
            }
        }
    }
    assert!(checked > 40);
}
