//! The sandbox's token issuer. The functions verify its tokens as they would any issuer's.

use anyhow::{Context, Result};
use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use jsonwebtoken::jwk::{Jwk, JwkSet};
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use serde::Serialize;

use crate::data::Folder;

/// Not a URL, so that tokens stay good when the stack moves to another port.
pub const NAME: &str = "cardledger-sandbox";
pub const AUDIENCE: &str = "cardledger";
const KEY_ID: &str = "sandbox";
const FILE: &str = "issuer.secret";

pub struct Issuer(EncodingKey);

/// Who a token is for.
#[derive(Serialize)]
pub struct Grant {
    pub sub: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scope: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ledger: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seller: Option<String>,
    pub exp: i64,
}

impl Issuer {
    pub fn open(folder: &Folder) -> Result<Self> {
        let create = || {
            Ok(BASE64_STANDARD.encode(EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING)?.to_pkcs8v1()?.as_ref()))
        };
        let der = BASE64_STANDARD.decode(folder.read_or_create(FILE, create)?.trim());
        Ok(Self(EncodingKey::from_ec_der(
            &der.ok().with_context(|| format!("{} is damaged", folder.path(FILE).display()))?,
        )))
    }

    pub fn mint(&self, grant: &Grant) -> Result<String> {
        #[derive(Serialize)]
        struct Claims<'a> {
            iss: &'a str,
            aud: &'a str,
            #[serde(flatten)]
            grant: &'a Grant,
        }
        let mut header = Header::new(Algorithm::ES256);
        header.kid = Some(KEY_ID.to_owned());
        Ok(jsonwebtoken::encode(&header, &Claims { iss: NAME, aud: AUDIENCE, grant }, &self.0)?)
    }

    pub fn public_keys(&self) -> Result<JwkSet> {
        let mut key = Jwk::from_encoding_key(&self.0, Algorithm::ES256)?;
        key.common.key_id = Some(KEY_ID.to_owned());
        Ok(JwkSet { keys: vec![key] })
    }
}
