//! Redsys's signatures: an HMAC under a key that is derived from the order number.

use aws_lc_rs::{constant_time, hmac};
use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD, BASE64_URL_SAFE_NO_PAD};
use cbc::cipher::block_padding::{Pkcs7, ZeroPadding};
use cbc::cipher::{BlockModeEncrypt, KeyIvInit};
use secrecy::{ExposeSecret, SecretString};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    Sha256V1,
    Sha512V2,
}

impl Version {
    pub fn parse(name: &str) -> Option<Self> {
        [Self::Sha256V1, Self::Sha512V2].into_iter().find(|version| version.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Sha256V1 => "HMAC_SHA256_V1",
            Self::Sha512V2 => "HMAC_SHA512_V2",
        }
    }

    /// Each version has its own kind of Base64.
    pub(super) fn encode(self, bytes: &[u8]) -> String {
        match self {
            Self::Sha256V1 => BASE64_STANDARD.encode(bytes),
            Self::Sha512V2 => BASE64_URL_SAFE_NO_PAD.encode(bytes),
        }
    }
}

/// Replies use either alphabet, with or without padding, whatever their version.
pub(super) fn decode(text: &str) -> Option<Vec<u8>> {
    BASE64_STANDARD_NO_PAD.decode(text.trim_end_matches('=').replace('-', "+").replace('_', "/")).ok()
}

/// The merchant's secret, as the bank hands it out.
pub struct MerchantKey(SecretString);

impl MerchantKey {
    pub fn new(secret: SecretString) -> Self {
        Self(secret)
    }

    /// The key of one order; `None` if the secret does not suit the version.
    pub fn derive(&self, version: Version, order: &str) -> Option<Vec<u8>> {
        let secret = self.0.expose_secret().trim();
        Some(match version {
            Version::Sha256V1 => {
                let cipher = cbc::Encryptor::<des::TdesEde3>::new_from_slices(&decode(secret)?, &[0; 8]).ok()?;
                cipher.encrypt_padded_vec::<ZeroPadding>(order.as_bytes())
            }
            // The secret is not decoded here, and the key is the ciphertext's Base64 text.
            Version::Sha512V2 => {
                let cipher =
                    cbc::Encryptor::<aes::Aes128>::new_from_slices(format!("{secret:0<16.16}").as_bytes(), &[0; 16])
                        .ok()?;
                BASE64_STANDARD.encode(cipher.encrypt_padded_vec::<Pkcs7>(order.as_bytes())).into_bytes()
            }
        })
    }

    pub fn sign(&self, version: Version, order: &str, text: &str) -> Option<String> {
        Some(version.encode(self.mac(version, order, text)?.as_ref()))
    }

    pub fn verifies(&self, version: Version, order: &str, text: &str, signature: &str) -> bool {
        let both = self.mac(version, order, text).zip(decode(signature));
        // An empty order would make an empty key, which anyone has.
        !order.is_empty()
            && both.is_some_and(|(ours, theirs)| constant_time::verify_slices_are_equal(ours.as_ref(), &theirs).is_ok())
    }

    fn mac(&self, version: Version, order: &str, text: &str) -> Option<hmac::Tag> {
        let algorithm = if version == Version::Sha256V1 { hmac::HMAC_SHA256 } else { hmac::HMAC_SHA512 };
        Some(hmac::sign(&hmac::Key::new(algorithm, &self.derive(version, order)?), text.as_bytes()))
    }
}
