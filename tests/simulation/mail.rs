//! Every document reaches its customer or the paper list, and every transaction can be told in Swedish.

use cardledger_domain::values::language::Language;
use cardledger_languages::Words;

use crate::support::*;

pub async fn turn_on(world: &World) {
    world.set(json!({"mail": {"from": "bills@example.com"}})).await.is(200);
    for account in world.operator.read_all(&format!("{B}/accounts")).await {
        world.operator.patch(&text(&account["customer"]), json!({"email": "customer@example.com"})).await.is(200);
    }
}

pub async fn hold(world: &World, seed: u64) {
    let (mail, paper) = (world.mail().await, world.operator.read_all(&format!("{B}/undelivered-documents")).await);
    assert!(!mail.is_empty(), "seed {seed}");
    for account in world.operator.read_all(&format!("{B}/accounts")).await {
        for bill in world.operator.read_all(&text(&account["bills"])).await {
            let name = format!("{}-{}.pdf", text(&bill["billType"]), text(&bill["billNo"]));
            let copies = mail.iter().filter(|mail| mail["attachments"][0]["name"] == name).count();
            let is_mailed = column(std::slice::from_ref(&bill), "delivery.channel delivery.status") == ["email sent"];
            let is_listed = paper.iter().any(|listed| listed["document"] == bill["document"]);
            assert!(
                is_mailed != is_listed && (usize::from(is_mailed)..=3).contains(&copies),
                "seed {seed}: {copies} of {bill}"
            );
        }
        for transaction in world.operator.read_all(&text(&account["transactions"])).await {
            let is_sellers = transaction["kind"] == "purchase" || transaction["kind"] == "credit";
            let swedish = Words(Language::Sv).reword("entry", &text(&transaction["description"]));
            assert!(is_sellers || swedish.is_some(), "seed {seed}: {transaction}");
        }
    }
}
