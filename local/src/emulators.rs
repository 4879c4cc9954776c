//! DynamoDB and SQS, embedded and on loopback, with the template's tables and queues.
//! A table or a queue has the name of its resource in the template.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use aws_sdk_sqs::types::QueueAttributeName;
use cardledger_platform::aws::Aws;
use dynoxide::Database;
use rustack_sqs_core::config::SqsConfig;
use rustack_sqs_core::handler::RustackSqsHandler;
use rustack_sqs_core::provider::RustackSqs;
use rustack_sqs_http::service::{SqsHttpConfig, SqsHttpService};
use serde_json::json;
use serde_yaml_ng::Value;
use tokio::task::JoinSet;

use crate::data::Folder;
use crate::server;
use crate::template::{Template, target};

pub const REGION: &str = "us-east-1";
pub const DATABASE_FILE: &str = "dynamodb.sqlite";

/// Returns the endpoint.
pub async fn start_dynamodb(folder: &Folder, template: &Template, tasks: &mut JoinSet<()>) -> Result<String> {
    let path = folder.path(DATABASE_FILE);
    let database =
        Database::new(&path.to_string_lossy()).map_err(|error| anyhow!("cannot open {}: {error}", path.display()))?;
    let existing = database.list_tables(serde_json::from_value(json!({}))?)?.table_names;
    for (name, table) in
        template.resources("AWS::DynamoDB::Table").filter(|(name, _)| !existing.iter().any(|known| known == name))
    {
        // CloudFormation and `CreateTable` spell these properties the same way.
        let mut request = json!({ "TableName": name });
        for property in ["BillingMode", "AttributeDefinitions", "KeySchema", "GlobalSecondaryIndexes"] {
            if !table[property].is_null() {
                request[property] = serde_json::to_value(&table[property])?;
            }
        }
        database.create_table(serde_json::from_value(request)?).with_context(|| format!("cannot create {name}"))?;
    }
    let (listener, url) = server::listen(0).await?;
    tasks.spawn(dynoxide::server::serve_on(listener, database));
    Ok(url)
}

/// Returns the endpoint. Messages are kept in memory; after a restart the scheduler sends them again.
pub async fn start_sqs(tasks: &mut JoinSet<()>) -> Result<String> {
    let (listener, url) = server::listen(0).await?;
    let address = listener.local_addr()?;
    let config = SqsConfig {
        default_region: REGION.to_owned(),
        host: address.ip().to_string(),
        port: address.port(),
        ..SqsConfig::default()
    };
    let handler = RustackSqsHandler::new(Arc::new(RustackSqs::new(config)));
    let service = SqsHttpService::new(
        Arc::new(handler),
        SqsHttpConfig { skip_signature_validation: true, ..SqsHttpConfig::default() },
    );
    tasks.spawn(async move { match server::serve_service(listener, service).await {} });
    Ok(url)
}

/// Returns each queue's URL.
pub async fn create_queues(aws: &Aws, template: &Template) -> Result<BTreeMap<String, String>> {
    let mut queues: Vec<(&str, &Value)> = template.resources("AWS::SQS::Queue").collect();
    // A dead-letter queue must exist before the queue that names it.
    queues.sort_by_key(|(_, queue)| !queue["RedrivePolicy"].is_null());
    let mut urls = BTreeMap::new();
    for (name, queue) in queues {
        let mut request = aws.sqs().create_queue().queue_name(name);
        if let Some(seconds) = queue["VisibilityTimeout"].as_u64() {
            request = request.attributes(QueueAttributeName::VisibilityTimeout, seconds.to_string());
        }
        let redrive = &queue["RedrivePolicy"];
        if let Some(dead_letters) = target(&redrive["deadLetterTargetArn"]) {
            let arn = format!("arn:aws:sqs:{REGION}:{}:{dead_letters}", SqsConfig::default().account_id);
            let policy = json!({ "deadLetterTargetArn": arn, "maxReceiveCount": redrive["maxReceiveCount"].as_u64() });
            request = request.attributes(QueueAttributeName::RedrivePolicy, policy.to_string());
        }
        let created = request.send().await.with_context(|| format!("cannot create {name}"))?;
        urls.insert(name.to_owned(), created.queue_url.unwrap_or_default());
    }
    Ok(urls)
}
