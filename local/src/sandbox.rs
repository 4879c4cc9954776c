//! The routes that only the local stack has.

use std::collections::BTreeMap;
use std::sync::Arc;

use bytes::Bytes;
use cardledger_domain::BadValue;
use cardledger_domain::values::ledger::LedgerId;
use cardledger_platform::credit_api::problem;
use cardledger_platform::http::form::{fields, integer, list, one_of, optional, parsed, required, text, typed};
use cardledger_platform::http::{Invalid, Json, Number, Reply, segments};
use cardledger_platform::{Error, Result};
use chrono::{DateTime, Datelike, SecondsFormat, Utc};
use serde::Serialize;
use serde_json::json;

use crate::bank::{Bank, Behaviour, Line};
use crate::clock::Clock;
use crate::issuer::{Grant, Issuer};
use crate::mailbox::Mailbox;
use crate::runner::Runner;

const SCRIPT: &str = "text/javascript; charset=utf-8";

const A_DAY: i64 = 24 * 60 * 60;
const TEN_YEARS: i64 = 3650 * A_DAY;

pub struct Sandbox {
    pub url: String,
    pub issuer: Issuer,
    pub clock: Arc<Clock>,
    pub runner: Arc<Runner>,
    pub bank: Arc<Bank>,
    pub mailbox: Arc<Mailbox>,
}

impl Sandbox {
    /// `None` when the path is not the sandbox's.
    pub async fn handle(&self, request: &http::Request<Bytes>) -> Option<http::Response<Bytes>> {
        let path = segments(request.uri().path());
        let path: Vec<&str> = path.iter().map(String::as_str).collect();
        let outcome = match (request.method().as_str(), path.as_slice()) {
            ("GET", ["health"]) => Reply::ok(&json!({ "status": "ready" })),
            ("GET", ["sandbox", "keys"]) => {
                self.issuer.public_keys().map_err(Error::internal).and_then(|keys| Reply::ok(&keys))
            }
            ("GET", ["sandbox", "console.js"]) => Ok(Reply::bytes(SCRIPT, include_str!("../assets/console.js"))),
            ("GET", ["sandbox", "my.js"]) => Ok(Reply::bytes(SCRIPT, include_str!("../assets/my.js"))),
            ("GET", ["sandbox", "mail"]) => {
                self.mailbox.list().map_err(Error::internal).and_then(|items| Reply::ok(&json!({ "items": items })))
            }
            ("GET", ["sandbox", "mail", number, "attachment"]) => self.show_attachment(number),
            ("POST", ["sandbox", "tokens"]) => self.mint(request.body()),
            ("GET", ["sandbox", "clock"]) => self.show_clock(),
            ("POST", ["sandbox", "clock"]) => self.move_clock(request.body()).await,
            ("GET", ["sandbox", "bank", "charges"]) => self.show_charges(),
            ("POST", ["sandbox", "bank", "script"]) => self.script_bank(request.body()),
            ("GET", ["sandbox", "bank", "notifications"]) => Reply::ok(&json!({ "items": self.bank.notifications() })),
            ("POST", ["sandbox", "bank", "notifications"]) => {
                self.bank.notify_again().await;
                Reply::no_content()
            }
            (
                _,
                ["health"]
                | ["sandbox", "bank", "charges" | "script" | "notifications"]
                | ["sandbox", "keys" | "tokens" | "clock" | "mail"],
            ) => Err(Error::MethodNotAllowed),
            (_, ["sandbox", ..]) => Err(Error::NotFound("Resource")),
            _ => return None,
        };
        let explain = |error: Error| {
            if error.status().is_server_error() {
                tracing::error!(cause = error.cause(), "a sandbox route failed");
            }
            problem::dialect(&error, &self.url)
        };
        Some(outcome.unwrap_or_else(explain).into_response())
    }

    fn mint(&self, body: &[u8]) -> Result<Reply> {
        let grant = fields!(Grant {
            sub: required("sub", text(255)),
            scope: optional("scope", typed()),
            ledger: optional("ledger", parsed(LedgerId::parse).map(|ledger| ledger.to_string())),
            seller: optional("seller", text(50)),
            exp: optional("expiresIn", integer(-TEN_YEARS..=TEN_YEARS))
                .map(|left| Utc::now().timestamp() + left.unwrap_or(A_DAY)),
        });
        let grant = grant.read(&Json::parse(body)?, &())?;
        Reply::ok(&json!({ "token": self.issuer.mint(&grant).map_err(Error::internal)? }))
    }

    fn show_charges(&self) -> Result<Reply> {
        #[derive(Serialize)]
        struct Charge {
            last4: String,
            amount: Number,
            currency: &'static str,
            refunded: bool,
        }
        let view = |line: Line| Charge {
            last4: line.card.last_four,
            amount: line.amount.into(),
            currency: line.amount.currency().code(),
            refunded: line.refunded,
        };
        Reply::ok(&BTreeMap::from([("items", self.bank.charges().into_iter().map(view).collect::<Vec<_>>())]))
    }

    fn show_attachment(&self, number: &str) -> Result<Reply> {
        let pdf = self.mailbox.attachment(number.parse().unwrap_or_default()).map_err(Error::internal)?;
        Ok(Reply::bytes("application/pdf", pdf.ok_or(Error::NotFound("Mail"))?))
    }

    fn script_bank(&self, body: &[u8]) -> Result<Reply> {
        self.bank.script(required("next", list(100, one_of(Behaviour::NAMES))).read(&Json::parse(body)?, &())?);
        Reply::no_content()
    }

    fn show_clock(&self) -> Result<Reply> {
        Reply::ok(
            &json!({ "now": self.clock.now().to_rfc3339_opts(SecondsFormat::AutoSi, true), "stopped": self.clock.is_stopped() }),
        )
    }

    async fn move_clock(&self, body: &[u8]) -> Result<Reply> {
        let target = required("now", parsed(parse_instant)).read(&Json::parse(body)?, &())?;
        if target < self.clock.now() {
            return Err(Invalid::new(format!(
                "The clock moves forward only, and stands at {}",
                self.clock.now().to_rfc3339()
            ))
            .at("now")
            .into());
        }
        self.runner.advance_to(target).await.map_err(Error::internal)?;
        self.show_clock()
    }
}

/// An instant that the clock can stand at.
pub fn parse_instant(text: &str) -> Result<DateTime<Utc>, BadValue> {
    let instant = DateTime::parse_from_rfc3339(text).ok().filter(|instant| (1971..2200).contains(&instant.year()));
    instant
        .map(|instant| instant.to_utc())
        .ok_or_else(|| BadValue::new("Must be an instant from 1971 to 2199, such as 2026-11-01T08:00:00Z"))
}
