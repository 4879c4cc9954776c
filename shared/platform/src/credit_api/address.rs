//! A postal address, as it is sent and shown.

use cardledger_domain::values::customer::Address;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use crate::plumbing::http::Json;
use crate::plumbing::http::form::{Reader, country, fields, optional, prose};

/// An object, or the whole address as one text. A line that would be dropped is refused, unless it is blank.
pub fn address<G: 'static>() -> Reader<Address, G> {
    let lines = fields!(Address {
        addressee: line("addressee", 100),
        care_of: line("coAddress", 100),
        street: line("streetAddress", 200).or_under(line("street", 200)),
        zip_code: line("zipCode", 20).or_under(line("postalCode", 20)),
        city: line("city", 100),
        country_code: optional("countryCode", country()),
    });
    let whole = prose(200).around(|value, given, text| {
        let joined = value.as_text().unwrap_or_default().lines().map(str::trim).collect::<Vec<_>>().join(", ");
        Ok(Address { street: Some(text.read(&Json::String(joined), given)?), ..Address::default() })
    });
    let lines = lines.with(|| json!({ "additionalProperties": { "enum": ["", null] } }));
    lines.refusing_others(is_filled).object().or_else(|value| !matches!(value, Json::String(_)), whole)
}

/// Forms send the lines that were left blank too.
fn line<G: 'static>(name: &'static str, longest: usize) -> Reader<Option<String>, G> {
    optional(name, prose(longest).matching(r"[^\x00-\x1f\x7f-\x9f]*").with(|| json!({ "minLength": 0 }))).around(
        move |address, given, line| {
            if address.get(name).is_some_and(is_filled) { line.read(address, given) } else { Ok(None) }
        },
    )
}

fn is_filled(line: &Json) -> bool {
    *line != Json::Null && line.as_text().is_none_or(|line| !line.trim().is_empty())
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Address")]
pub struct AddressView {
    addressee: Option<String>,
    co_address: Option<String>,
    street_address: Option<String>,
    zip_code: Option<String>,
    city: Option<String>,
    country_code: Option<String>,
}

impl From<Address> for AddressView {
    fn from(Address { addressee, care_of, street, zip_code, city, country_code }: Address) -> Self {
        Self { addressee, co_address: care_of, street_address: street, zip_code, city, country_code }
    }
}
