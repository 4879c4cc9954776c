//! Calls, and checks on their answers. A number with decimals is compared as its exact text.

use std::collections::BTreeMap;

use cardledger::client::{Answer, Client};
use futures_util::{StreamExt, stream};
use http::Method;

use super::{Value, log, text};

#[derive(Clone)]
pub struct Caller(pub Client);

impl Caller {
    pub fn header(&self, name: &str, value: &str) -> Self {
        Self(self.0.with_header(name, value))
    }

    pub fn keyed(&self, key: &str) -> Self {
        self.header("idempotency-key", key)
    }

    pub async fn raw(&self, method: Method, path: &str, body: impl Into<bytes::Bytes>) -> Answer {
        self.0.send(method, path, body).await.unwrap()
    }

    pub async fn send(&self, method: Method, path: &str, body: Value) -> Answer {
        self.raw(method, path, if body.is_null() { String::new() } else { body.to_string() }).await
    }

    pub async fn get(&self, path: &str) -> Answer {
        self.raw(Method::GET, path, "").await
    }

    /// A GET that must succeed.
    pub async fn read(&self, path: &str) -> Value {
        self.get(path).await.is(200)
    }

    /// The items of every page of a list.
    pub async fn read_all(&self, path: &str) -> Vec<Value> {
        let (mut all, mut next) = (Vec::new(), path.to_owned());
        while !next.is_empty() {
            let page = self.read(&next).await;
            all.extend_from_slice(items(&page));
            next = text(&page["view"]["next"]);
        }
        all
    }

    pub async fn post(&self, path: &str, body: Value) -> Answer {
        self.send(Method::POST, path, body).await
    }

    pub async fn put(&self, path: &str, body: Value) -> Answer {
        self.send(Method::PUT, path, body).await
    }

    pub async fn delete(&self, path: &str) -> Answer {
        self.raw(Method::DELETE, path, "").await
    }

    pub async fn patch(&self, path: &str, body: Value) -> Answer {
        self.send(Method::PATCH, path, body).await
    }
}

pub trait Check {
    /// The body of an answer that has this status.
    fn is(&self, status: u16) -> Value;
    fn header(&self, name: &str) -> &str;
    /// A problem of the credit-account API.
    fn is_problem(&self, status: u16, title: &str) -> Value;
    /// A validation problem about exactly these fields.
    fn is_invalid(&self, fields: &[&str]) -> Value;
}

impl Check for Answer {
    #[track_caller]
    fn is(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{} {:?}", self.text(), log::of_request(self.header("x-request-id")).first());
        self.json()
    }

    fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("(none)", |value| value.to_str().unwrap())
    }

    #[track_caller]
    fn is_problem(&self, status: u16, title: &str) -> Value {
        let problem = self.is(status);
        assert_eq!((&problem["Title"], &problem["Status"]), (&title.into(), &status.into()));
        assert_eq!(self.header("content-type"), "application/problem+json");
        problem
    }

    #[track_caller]
    fn is_invalid(&self, fields: &[&str]) -> Value {
        let problem = self.is_problem(400, "A validation error occurred");
        let named: Vec<_> =
            problem["Problems"].as_array().unwrap().iter().flat_map(|bad| bad.as_object().unwrap().keys()).collect();
        assert_eq!(named, fields, "{problem}");
        problem
    }
}

pub fn items(list: &Value) -> &[Value] {
    list["items"].as_array().unwrap()
}

/// Each row's fields on a line, for comparing with a table.
pub fn column(rows: &[Value], fields: &str) -> Vec<String> {
    let cell = |row: &Value, field: &str| match row.pointer(&format!("/{}", field.replace('.', "/"))) {
        None | Some(Value::Null) => "-".to_owned(),
        Some(Value::Bool(value)) => value.to_string(),
        Some(value) => text(value),
    };
    rows.iter().map(|row| fields.split(' ').map(|field| cell(row, field)).collect::<Vec<_>>().join(" ")).collect()
}

/// Makes `count` calls, `width` at a time.
pub async fn at_once<T, F: Future<Output = T>>(count: usize, width: usize, call: impl FnMut(usize) -> F) -> Vec<T> {
    stream::iter(0..count).map(call).buffer_unordered(width).collect().await
}

/// How many answers had each status.
pub fn statuses(answers: &[Answer]) -> Vec<(u16, usize)> {
    let mut counts = BTreeMap::new();
    for answer in answers {
        *counts.entry(answer.status).or_default() += 1;
    }
    counts.into_iter().collect()
}
