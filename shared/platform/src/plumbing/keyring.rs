//! Encryption under rotating keys, and keyed hashes for look-ups.
//!
//! The keys are one JSON object, `{"current": "k2", "k1": "…", "k2": "…"}`. New values are sealed
//! under the current key, and name it. Keyed hashes come from `k1`, whatever is current: they are
//! storage keys, so they cannot change.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use aws_lc_rs::hmac;
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use cardledger_domain::values::sealed::Sealed;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use secrecy::{ExposeSecret, SecretString};
use tokio::sync::Mutex;

use crate::plumbing::aws::Aws;
use crate::plumbing::secrets::{self, FRESH_FOR};
use crate::{Error, Result};

const FIRST: &str = "k1";
const CURRENT: &str = "current";
const SHORTEST_KEY: usize = 32;

type Source = Box<dyn Fn() -> BoxFuture<'static, Result<SecretString>> + Send + Sync>;

/// Fetches the keys when they are first needed, and again when they may have been rotated.
pub struct Keyring {
    source: Source,
    cached: Mutex<Option<(Instant, Arc<Keys>)>>,
}

impl Keyring {
    fn new(source: impl Fn() -> BoxFuture<'static, Result<SecretString>> + Send + Sync + 'static) -> Self {
        Self { source: Box::new(source), cached: Mutex::new(None) }
    }

    pub fn in_secrets_manager(aws: Aws, secret: String) -> Self {
        Self::new(move || {
            let (aws, secret) = (aws.clone(), secret.clone());
            async move { secrets::fetch(&aws, &secret).await }.boxed()
        })
    }

    pub async fn keys(&self) -> Result<Arc<Keys>> {
        self.keys_with(FIRST).await
    }

    /// `place` must be what the value was sealed with, so ciphertext moved to another item does not open.
    pub async fn open(&self, place: &str, sealed: &Sealed) -> Result<SecretString> {
        self.keys_with(&sealed.key)
            .await?
            .open(place, sealed)
            .ok_or_else(|| Error::Internal(format!("a value sealed under key {} does not open", sealed.key)))
    }

    async fn keys_with(&self, id: &str) -> Result<Arc<Keys>> {
        let mut cached = self.cached.lock().await;
        if let Some((fetched, keys)) = &*cached
            && fetched.elapsed() < FRESH_FOR
            && keys.ciphers.contains_key(id)
        {
            return Ok(keys.clone());
        }
        let keys = Arc::new(Keys::parse(&(self.source)().await?)?);
        *cached = Some((Instant::now(), keys.clone()));
        Ok(keys)
    }
}

pub struct Keys {
    current: String,
    ciphers: BTreeMap<String, LessSafeKey>,
    hashing: hmac::Key,
}

impl Keys {
    fn parse(json: &SecretString) -> Result<Self> {
        let mut secrets = parse_secrets(json)?;
        let current = secrets.remove(CURRENT).filter(|current| secrets.contains_key(current));
        let (Some(current), Some(first)) = (current, secrets.get(FIRST)) else {
            return Err(Error::Internal(format!("the keys must hold {FIRST}, and the key that `{CURRENT}` names")));
        };
        let hashing = hmac::Key::new(hmac::HMAC_SHA256, derive(first, "hash").as_ref());
        let cipher = |(id, secret): (&String, &String)| {
            let key = UnboundKey::new(&AES_256_GCM, derive(secret, "seal").as_ref())
                .ok()
                .filter(|_| secret.len() >= SHORTEST_KEY);
            let key =
                key.ok_or_else(|| Error::Internal(format!("key {id} is shorter than {SHORTEST_KEY} characters")))?;
            Ok((id.clone(), LessSafeKey::new(key)))
        };
        Ok(Self { current, hashing, ciphers: secrets.iter().map(cipher).collect::<Result<_>>()? })
    }

    pub fn current(&self) -> &str {
        &self.current
    }

