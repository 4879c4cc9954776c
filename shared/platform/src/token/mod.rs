//! Verifying a bearer token, and who it says the caller is.

mod caller;
mod jwks;

use cardledger_domain::ledger::LedgerId;
use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::{AlgorithmFamily, Validation};

use self::caller::Claims;
pub use self::caller::{CUSTOMER, Caller, OPERATOR, Role};
use self::jwks::KeyCache;
pub use self::jwks::Refresh;
use crate::{Error, Result, net};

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
}

pub struct Verifier {
    issuer: Issuer,
    keys: KeyCache,
}

impl Verifier {
    pub fn new(issuer: Issuer, net: net::Client) -> Self {
        Self { issuer, keys: KeyCache::new(net) }
    }

    pub fn anonymous(&self) -> Caller {
        Caller::anonymous(self.issuer.default_ledger.clone())
    }

    /// The issuer's OIDC discovery document.
    pub async fn discover<T: serde::de::DeserializeOwned>(&self) -> Result<T> {
        self.keys.discover(&self.issuer).await
    }

    /// Checks an `Authorization` header. Expiry goes by the real clock, wherever the app's stands.
    pub async fn verify(&self, header: Option<&http::HeaderValue>) -> Result<Caller> {
        let header = header.ok_or(Error::NoToken)?.to_str().map_err(|_| Error::TokenInvalid)?;
        let known = |scheme: &str| ["Bearer", "JWT"].iter().any(|name| name.eq_ignore_ascii_case(scheme));
        let (_, token) =
            header.trim().split_once(' ').filter(|(scheme, _)| known(scheme)).ok_or(Error::TokenInvalid)?;
        let token = token.trim_start();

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
        claims.claims.into_caller(&self.issuer).ok_or(Error::TokenInvalid)
    }
}
