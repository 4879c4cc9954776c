//! The simulated bank: an HTTP server that speaks Redsys, and is as strict as the sources say that Redsys is.

mod cards;
mod html;
mod page;
mod query;
mod request;
mod rest;
mod statement;

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::Result;
use bytes::Bytes;
use cardledger_platform::http::Reply;
use cardledger_platform::net;
use cardledger_redsys::{MerchantKey, PAGE_PATH};
use http::StatusCode;
use http::header::CONTENT_TYPE;
use serde::Serialize;
use tokio::task::JoinSet;

use self::page::Visit;
pub use self::statement::Line;
use self::statement::Statement;
use crate::clock::Clock;
use crate::data::Folder;
use crate::{secrets, server};

pub const MERCHANT: &str = "999008881";
pub const REST_PATH: &str = "/sis/rest/trataPeticionREST";
pub const QUERY_PATH: &str = "/apl02/services/SerClsWSConsulta";

const NOTIFICATION_TIMEOUT: Duration = Duration::from_secs(30);

/// An `SIS` code.
type Refused = &'static str;

/// What the bank does with a call, or with a payment on its page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Behaviour {
    Normal,
    Decline,
    RequireAuthentication,
    RejectSignature,
    Http520,
    LoseReply,
    ForgeReply,
    NoToken,
}

impl Behaviour {
    pub const NAMES: &[(&str, Self)] = &[
        ("normal", Self::Normal),
        ("decline", Self::Decline),
        ("require-authentication", Self::RequireAuthentication),
        ("reject-signature", Self::RejectSignature),
        ("http-520", Self::Http520),
        ("lose-reply", Self::LoseReply),
        ("forge-reply", Self::ForgeReply),
        ("no-token", Self::NoToken),
    ];

    /// A four-digit code counts with a zero in front.
    fn of_cvv(cvv: &str) -> Self {
        match cvv.parse() {
            Ok(999) => Self::Decline,
            Ok(195) => Self::RequireAuthentication,
            Ok(42) => Self::RejectSignature,
            Ok(520) => Self::Http520,
            Ok(408) => Self::LoseReply,
            _ => Self::Normal,
        }
    }
}

/// A form for the merchant's server.
#[derive(Clone, Serialize)]
pub struct Notification {
    url: String,
    body: String,
}

pub struct Bank {
    key: MerchantKey,
    clock: Arc<Clock>,
    net: net::Client,
    statement: Mutex<Statement>,
    script: Mutex<VecDeque<Behaviour>>,
    /// The pages that are open, and the notifications so far. Neither outlasts the process.
    visits: Mutex<HashMap<String, Visit>>,
    notifications: Mutex<Vec<Notification>>,
}

impl Bank {
    /// Returns the bank and its URL.
    pub async fn start(folder: Arc<Folder>, clock: Arc<Clock>, tasks: &mut JoinSet<()>) -> Result<(Arc<Self>, String)> {
        let bank = Arc::new(Self {
            key: MerchantKey::new(secrets::merchant_secret(&folder)?.into()),
            clock,
            net: net::Client::new()?,
            statement: Statement::open(folder)?.into(),
            script: Mutex::default(),
            visits: Mutex::default(),
            notifications: Mutex::default(),
        });
        let (listener, url) = server::listen(0).await?;
        let serving = bank.clone();
        tasks.spawn(server::serve(listener, move |request| {
            let bank = serving.clone();
            async move { bank.handle(&request).await.map(Reply::into_response) }
        }));
        Ok((bank, url))
    }

    /// The charges that were approved, oldest first.
    pub fn charges(&self) -> Vec<Line> {
        lock(&self.statement).lines().iter().filter(|line| line.is_approved()).cloned().collect()
    }

    /// Decides how the next calls go, of whatever kind they are.
    pub fn script(&self, behaviours: Vec<Behaviour>) {
        *lock(&self.script) = behaviours.into();
    }

    /// Those that were lost too, oldest first.
    pub fn notifications(&self) -> Vec<Notification> {
        lock(&self.notifications).clone()
    }

    pub async fn notify_again(&self) {
        for notification in self.notifications() {
            self.send(notification).await;
        }
    }

    async fn handle(&self, request: &http::Request<Bytes>) -> Option<Reply> {
        match request.uri().path() {
            REST_PATH => rest::handle(self, request.body()),
            QUERY_PATH => query::handle(self, request.body(), self.scripted().unwrap_or(Behaviour::Normal)),
            PAGE_PATH => Some(page::open(self, request.body())),
            page::STEP_PATH => Some(page::step(self, request.body()).await),
            _ => Some(Reply::empty(StatusCode::NOT_FOUND)),
        }
    }

    fn scripted(&self) -> Option<Behaviour> {
        lock(&self.script).pop_front()
    }

    /// Once, to loopback only, whatever the answer.
    async fn send(&self, Notification { url, body }: Notification) {
        let request =
            http::Request::post(url).header(CONTENT_TYPE, "application/x-www-form-urlencoded").body(body.into());
        if let Some(request) =
            request.ok().filter(|request| matches!(request.uri().host(), Some("127.0.0.1" | "localhost")))
        {
            self.net.status_of(request, NOTIFICATION_TIMEOUT).await.ok();
        }
    }

    /// To sign with: the merchant's, unless the reply is to be forged.
    fn with_key<T>(&self, behaviour: Behaviour, sign: impl FnOnce(&MerchantKey) -> T) -> T {
        if behaviour == Behaviour::ForgeReply {
            sign(&MerchantKey::new("A".repeat(32).into()))
        } else {
            sign(&self.key)
        }
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn http_520() -> Option<Reply> {
    StatusCode::from_u16(520).ok().map(Reply::empty)
}
