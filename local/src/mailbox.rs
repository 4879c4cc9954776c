//! As much of Amazon SES as the mail worker uses. What is sent lands in a file in the data folder, and goes no further.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use cardledger_platform::aws::Aws;
use cardledger_platform::http::Reply;
use http::StatusCode;
use serde_json::{Value, json};
use tokio::task::JoinSet;

use crate::client::text;
use crate::data::Folder;
use crate::server;
use crate::template::{Template, entries, target};

const FILE: &str = "mail.jsonl";

/// SES's own mailbox simulator has these.
const BOUNCING: [&str; 2] = ["bounce", "suppressionlist"];
const SIMULATOR: &str = "simulator.amazonses.com";

/// A sender or a recipient there is taken not to be verified.
const UNVERIFIED: &str = ".invalid";

pub struct Mailbox {
    folder: Arc<Folder>,
    file: Mutex<()>,
    aws: Aws,
    bounces: Rule,
}

/// What the template has EventBridge do with a bounce.
struct Rule {
    queue_url: String,
    paths: Vec<(String, String)>,
    message: String,
}

impl Mailbox {
    /// Returns the endpoint too.
    pub async fn start(
        folder: Arc<Folder>,
        template: &Template,
        (aws, queues): (Aws, &BTreeMap<String, String>),
        tasks: &mut JoinSet<()>,
    ) -> Result<(Arc<Self>, String)> {
        let bounces = Rule::of(template, queues).context("the template has no rule for bounces")?;
        let (mailbox, (listener, url)) =
            (Arc::new(Self { folder, file: Mutex::new(()), aws, bounces }), server::listen(0).await?);
        let served = mailbox.clone();
        tasks.spawn(server::serve(listener, move |request| {
            let mailbox = served.clone();
            async move {
                let reply = mailbox.take(request.body()).await;
                Some(reply.unwrap_or_else(|error| refusal("BadRequestException", &error.to_string())).into_response())
            }
        }));
        Ok((mailbox, url))
    }

    /// Oldest first.
    pub fn list(&self) -> Result<Vec<Value>> {
        let view = |(number, call): (usize, Value)| {
            let message = &call["Content"]["Simple"];
            let attachment = |file: &Value| json!({"name": file["FileName"], "contentType": file["ContentType"], "url": format!("/sandbox/mail/{number}/attachment")});
            json!({
                "from": decoded(&text(&call["FromEmailAddress"])),
                "replyTo": call["ReplyToAddresses"][0],
                "to": call["Destination"]["ToAddresses"][0],
                "subject": message["Subject"]["Data"],
                "text": message["Body"]["Text"]["Data"],
                "html": message["Body"]["Html"]["Data"],
                "attachments": Value::from_iter(message["Attachments"].as_array().into_iter().flatten().map(attachment)),
            })
        };
        Ok((1..).zip(self.calls()?).map(view).collect())
    }

    pub fn attachment(&self, number: usize) -> Result<Option<Vec<u8>>> {
        let call = number
            .checked_sub(1)
            .map(|index| self.calls().map(|calls| calls.into_iter().nth(index)))
            .transpose()?
            .flatten();
        Ok(call.and_then(|call| {
            BASE64_STANDARD.decode(call["Content"]["Simple"]["Attachments"][0]["RawContent"].as_str()?).ok()
        }))
    }

    /// A line that a crash cut short was never acknowledged.
    fn calls(&self) -> Result<Vec<Value>> {
        let _turn = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(self
            .folder
            .read(FILE)?
            .unwrap_or_default()
            .lines()
            .filter_map(|line| serde_json::from_str(line).ok())
            .collect())
    }

    async fn take(&self, body: &Bytes) -> Result<Reply> {
        let call: Value = serde_json::from_slice(body)?;
        let [from, to] = [&call["FromEmailAddress"], &call["Destination"]["ToAddresses"][0]].map(text);
        let from = from.rsplit('<').next().unwrap_or_default().trim_end_matches('>');
        let unverified = Vec::from_iter([from, &to].into_iter().filter(|address| address.ends_with(UNVERIFIED)));
        if !unverified.is_empty() {
            let why = "Email address is not verified. The following identities failed the check in region US-EAST-1";
            return Ok(refusal("MessageRejected", &format!("{why}: {}", unverified.join(", "))));
        }
        let (name, domain) = to.split_once('@').context("Missing final '@domain'")?;
        if domain == SIMULATOR && name.split('+').next().is_some_and(|name| BOUNCING.contains(&name)) {
            let message = self.bounces.message_for(&bounce_of(&call));
            self.aws.sqs().send_message().queue_url(&self.bounces.queue_url).message_body(message).send().await?;
        } else {
            let _turn = self.file.lock().unwrap_or_else(PoisonError::into_inner);
            let mut file = File::options().create(true).append(true).open(self.folder.path(FILE))?;
            file.write_all(format!("\n{call}").as_bytes())?;
        }
        Ok(Reply::json(StatusCode::OK, &json!({ "MessageId": format!("{:016x}", rand::random::<u64>()) })))
    }
}

impl Rule {
    fn of(template: &Template, queues: &BTreeMap<String, String>) -> Option<Self> {
        let to = &template.properties("MailBounceRule")["Targets"][0];
        let path = |(name, path): (&str, &serde_yaml_ng::Value)| Some((format!("<{name}>"), path.as_str()?.to_owned()));
        Some(Self {
            queue_url: queues.get(target(&to["Arn"])?)?.clone(),
            paths: entries(&to["InputTransformer"]["InputPathsMap"]).map(path).collect::<Option<_>>()?,
            message: to["InputTransformer"]["InputTemplate"].as_str()?.to_owned(),
        })
    }

    fn message_for(&self, event: &Value) -> String {
        self.paths.iter().fold(self.message.clone(), |message, (name, path)| {
            let pointer = path.replace(['$', ']'], "").replace(['.', '['], "/");
            message.replace(name, &event.pointer(&pointer).map(text).unwrap_or_default())
        })
    }
}

/// As SES reports it to EventBridge.
fn bounce_of(call: &Value) -> Value {
    let tags = Value::from_iter(
        call["EmailTags"].as_array().into_iter().flatten().map(|tag| (text(&tag["Name"]), json!([tag["Value"]]))),
    );
    let mail =
        json!({"source": call["FromEmailAddress"], "destination": call["Destination"]["ToAddresses"], "tags": tags});
    json!({"source": "aws.ses", "detail-type": "Email Bounced", "detail": {"eventType": "Bounce", "mail": mail}})
}

fn refusal(code: &str, message: &str) -> Reply {
    Reply::json(StatusCode::BAD_REQUEST, &json!({ "__type": code, "message": message }))
}

/// A header as a mail program shows it.
fn decoded(header: &str) -> String {
    let word = |word: &str| {
        let encoded =
            word.strip_prefix("=?UTF-8?B?").and_then(|rest| BASE64_STANDARD.decode(rest.strip_suffix("?=")?).ok());
        encoded.map_or_else(|| format!(" {word}"), |bytes| String::from_utf8_lossy(&bytes).into_owned())
    };
    header.split(' ').map(word).collect()
}
