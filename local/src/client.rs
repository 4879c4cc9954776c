//! A client of the public API, for the demo, the commands and the tests.

use std::time::Duration;

use anyhow::{Context, Result, bail};
use bytes::Bytes;
use cardledger_platform::http::Json;
use cardledger_platform::net;
use http::{HeaderMap, Method};
use serde_json::{Value, json};

/// Moving the sandbox's clock over many bills takes a while.
const TIMEOUT: Duration = Duration::from_secs(3600);

#[derive(Clone)]
pub struct Client {
    net: net::Client,
    url: String,
    headers: Vec<(String, String)>,
}

pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Bytes,
}

impl Client {
    pub fn new(url: &str) -> Result<Self> {
        Ok(Self { net: net::Client::new()?, url: url.trim_end_matches('/').to_owned(), headers: Vec::new() })
    }

    #[must_use]
    pub fn with_header(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.retain(|(known, _)| known != name);
        client.headers.push((name.to_owned(), value.to_owned()));
        client
    }

    #[must_use]
    pub fn with_token(&self, token: &str) -> Self {
        self.with_header("authorization", &format!("Bearer {token}"))
    }

    /// A token from the sandbox, for `{sub, scope, ledger, seller}`.
    pub async fn mint(&self, grant: &Value) -> Result<String> {
        Ok(self.call(Method::POST, "/sandbox/tokens", grant).await?["token"].as_str().context("no token")?.to_owned())
    }

    pub async fn send(&self, method: Method, path: &str, body: impl Into<Bytes>) -> Result<Answer> {
        let mut request = http::Request::builder().method(method).uri(format!("{}{path}", self.url));
        for (name, value) in &self.headers {
            request = request.header(name, value);
        }
        let request = request.body(body.into()).with_context(|| format!("cannot make a request to {}", self.url))?;
        let (head, body) =
            self.net.send(request, TIMEOUT).await.with_context(|| format!("cannot reach {}", self.url))?.into_parts();
        Ok(Answer { status: head.status.as_u16(), headers: head.headers, body })
    }

    /// Sends JSON, or nothing for `null`, and fails unless the answer is a success.
    pub async fn call(&self, method: Method, path: &str, body: &Value) -> Result<Value> {
        let answer =
            self.send(method.clone(), path, if body.is_null() { String::new() } else { body.to_string() }).await?;
        if answer.status >= 300 {
            bail!("{method} {path} answered {}: {}", answer.status, answer.problem());
        }
        Ok(answer.json())
    }

    pub async fn get(&self, path: &str) -> Result<Value> {
        self.call(Method::GET, path, &Value::Null).await
    }
}

impl Answer {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    /// What went wrong, in the API's words if it has any.
    pub fn problem(&self) -> String {
        let problem = self.json();
        let fields = problem["Problems"].as_array().filter(|_| problem["Title"] == "A validation error occurred");
        match (problem["Detail"].as_str(), fields) {
            (_, Some(fields)) => Value::from(fields.clone()).to_string(),
            (Some(detail), None) => detail.to_owned(),
            (None, None) => format!("HTTP {} {}", self.status, self.text().chars().take(300).collect::<String>()),
        }
    }

    /// The body, with each number that has decimals as its exact text; null if it is not JSON.
    pub fn json(&self) -> Value {
        Json::parse(&self.body).map_or(Value::Null, exact)
    }
}

fn exact(json: Json) -> Value {
    match json {
        Json::Null => Value::Null,
        Json::Bool(value) => value.into(),
        Json::Number(text) => text.parse::<i64>().map_or_else(|_| json!(text), Value::from),
        Json::String(text) => text.into(),
        Json::Array(items) => items.into_iter().map(exact).collect(),
        Json::Object(members) => members.all.into_iter().map(|(name, value)| (name, exact(value))).collect(),
    }
}

/// A string or a number in an answer, as text; empty for anything else.
pub fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => number.to_string(),
        _ => String::new(),
    }
}
