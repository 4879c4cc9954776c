//! The schemas of what `fields` reads from a request.

use serde_json::{Value, json};

/// Names with their schemas. A name that ends in `?` is optional.
pub type Members<'a> = &'a [(&'a str, Value)];

pub fn object(members: Members<'_>) -> Value {
    let properties: Value = members.iter().map(|(name, schema)| (name.trim_end_matches('?'), schema.clone())).collect();
    let required: Vec<&str> = members.iter().map(|(name, _)| *name).filter(|name| !name.ends_with('?')).collect();
    let mut schema = json!({ "type": "object", "properties": properties });
    if !required.is_empty() {
        schema["required"] = required.into();
    }
    schema
}

pub fn list(longest: usize, item: &Value) -> Value {
    json!({ "type": "array", "maxItems": longest, "items": item })
}

pub fn text(longest: usize) -> Value {
    json!({ "type": "string", "minLength": 1, "maxLength": longest })
}

pub fn pattern(pattern: &str) -> Value {
    json!({ "type": "string", "pattern": format!("^{pattern}$") })
}

/// Text that follows a standard.
pub fn like(example: &str) -> Value {
    json!({ "type": "string", "examples": [example] })
}

pub fn words(words: &[&str]) -> Value {
    json!({ "type": "string", "enum": words })
}

pub fn integer(least: i64, most: i64) -> Value {
    json!({ "type": "integer", "minimum": least, "maximum": most })
}

pub fn id() -> Value {
    json!({ "type": "integer", "minimum": 1 })
}

pub fn boolean() -> Value {
    json!({ "type": "boolean" })
}

/// An exact decimal, as a number or a string.
pub fn decimal() -> Value {
    json!({ "type": ["number", "string"], "minimum": 0, "pattern": "^[0-9]{1,12}(\\.[0-9]{1,4})?$" })
}

pub fn date() -> Value {
    json!({ "type": "string", "format": "date" })
}

pub fn uuid() -> Value {
    json!({ "type": "string", "format": "uuid" })
}

pub fn national_id() -> Value {
    object(&[("value", like("19121212-1212")), ("countryCode?", like("SE"))])
}
