//! The simulated bank: an HTTP server that speaks Redsys and checks signatures.

mod query;
mod rest;
mod statement;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use bytes::Bytes;
use cardledger_platform::http::Reply;
use cardledger_pos_worker::redsys::MerchantKey;
use http::StatusCode;
use tokio::task::JoinSet;

pub use self::statement::Line;
use self::statement::Statement;
use crate::data::Folder;
use crate::server;

pub const MERCHANT: &str = "999008881";
pub const REST_PATH: &str = "/sis/rest/trataPeticionREST";
pub const QUERY_PATH: &str = "/apl02/services/SerClsWSConsulta";

/// What the bank does with a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Behaviour {
    Normal,
    Decline,
    RequireAuthentication,
    RejectSignature,
    Http520,
    LoseReply,
    ForgeReply,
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

pub struct Bank {
    key: MerchantKey,
    statement: Mutex<Statement>,
    script: Mutex<VecDeque<Behaviour>>,
}

impl Bank {
    /// Returns the bank and its URL.
    pub async fn start(folder: Arc<Folder>, secret: String, tasks: &mut JoinSet<()>) -> Result<(Arc<Self>, String)> {
        let bank = Arc::new(Self {
            key: MerchantKey::new(secret.into()),
            statement: Statement::open(folder)?.into(),
            script: Mutex::default(),
        });
        let (listener, url) = server::listen(0).await?;
        let serving = bank.clone();
        tasks.spawn(server::serve(listener, move |request| {
            std::future::ready(serving.handle(&request).map(Reply::into_response))
        }));
        Ok((bank, url))
    }

    /// The charges that were approved, oldest first.
    pub fn charges(&self) -> Vec<Line> {
        self.statement().lines().iter().filter(|line| line.is_approved()).cloned().collect()
    }

    /// Decides how the next calls go, of whatever kind they are.
    pub fn script(&self, behaviours: Vec<Behaviour>) {
        *self.script.lock().unwrap_or_else(PoisonError::into_inner) = behaviours.into();
    }

    fn handle(&self, request: &http::Request<Bytes>) -> Option<Reply> {
        let scripted = self.script.lock().unwrap_or_else(PoisonError::into_inner).pop_front();
        match request.uri().path() {
            REST_PATH => rest::handle(self, request.body(), scripted),
            QUERY_PATH => query::handle(self, request.body(), scripted.unwrap_or(Behaviour::Normal)),
            _ => Some(Reply::empty(StatusCode::NOT_FOUND)),
        }
    }

    fn statement(&self) -> MutexGuard<'_, Statement> {
        self.statement.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn http_520() -> Option<Reply> {
    StatusCode::from_u16(520).ok().map(Reply::empty)
}
