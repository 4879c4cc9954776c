//! Secrets Manager, with a cache.

mod call;

use std::collections::HashMap;
use std::time::{Duration, Instant};

use secrecy::SecretString;
use tokio::sync::Mutex;

pub use self::call::fetch;
use crate::Result;
use crate::plumbing::aws::Aws;

/// How long a new value can take to reach a running function.
pub const FRESH_FOR: Duration = Duration::from_secs(300);

#[derive(Default)]
pub struct Secrets(Mutex<HashMap<String, (Instant, SecretString)>>);

impl Secrets {
    pub async fn get(&self, aws: &Aws, id: &str) -> Result<SecretString> {
        let mut cached = self.0.lock().await;
        if let Some((_, secret)) = cached.get(id).filter(|(fetched, _)| fetched.elapsed() < FRESH_FOR) {
            return Ok(secret.clone());
        }
        let secret = fetch(aws, id).await?;
        cached.insert(id.to_owned(), (Instant::now(), secret.clone()));
        Ok(secret)
    }
}
