//! The three strings that a request and a processed reply are made of.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::signature::{MerchantKey, Version, decode};

const FIELDS: [&str; 3] = ["Ds_SignatureVersion", "Ds_MerchantParameters", "Ds_Signature"];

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

    /// As a browser or the gateway posts it.
    pub fn from_form(body: &[u8]) -> Option<Self> {
        // Base64 has no spaces, so one is a plus that was not escaped.
        let field = |wanted: &str| {
            form_urlencoded::parse(body).find(|(name, _)| name == wanted).map(|(_, value)| value.replace(' ', "+"))
        };
        let [version, parameters, signature] = FIELDS.map(field);
        Some(Self { version: version?, parameters: parameters?, signature: signature? })
    }

    pub fn fields(&self) -> [(&'static str, &str); 3] {
        [(FIELDS[0], &self.version), (FIELDS[1], &self.parameters), (FIELDS[2], &self.signature)]
    }

    pub fn unverified(&self) -> Option<Parameters> {
        serde_json::from_slice(&decode(&self.parameters)?).ok().map(Parameters)
    }

    /// The parameters, if they are signed for the order that their field `order` names.
    pub fn open(&self, key: &MerchantKey, order: &str) -> Option<Parameters> {
        let parameters = self.unverified()?;
        // The first SHA-512 version differs from the second only in its Base64.
        let version = Version::parse(&self.version.replace("SHA512_V1", "SHA512_V2"))?;
        key.verifies(version, &parameters.get(order)?, &self.parameters, &self.signature).then_some(parameters)
    }
}

pub struct Parameters(Map<String, Value>);

impl Parameters {
    pub fn new(fields: impl IntoIterator<Item = (String, String)>) -> Self {
        Self(fields.into_iter().map(|(name, value)| (name, value.into())).collect())
    }

    /// Names ignore case, and a number is as good as its text.
    pub fn get(&self, name: &str) -> Option<String> {
        match self.0.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?.1 {
            Value::String(text) => Some(text.clone()),
            Value::Number(number) => Some(number.to_string()),
            _ => None,
        }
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
    is_code(code).then(|| code.to_owned())
}

pub(super) fn is_code(text: &str) -> bool {
    text.len() <= 10 && text.bytes().all(|byte| byte.is_ascii_alphanumeric())
}
