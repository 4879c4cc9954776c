//! `Idempotency-Key`: the first answer is stored in the transaction that it reports, and given again.

use cardledger_domain::values::sealed::Sealed;
use chrono::{DateTime, TimeDelta, Utc};
use http::{HeaderMap, HeaderName, Method, StatusCode};
use secrecy::ExposeSecret;
use serde::{Deserialize, Serialize};

use super::{Reply, Request};
use crate::plumbing::store::{Key, digest};
use crate::plumbing::token::{Caller, Role};
use crate::{App, Error, Result, Tx, keys, transact};

pub(super) const REPLAYED: HeaderName = HeaderName::from_static("idempotent-replayed");
pub const KEPT_FOR: TimeDelta = TimeDelta::hours(24);

/// Sealed, this still fits an item. Only the lists that can be read by POST are ever larger.
const LARGEST_KEPT: usize = 250_000;

#[derive(Serialize, Deserialize)]
pub(crate) struct Remembered {
    /// A keyed hash of the request.
    request: String,
    until: DateTime<Utc>,
    status: u16,
    provisional: bool,
    headers: Vec<(String, String)>,
    /// Sealed, since an answer can hold an identity number or a magic code.
    body: Sealed,
}

pub(super) struct Idempotency {
    key: Key<Remembered>,
    request: String,
}

pub(super) fn key<'a>(method: &Method, headers: &'a HeaderMap) -> Option<&'a [u8]> {
    headers.get("idempotency-key").filter(|_| [Method::POST, Method::PATCH].contains(method)).map(|key| key.as_bytes())
}

/// Where the answer to a caller's key is kept.
pub(super) fn place(caller: &Caller, key: &[u8]) -> Key<Remembered> {
    keys::remembered(&caller.sub, caller.seller.as_deref(), key)
}

/// A refusal is the request's answer. "Not now" is not, and leaves the key free for another try.
pub(super) fn is_final(status: StatusCode) -> bool {
    status.is_client_error() && status != StatusCode::TOO_MANY_REQUESTS
}

impl Idempotency {
    pub async fn of(app: &App, request: &Request) -> Result<Option<Self>> {
        let Some(key) = key(&request.method, &request.headers) else {
            return Ok(None);
        };
        if !(1..=255).contains(&key.len()) {
            return Err(Error::BadIdempotencyKey);
        }
        let (caller, query) = (&request.caller, request.query_without(&[]).join("&"));
        // A token with fewer roles must not be handed what one with more was told.
        let roles = Role::ALL.map(|role| u8::from(caller.is(role)));
        let parts = [
            request.method.as_str().as_bytes(),
            request.path.as_bytes(),
            query.as_bytes(),
            &request.content.bytes,
            &roles,
        ];
        Ok(Some(Self { key: place(caller, key), request: app.keyring.keys().await?.hash(&parts) }))
    }

    pub fn identity(&self) -> String {
        digest(format!("{}#{}", self.key.address.partition, self.request).as_bytes())
    }

    /// Replaces a provisional answer, unless a repeat of the request got there first.
    pub async fn settle(&self, app: &App, request: &Request, reply: Reply) -> Result<Reply> {
        transact!(app, &request.caller.ledger, |tx| match self.recall(tx).await? {
            Some(settled) if !settled.provisional => Ok(settled),
            _ => self.remember(tx, &reply).await.map(|()| reply.clone()),
        })
    }

    pub fn want(&self, tx: &mut Tx) {
        tx.want(&self.key);
    }

    pub async fn recall(&self, tx: &mut Tx) -> Result<Option<Reply>> {
        let Some(earlier) = tx.get(&self.key).await?.filter(|earlier| earlier.until > tx.now()) else {
            return Ok(None);
        };
        if earlier.request != self.request {
            return Err(Error::IdempotencyKeyReused);
        }
        let mut reply = Reply::empty(StatusCode::from_u16(earlier.status).map_err(Error::internal)?);
        reply.body = tx.open(&self.key, &earlier.body).await?.expose_secret().to_owned().into();
        reply.provisional = earlier.provisional;
        for (name, value) in &earlier.headers {
            reply = reply.header(name.parse().map_err(Error::internal)?, value);
        }
        Ok(Some(reply.header(REPLAYED, "true")))
    }

    pub async fn remember(&self, tx: &mut Tx, reply: &Reply) -> Result<()> {
        if reply.body.len() > LARGEST_KEPT && !tx.has_writes() {
            return Ok(());
        }
        let remembered = Remembered {
            request: self.request.clone(),
            until: tx.now() + KEPT_FOR,
            status: reply.status.as_u16(),
            provisional: reply.provisional,
            headers: reply
                .headers
                .iter()
                .filter_map(|(name, value)| Some((name.to_string(), value.to_str().ok()?.to_owned())))
                .collect(),
            body: tx.seal(&self.key, std::str::from_utf8(&reply.body).map_err(Error::internal)?).await?,
        };
        tx.put(&self.key, &remembered)?.expires(remembered.until);
        Ok(())
    }
}
