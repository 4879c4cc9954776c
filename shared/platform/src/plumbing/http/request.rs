//! A request as a handler sees it: routed, and from a known caller.

use std::collections::BTreeSet;

use bytes::Bytes;
use cardledger_domain::values::masking::masked;
use http::request::Parts;
use http::{HeaderMap, Method};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use uuid::Uuid;

use super::Json;
use super::json::Content;
use super::members::Members;
use super::route::{Matched, Params};
use crate::plumbing::token::Caller;
use crate::{Error, Result};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

pub struct Request {
    pub method: Method,
    /// The path in its one spelling: no doubled or trailing slash.
    pub path: String,
    /// The query's parameters, as an object of strings. An empty one is left out.
    pub(super) query: Json,
    pub headers: HeaderMap,
    pub(super) body: Bytes,
    pub(super) content: Content,
    pub caller: Caller,
    /// Scheme and host, for the APIs whose links are absolute.
    pub origin: String,
    /// Stays the same when the request is sent again under its idempotency key, and only then.
    pub identity: String,
    pub(super) params: Params,
}

impl Request {
    /// There is none for a path in another ledger than the caller's.
    pub(super) fn new(head: Parts, Matched { path, params }: Matched, body: Bytes, caller: Caller) -> Result<Self> {
        if params.iter().any(|(name, value)| *name == "ledger" && value != caller.ledger.as_str()) {
            return Err(Error::WrongLedger);
        }
        Ok(Self {
            path,
            query: parse_query(head.uri.query()),
            origin: origin(&head),
            method: head.method,
            headers: head.headers,
            content: Content::of(&body),
            body,
            caller,
            identity: Uuid::new_v4().to_string(),
            params,
        })
    }

    /// The part of the path that the route calls `{name}`.
    pub fn param(&self, name: &str) -> &str {
        self.params.iter().find(|(known, _)| *known == name).map_or("", |(_, value)| value)
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
    }

    /// The query again, less the named parameters, for a link to another page.
    pub fn query_without(&self, left_out: &[&str]) -> Vec<String> {
        let Json::Object(parameters) = &self.query else {
            return Vec::new();
        };
        let kept = parameters.iter().filter(|(name, _)| !left_out.contains(&name.as_str()));
        kept.map(|(name, value)| {
            format!("{}={}", Self::escape(name), Self::escape(value.as_text().unwrap_or_default()))
        })
        .collect()
    }

    /// Text as one segment of a path, or one value in a query.
    pub fn escape(text: &str) -> String {
        utf8_percent_encode(text, ESCAPED).to_string()
    }

    /// The first fields and parameters that the handler had no use for, as a header's value.
    pub(super) fn ignored(&self) -> Option<String> {
        let (body, mut names) = (self.content.json().ok(), BTreeSet::new());
        body.as_deref().into_iter().chain([&self.query]).for_each(|given| given.unread(&mut names));
        let shown = |name: &str| Self::escape(&masked(name).chars().take(40).collect::<String>());
        (!names.is_empty()).then(|| names.into_iter().take(20).map(shown).collect::<Vec<_>>().join(", "))
    }

    /// Whether it asks for a trial, and the handler has not heard that.
    pub(super) fn has_unheard_preview(&self) -> bool {
        let mut unread = BTreeSet::new();
        self.query.unread(&mut unread);
        unread.contains("preview") && self.query.get("preview") != Some(&Json::String("false".to_owned()))
    }
}

fn parse_query(query: Option<&str>) -> Json {
    let pairs = form_urlencoded::parse(query.unwrap_or_default().as_bytes());
    let mut members = Members::default();
    for (name, value) in pairs {
        match value.is_empty() {
            true => members.dropped.push(name.into_owned()),
            false => members.set(name.into_owned(), Json::String(value.into_owned())),
        }
    }
    Json::Object(members)
}

pub(super) fn origin(head: &Parts) -> String {
    let header = |name: &str| head.headers.get(name).and_then(|value| value.to_str().ok());
    let scheme = header("x-forwarded-proto").filter(|scheme| *scheme == "https").unwrap_or("http");
    format!("{scheme}://{}", header("host").or(head.uri.host()).unwrap_or_default())
}