    /// AES-256-GCM, bound to the `place` where the value will be kept.
    pub fn seal(&self, place: &str, plaintext: &str) -> Result<Sealed> {
        let nonce: [u8; NONCE_LEN] = rand::random();
        let mut data = plaintext.as_bytes().to_vec();
        self.ciphers
            .get(&self.current)
            .and_then(|cipher| {
                cipher.seal_in_place_append_tag(Nonce::assume_unique_for_key(nonce), Aad::from(place), &mut data).ok()
            })
            .ok_or_else(|| Error::internal("encryption failed"))?;
        Ok(Sealed { key: self.current.clone(), ciphertext: BASE64.encode([&nonce, data.as_slice()].concat()) })
    }

    fn open(&self, place: &str, sealed: &Sealed) -> Option<SecretString> {
        let mut bytes = BASE64.decode(&sealed.ciphertext).ok()?;
        let (nonce, data) = bytes.split_at_mut_checked(NONCE_LEN)?;
        let nonce = Nonce::try_assume_unique_for_key(nonce).ok()?;
        let plaintext = self.ciphers.get(&sealed.key)?.open_in_place(nonce, Aad::from(place), data).ok()?;
        std::str::from_utf8(plaintext).ok().map(SecretString::from)
    }

    /// HMAC-SHA256 over the parts, each behind its length so that they cannot run together.
    pub fn hash(&self, parts: &[&[u8]]) -> String {
        let mut context = hmac::Context::with_key(&self.hashing);
        for part in parts {
            context.update(format!("{}:", part.len()).as_bytes());
            context.update(part);
        }
        BASE64.encode(context.sign())
    }
}

/// The keys with a new one added and made current; or the first key, given none. Returns its id too.
pub fn rotated(json: Option<&SecretString>) -> Result<(String, SecretString)> {
    let mut secrets = json.map(parse_secrets).transpose()?.unwrap_or_default();
    let newest = secrets.keys().filter_map(|id| id.strip_prefix('k')?.parse::<u32>().ok()).max();
    let id = format!("k{}", newest.unwrap_or(0) + 1);
    secrets.insert(id.clone(), BASE64.encode(rand::random::<[u8; 32]>()));
    secrets.insert(CURRENT.to_owned(), id.clone());
    Ok((id, serde_json::to_string(&secrets).map_err(Error::internal)?.into()))
}

fn parse_secrets(json: &SecretString) -> Result<BTreeMap<String, String>> {
    // The parser's own message could quote a key.
    serde_json::from_str(json.expose_secret()).map_err(|_| Error::internal("the keys are not a JSON object of strings"))
}

fn derive(secret: &str, purpose: &str) -> hmac::Tag {
    hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, secret.as_bytes()), purpose.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keyring(json: &Arc<std::sync::Mutex<SecretString>>) -> Keyring {
        let json = json.clone();
        Keyring::new(move || std::future::ready(Ok(json.lock().unwrap().clone())).boxed())
    }

    #[tokio::test]
    async fn a_rotation_keeps_old_values_and_hashes_and_reaches_a_running_function() {
        let json = Arc::new(std::sync::Mutex::new(rotated(None).unwrap().1));
        let running = keyring(&json);
        let before = running.keys().await.unwrap();
        let old = before.seal("here", "old").unwrap();

        let next = rotated(Some(&json.lock().unwrap())).unwrap().1;
        *json.lock().unwrap() = next;
        let after = keyring(&json).keys().await.unwrap();
        let new = after.seal("here", "new").unwrap();

        assert_eq!((old.key.as_str(), new.key.as_str()), ("k1", "k2"));
        assert_eq!(running.open("here", &new).await.unwrap().expose_secret(), "new");
        assert_eq!(running.open("here", &old).await.unwrap().expose_secret(), "old");
        assert_eq!(before.hash(&[b"a"]), after.hash(&[b"a"]));
    }

    #[test]
    fn a_value_opens_only_in_its_place_and_under_its_keys() {
        let [keys, other] = [(); 2].map(|()| Keys::parse(&rotated(None).unwrap().1).unwrap());
        let sealed = keys.seal("here", "secret").unwrap();
        assert!(keys.open("there", &sealed).is_none());
        assert!(other.open("here", &sealed).is_none());
        assert_ne!(keys.seal("here", "secret").unwrap(), sealed);
        assert_ne!(keys.hash(&[b"ab", b"c"]), keys.hash(&[b"a", b"bc"]));
    }
}
