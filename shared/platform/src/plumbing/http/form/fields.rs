//! The members of an object. Each of these readers is handed the whole object, and its schema is an object's.

use std::borrow::Cow;

use cardledger_domain::values::masking::masked;
use serde_json::{Value, json};

use super::{Checked, Invalid, Reader};
use crate::plumbing::http::Json;

pub fn optional<T: 'static, G: 'static>(
    name: impl Into<Cow<'static, str>>,
    value: Reader<T, G>,
) -> Reader<Option<T>, G> {
    let (name, schema) = (name.into(), value.schema_source());
    let described = name.clone();
    Reader::new(
        move || json!({ "type": "object", "properties": { &*described: schema() } }),
        move |object, given| {
            object.get(&name).map(|member| value.read(member, given)).transpose().map_err(|bad| bad.at(&name))
        },
    )
}

/// A field that keeps its value if it is left out, which is the outer `None`, and loses it to a null.
pub fn removable<T: 'static, G: 'static>(name: &'static str, value: Reader<T, G>) -> Reader<Option<Option<T>>, G> {
    let (schema, field) = (value.schema_source(), optional(name, value));
    Reader::new(
        move || json!({ "type": "object", "properties": { name: { "anyOf": [schema(), { "type": "null" }] } } }),
        move |object, given| Ok(Some(field.read(object, given)?).filter(|_| object.member(name).is_some())),
    )
}

pub fn required<T: 'static, G: 'static>(name: &'static str, value: Reader<T, G>) -> Reader<T, G> {
    optional(name, value).needed(name)
}

impl<T: 'static, G: 'static> Reader<Option<T>, G> {
    /// Makes the field a required one.
    pub fn needed(self, name: &'static str) -> Reader<T, G> {
        self.with(move || json!({ "required": [name] }))
            .check(move |value, _| value.ok_or_else(|| Invalid::missing(name)))
    }

    /// What a field that is left out stands for.
    pub fn or(self, usual: impl Fn(&G) -> T + 'static) -> Reader<T, G> {
        self.check(move |value, given| Ok(value.unwrap_or_else(|| usual(given))))
    }

    /// The same field under another name, which is read only if this one is left out.
    #[must_use]
    pub fn or_under(self, other: Self) -> Self {
        let schema = other.schema_source();
        self.with(move || schema()).around(move |object, given, first| match first.read(object, given)? {
            None => other.read(object, given),
            found => Ok(found),
        })
    }
}

impl<T: 'static, G: 'static> Reader<T, G> {
    /// These fields as one value, which must be an object.
    #[must_use]
    pub fn object(self) -> Self {
        self.around(|value, given, fields| check_object(value).and_then(|()| fields.read(value, given)))
    }

    /// Refuses any other member, where ignoring a misspelt one would change what a customer pays. Those that it
    /// `allows` are the answer's own, so that what was read can be written back.
    #[must_use]
    pub fn closed(self, allows: &'static [&'static str]) -> Self {
        let unused =
            move || allows.iter().map(|name| (*name, json!({ "description": "Has no effect." }))).collect::<Value>();
        self.with(move || json!({ "properties": unused(), "additionalProperties": false })).refusing_others(|_| true)
    }

    /// Refuses each member outside the schema that `matters`.
    #[must_use]
    pub fn refusing_others(self, matters: fn(&Json) -> bool) -> Self {
        self.around(move |object, given, fields| {
            let mut faults = Invalid::default();
            let value = faults.note(fields.read(object, given));
            faults.note(only(object, &fields.schema()["properties"], matters)).and(value).ok_or(faults)
        })
    }
}

pub(crate) fn check_object(value: &Json) -> Checked<()> {
    if value.is_object() { Ok(()) } else { Err(Invalid::new("Must be an object")) }
}

fn only(object: &Json, known: &Value, matters: fn(&Json) -> bool) -> Checked<()> {
    let Json::Object(members) = object else {
        return Ok(());
    };
    // A name can be anything, so only the start of it is repeated.
    let unknown = |(name, _): (&String, &Json)| {
        Invalid::new("Is not a field that can be set here").at(&masked(name).chars().take(40).collect::<String>())
    };
    Invalid::gather(
        members.iter().filter(|(name, value)| known.get(name).is_none() && matters(value)).take(20).map(unknown),
    )
}
