//! Verifying a bearer token, and who it says the caller is.

mod caller;
mod jwks;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cardledger_domain::values::ledger::LedgerId;
use jsonwebtoken::dangerous::insecure_decode_claims;
use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::{AlgorithmFamily, DecodingKey, Validation};
use tokio::sync::Mutex;

use self::caller::Claims;
pub use self::caller::{CUSTOMER, Caller, OPERATOR, Role};
use self::jwks::KeyCache;
pub use self::jwks::Refresh;
use crate::plumbing::net;
use crate::{Error, Result};

/// Whose tokens are accepted.
#[derive(Clone, Debug)]
pub struct Issuer {
    /// The `iss` claim.
    pub name: String,
    /// One of these must be the token's `aud` or `client_id`.
    pub audiences: Vec<String>,
    /// Where the keys are. Without it, OIDC discovery finds them.
    pub keys_url: Option<String>,
    pub default_ledger: LedgerId,
    pub refresh: Refresh,
    /// Whether a token gives the operator's role only if its `amr` shows a second factor.
    pub checks_second_factor: bool,
}

pub struct Verifier {
    issuer: Issuer,
    keys: KeyCache,
    last: Mutex<Option<Verified>>,
    has_been_claimed: AtomicBool,
}

/// A shop sends the same token with every request. Its signature is checked once, and stands for as
/// long as the token lasts and its key is still the issuer's.
#[derive(Clone)]
struct Verified {
    digest: String,
    key_id: Option<String>,
    key: Arc<DecodingKey>,
    expires: u64,
    caller: Caller,
}

impl Verifier {
    pub fn new(issuer: Issuer, net: net::Client) -> Self {
        Self { issuer, keys: KeyCache::new(net), last: Mutex::default(), has_been_claimed: AtomicBool::new(false) }
    }

    pub fn anonymous(&self) -> Caller {
        Caller::anonymous(self.issuer.default_ledger.clone())
    }

    /// Ahead of the first token. If it fails, that token's check tries again.
    pub async fn fetch_keys(&self) {
        self.keys.find(&self.issuer, None).await.ok();
    }

    /// The issuer's OIDC discovery document.
    pub async fn discover<T: serde::de::DeserializeOwned>(&self) -> Result<T> {
        self.keys.discover(&self.issuer).await
    }

    /// Who an `Authorization` header claims to be from, which anyone can forge. Only the first call gets an answer.
    pub(crate) fn first_claim(&self, header: Option<&http::HeaderValue>) -> Option<Caller> {
        if self.has_been_claimed.swap(true, Ordering::Relaxed) {
            return None;
        }
        insecure_decode_claims::<Claims>(bearer(header).ok()?).ok()?.into_caller(&self.issuer)
    }

    /// Checks an `Authorization` header. Expiry goes by the real clock, wherever the app's stands.
    pub async fn verify(&self, header: Option<&http::HeaderValue>) -> Result<Caller> {
        let (token, now) = (bearer(header)?, jsonwebtoken::get_current_timestamp());
        let digest = crate::plumbing::store::digest(token.as_bytes());
        let last = self.last.lock().await.clone().filter(|last| last.digest == digest && now < last.expires);
        if let Some(last) = last
            && Arc::ptr_eq(&last.key, &self.keys.find(&self.issuer, last.key_id.as_deref()).await?)
        {
            return Ok(last.caller);
        }

        let header = jsonwebtoken::decode_header(token).map_err(|_| Error::TokenInvalid)?;
        let key = self.keys.find(&self.issuer, header.kid.as_deref()).await?;
        // With a shared-secret algorithm, anyone who can read the published key could sign.
        if key.family() == AlgorithmFamily::Hmac {
            return Err(Error::TokenInvalid);
        }

        let mut validation = Validation::new_for_family(key.family());
        validation.set_issuer(&[&self.issuer.name]);
        validation.set_required_spec_claims(&["exp", "iss", "sub"]);
        (validation.leeway, validation.validate_aud) = (0, false);
        let claims = jsonwebtoken::decode::<Claims>(token, &key, &validation).map_err(|error| match error.kind() {
            ErrorKind::ExpiredSignature => Error::TokenExpired,
            _ => Error::TokenInvalid,
        })?;
        let expires = claims.claims.exp.as_u64().unwrap_or(0);
        let caller = claims.claims.into_caller(&self.issuer).ok_or(Error::TokenInvalid)?;
        *self.last.lock().await = Some(Verified { digest, key_id: header.kid, key, expires, caller: caller.clone() });
        Ok(caller)
    }
}

fn bearer(header: Option<&http::HeaderValue>) -> Result<&str> {
    let header = header.ok_or(Error::NoToken)?.to_str().map_err(|_| Error::TokenInvalid)?;
    let known = |scheme: &str| ["Bearer", "JWT"].iter().any(|name| name.eq_ignore_ascii_case(scheme));
    let (_, token) = header.trim().split_once(' ').filter(|(scheme, _)| known(scheme)).ok_or(Error::TokenInvalid)?;
    Ok(token.trim_start())
}
