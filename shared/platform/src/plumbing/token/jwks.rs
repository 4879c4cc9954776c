//! The issuer's public keys: fetched when first needed, kept, and fetched again when they rotate.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use jsonwebtoken::DecodingKey;
use jsonwebtoken::jwk::{Jwk, PublicKeyUse};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use tokio::sync::Mutex;
use tokio::time::Instant;

use super::Issuer;
use crate::plumbing::net;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub struct Refresh {
    /// How long a key that the issuer has withdrawn still passes.
    pub fresh_for: Duration,
    /// The least time between fetches, so that made-up key ids do not flood the issuer.
    pub pause: Duration,
}

impl Default for Refresh {
    fn default() -> Self {
        Self { fresh_for: Duration::from_secs(600), pause: Duration::from_secs(5) }
    }
}

const TIMEOUT: Duration = Duration::from_secs(5);

type KeySet = Vec<(Option<String>, Arc<DecodingKey>)>;

pub(super) struct KeyCache {
    net: net::Client,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    keys: KeySet,
    fetched: Option<Instant>,
    tried: Option<Instant>,
}

impl State {
    /// A token without a key id is tried against the issuer's only key.
    fn find(&self, id: Option<&str>) -> Option<Arc<DecodingKey>> {
        let matches = |known: &Option<String>| known.as_deref() == id || (id.is_none() && self.keys.len() == 1);
        self.keys.iter().find(|(known, _)| matches(known)).map(|(_, key)| key.clone())
    }
}

impl KeyCache {
    pub fn new(net: net::Client) -> Self {
        Self { net, state: Mutex::default() }
    }

    pub async fn find(&self, issuer: &Issuer, id: Option<&str>) -> Result<Arc<DecodingKey>> {
        let mut state = self.state.lock().await;
        let within = |then: Option<Instant>, span: Duration| then.is_some_and(|then| then.elapsed() < span);
        let wanted = state.find(id).is_none() || !within(state.fetched, issuer.refresh.fresh_for);
        if wanted && (state.fetched.is_none() || !within(state.tried, issuer.refresh.pause)) {
            state.tried = Some(Instant::now());
            match Box::pin(self.fetch(issuer)).await {
                Ok(keys) => (state.keys, state.fetched) = (keys, state.tried),
                // An issuer that is down does not lock out the tokens it has already signed.
                Err(error) if state.find(id).is_some() => {
                    tracing::warn!(cause = error.cause(), "keeping the issuer's old keys")
                }
                Err(error) => return Err(error),
            }
        }
        state.find(id).ok_or(Error::TokenInvalid)
    }

    async fn fetch(&self, issuer: &Issuer) -> Result<KeySet> {
        #[derive(Deserialize)]
        struct Discovery {
            jwks_uri: String,
        }
        #[derive(Deserialize)]
        struct Published {
            keys: Vec<serde_json::Value>,
        }

        let url = match &issuer.keys_url {
            Some(url) => url.clone(),
            None => self.discover::<Discovery>(issuer).await?.jwks_uri,
        };
        // A key of a kind that we do not know is passed over, and spoils none of the others.
        let keys = self
            .get::<Published>(&url)
            .await?
            .keys
            .into_iter()
            .filter_map(|key| serde_json::from_value::<Jwk>(key).ok());
        Ok(keys
            .filter(|key| key.common.public_key_use != Some(PublicKeyUse::Encryption))
            .filter_map(|key| Some((key.common.key_id.clone(), Arc::new(DecodingKey::from_jwk(&key).ok()?))))
            .collect())
    }

    pub async fn discover<T: DeserializeOwned>(&self, issuer: &Issuer) -> Result<T> {
        self.get(&format!("{}/.well-known/openid-configuration", issuer.name.trim_end_matches('/'))).await
    }

    async fn get<T: DeserializeOwned>(&self, url: &str) -> Result<T> {
        let what = "fetching the issuer's keys";
        let request = http::Request::get(url).body(Bytes::new()).map_err(|error| Error::unavailable(what, error))?;
        let response = self.net.send(request, TIMEOUT).await.map_err(|error| Error::unavailable(what, error))?;
        if !response.status().is_success() {
            return Err(Error::Unavailable(format!("{what}: HTTP {}", response.status())));
        }
        serde_json::from_slice(response.body()).map_err(|error| Error::unavailable(what, error))
    }
}
