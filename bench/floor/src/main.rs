//! An authorization's two DynamoDB calls and nothing else, over the same client and the same build
//! profile as the real function. It reads no event, checks no token and logs nothing.

use std::sync::Arc;

use aws_sdk_dynamodb::Client;
use aws_sdk_dynamodb::types::{AttributeValue, KeysAndAttributes, Put, TransactWriteItem};
use aws_smithy_runtime_api::client::http::SharedHttpConnector;
use cardledger_platform::app::{Variables, aws_from};
use cardledger_platform::net;
use cardledger_platform::store::item::Item;
use lambda_runtime::{Error, LambdaEvent, service_fn};
use serde::de::IgnoredAny;
use serde_json::{Value, json};

const TABLE: &str = "MainTable";
const ACCOUNT: &str = "501#account#1000001";

fn key(partition: &str, sort: &str) -> Item {
    [("pk", partition), ("sk", sort)].map(|(name, value)| (name.into(), AttributeValue::S(value.into()))).into()
}

async fn authorize(dynamodb: &Client, id: &str, new_items: &[Item]) -> Result<Value, Error> {
    let keys = vec![key("501#ledger", "ledger"), key(ACCOUNT, "account"), key(id, "authorization"), key(id, "request")];
    let wanted = KeysAndAttributes::builder().set_keys(Some(keys)).consistent_read(true).build()?;
    let found = dynamodb.batch_get_item().request_items(TABLE, wanted).send().await?.responses.unwrap_or_default();
    let is_account = |item: &Item| item["pk"].as_s().is_ok_and(|pk| pk == ACCOUNT);
    let account = found.into_values().flatten().find(is_account).ok_or("no account")?;

    let rewrite =
        Put::builder().condition_expression("ver = :seen").expression_attribute_values(":seen", account["ver"].clone());
    let mut puts = vec![rewrite.set_item(Some(account))];
    for item in new_items {
        puts.push(Put::builder().set_item(Some(item.clone())).condition_expression("attribute_not_exists(pk)"));
    }
    let mut commit = dynamodb.transact_write_items();
    for put in puts {
        commit = commit.transact_items(TransactWriteItem::builder().put(put.table_name(TABLE).build()?).build());
    }
    commit.send().await?;
    Ok(json!({ "statusCode": 201 }))
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let variables: Variables = Arc::new(|name| std::env::var(name).ok());
    let aws = aws_from(&variables, SharedHttpConnector::new(net::Client::new()?))?;
    // What the real function writes beside the account, as the benchmark has recorded it.
    let new_items: Vec<serde_dynamo::Item> = serde_json::from_str(&std::env::var("NEW_ITEMS")?)?;
    let new_items: Vec<Item> = new_items.into_iter().map(Item::from).collect();
    let handle =
        async |event: LambdaEvent<IgnoredAny>| authorize(aws.dynamodb(), &event.context.request_id, &new_items).await;
    lambda_runtime::run(service_fn(handle)).await
}
