//! JSON in which a number is its text, so that no amount or card number passes through a float.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use cardledger_domain::values::money::Money;
use cardledger_domain::values::percent::Percent;
use cardledger_domain::values::typed::tidy;
use rust_decimal::Decimal;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use serde_with::{As, Map, Same};

use super::members::Members;
use crate::{Error, Result};

const DEEPEST: usize = 16;
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// A request's body. It has no `Debug`, since it may hold secrets.
#[derive(Clone, PartialEq, Eq)]
pub enum Json {
    Null,
    Bool(bool),
    Number(String),
    String(String),
    Array(Vec<Json>),
    Object(Members),
}

impl Json {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let bytes = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
        Self::from_raw(serde_json::from_slice(bytes).map_err(bad_json)?, 0)
    }

    fn from_raw(raw: &RawValue, depth: usize) -> Result<Self> {
        if depth > DEEPEST {
            return Err(Error::BadJson(format!("nested more than {DEEPEST} levels deep")));
        }
        let (text, inner) = (raw.get(), |raw: &RawValue| Self::from_raw(raw, depth + 1));
        Ok(match text.as_bytes().first() {
            Some(b'{') => {
                let in_order = As::<Map<Same, Same>>::deserialize(&mut serde_json::Deserializer::from_str(text));
                let in_order: Vec<(String, &RawValue)> = in_order.map_err(bad_json)?;
                let mut members = Members::default();
                for (name, raw) in in_order {
                    members.set(name, inner(raw)?);
                }
                Self::Object(members)
            }
            Some(b'[') => Self::Array(
                serde_json::from_str::<Vec<&RawValue>>(text)
                    .map_err(bad_json)?
                    .into_iter()
                    .map(inner)
                    .collect::<Result<_>>()?,
            ),
            Some(b'"') => Self::String(serde_json::from_str(text).map_err(bad_json)?),
            Some(b'n') => Self::Null,
            Some(b't' | b'f') => Self::Bool(text == "true"),
            _ => Self::Number(text.to_owned()),
        })
    }

    pub fn is_object(&self) -> bool {
        matches!(self, Self::Object(_))
    }

    /// A member of an object, null included.
    pub fn member(&self, name: &str) -> Option<&Self> {
        match self {
            Self::Object(members) => members.ask(name),
            _ => None,
        }
    }

    /// A member of an object, unless it is null.
    pub fn get(&self, name: &str) -> Option<&Self> {
        self.member(name).filter(|value| **value != Self::Null)
    }

    /// A string, or a number as it was written.
    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Number(text) | Self::String(text) => Some(text),
            _ => None,
        }
    }

    /// The same as it would have been typed on a plain keyboard, for parsing. Empty for what is no text.
    pub fn tidy_text(&self) -> String {
        tidy(self.as_text().unwrap_or_default())
    }
}

/// A request's body as JSON. It is parsed when it is first asked for, and every reader then notes in the same one.
#[derive(Clone)]
pub(super) struct Content {
    pub bytes: Bytes,
    json: Arc<OnceLock<Arc<Json>>>,
}

impl Content {
    pub fn of(body: &Bytes) -> Self {
        let bytes = body.slice_ref(body.strip_prefix(BYTE_ORDER_MARK).unwrap_or(body).trim_ascii());
        Self { bytes, json: Arc::default() }
    }

    pub fn json(&self) -> Result<Arc<Json>> {
        match self.json.get() {
            Some(json) => Ok(json.clone()),
            None => Json::parse(&self.bytes).map(|json| self.json.get_or_init(|| json.into()).clone()),
        }
    }
}

/// A syntax error names the place and quotes nothing.
fn bad_json(error: serde_json::Error) -> Error {
    Error::BadJson(error.to_string())
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_none(),
            Self::Bool(value) => value.serialize(serializer),
            Self::Number(text) => raw_number(text.clone(), serializer),
            Self::String(text) => text.serialize(serializer),
            Self::Array(items) => items.serialize(serializer),
            Self::Object(members) => members.all.serialize(serializer),
        }
    }
}

/// A decimal in a response, written as a JSON number with all its digits.
#[derive(Clone, Copy, Debug)]
pub struct Number(pub Decimal);

impl From<Money> for Number {
    fn from(money: Money) -> Self {
        Self(money.amount())
    }
}

impl From<Percent> for Number {
    fn from(percent: Percent) -> Self {
        Self(percent.get())
    }
}

impl JsonSchema for Number {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Number".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "number" })
    }
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        raw_number(self.0.to_string(), serializer)
    }
}

fn raw_number<S: Serializer>(text: String, serializer: S) -> Result<S::Ok, S::Error> {
    RawValue::from_string(text).map_err(serde::ser::Error::custom)?.serialize(serializer)
}
