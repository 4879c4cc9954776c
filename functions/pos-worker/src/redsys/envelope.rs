//! The three strings that a request and a processed reply are made of.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::signature::{MerchantKey, Version, decode};

/// It has no `Debug`: the parameters can hold a card number.
#[derive(Serialize, Deserialize)]
pub struct Envelope {
    #[serde(rename = "Ds_SignatureVersion")]
    pub version: String,
    #[serde(rename = "Ds_MerchantParameters")]
    pub parameters: String,
    #[serde(rename = "Ds_Signature")]
    pub signature: String,
}

impl Envelope {
    pub fn seal(key: &MerchantKey, version: Version, order: &str, json: &str) -> Option<Self> {
        let parameters = version.encode(json.as_bytes());
        Some(Self { version: version.name().to_owned(), signature: key.sign(version, order, &parameters)?, parameters })
    }

    /// The parameters, if they are signed for the order that their field `order` names.
    pub fn open(&self, key: &MerchantKey, order: &str) -> Option<Parameters> {
        let parameters = Parameters(serde_json::from_slice(&decode(&self.parameters)?).ok()?);
        // The first SHA-512 version differs from the second only in its Base64.
        let version = Version::parse(&self.version.replace("SHA512_V1", "SHA512_V2"))?;
        key.verifies(version, parameters.get(order)?, &self.parameters, &self.signature).then_some(parameters)
    }
}

pub struct Parameters(Map<String, Value>);

impl Parameters {
    pub fn new(fields: impl IntoIterator<Item = (String, String)>) -> Self {
        Self(fields.into_iter().map(|(name, value)| (name, value.into())).collect())
    }

    /// Names ignore case.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?.1.as_str()
    }

    pub fn to_json(&self) -> String {
        Value::Object(self.0.clone()).to_string()
    }
}

/// The code of a request that was refused before it was processed. Such a reply is not signed, so
/// only what looks like a code is let into our answers and logs.
pub(super) fn error_code(body: &[u8]) -> Option<String> {
    let body: Value = serde_json::from_slice(body).ok()?;
    let code = body.get("errorCode")?.as_str()?;
    (code.len() <= 10 && code.bytes().all(|byte| byte.is_ascii_alphanumeric())).then(|| code.to_owned())
}
