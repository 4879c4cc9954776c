//! A check of a JSON value together with its schema, and the ways to build one from another.

use std::rc::Rc;

use serde_json::{Value, json};

use super::{Checked, Invalid};
use crate::plumbing::http::Json;

/// A schema is made only when it is asked for, which most requests never do.
type Schema = Rc<dyn Fn() -> Value>;

type Reading<T, Given> = dyn Fn(&Json, &Given) -> Checked<T>;

/// Reads a `T`. The schema describes the usual way to write one; a reader may forgive others.
pub struct Reader<T, Given = ()> {
    read: Box<Reading<T, Given>>,
    schema: Schema,
}

impl<T: 'static, G: 'static> Reader<T, G> {
    pub fn new(schema: impl Fn() -> Value + 'static, read: impl Fn(&Json, &G) -> Checked<T> + 'static) -> Self {
        Self { read: Box::new(read), schema: Rc::new(schema) }
    }

    pub fn read(&self, value: &Json, given: &G) -> Checked<T> {
        (self.read)(value, given)
    }

    pub fn schema(&self) -> Value {
        (self.schema)()
    }

    /// Another way to read the same shape, which has this one to call.
    pub fn around<U: 'static, H: 'static>(
        self,
        read: impl Fn(&Json, &H, &Self) -> Checked<U> + 'static,
    ) -> Reader<U, H> {
        Reader { schema: self.schema.clone(), read: Box::new(move |value, given| read(value, given, &self)) }
    }

    /// A further rule. If a schema can state it, say it [`with`](Self::with) that too.
    pub fn check<U: 'static>(self, rule: impl Fn(T, &G) -> Checked<U> + 'static) -> Reader<U, G> {
        self.around(move |value, given, inner| rule(inner.read(value, given)?, given))
    }

    pub fn map<U: 'static>(self, convert: impl Fn(T) -> U + 'static) -> Reader<U, G> {
        self.check(move |value, _| Ok(convert(value)))
    }

    /// For a form that is given more than this reader needs.
    pub fn given<H: 'static>(self, pick: impl Fn(&H) -> G + 'static) -> Reader<T, H> {
        self.around(move |value, given, inner| inner.read(value, &pick(given)))
    }

    /// Adds keywords to the schema.
    #[must_use]
    pub fn with(self, keywords: impl Fn() -> Value + 'static) -> Self {
        let Self { read, schema } = self;
        Self { read, schema: Rc::new(move || merged([schema(), keywords()])) }
    }

    /// One message for whatever is wrong.
    #[must_use]
    pub fn worded(self, message: &'static str) -> Self {
        self.around(move |value, given, inner| inner.read(value, given).map_err(|bad| bad.reworded(message)))
    }

    /// Two fields of one object, with the faults of both.
    pub fn and<U: 'static>(self, other: Reader<U, G>) -> Reader<(T, U), G> {
        Reader::of_parts(vec![self.schema_source(), other.schema_source()], move |object, given, faults| {
            faults.note(self.read(object, given)).zip(faults.note(other.read(object, given)))
        })
    }

    /// Any number of fields of one object, with the faults of all.
    pub fn all_of(fields: Vec<Self>) -> Reader<Vec<T>, G> {
        Reader::of_parts(fields.iter().map(Self::schema_source).collect(), move |object, given, faults| {
            let read: Vec<Option<T>> = fields.iter().map(|field| faults.note(field.read(object, given))).collect();
            read.into_iter().collect()
        })
    }

    /// Fields that are given what these came to, and so are read only when these are right.
    pub fn then<U: 'static>(self, next: Reader<U, T>) -> Reader<(T, U), G> {
        Reader::of_parts(vec![self.schema_source(), next.schema_source()], move |object, given, faults| {
            let first = faults.note(self.read(object, given))?;
            faults.note(next.read(object, &first)).map(|second| (first, second))
        })
    }

    /// Two ways to write a value. This one's reader gets those that `is_its`, and `other` the rest.
    #[must_use]
    pub fn or_else(self, is_its: fn(&Json) -> bool, other: Self) -> Self {
        let schemas = [self.schema_source(), other.schema_source()];
        Self::new(
            move || json!({ "anyOf": schemas.each_ref().map(|schema| schema()) }),
            move |value, given| if is_its(value) { self.read(value, given) } else { other.read(value, given) },
        )
    }

    #[doc(hidden)]
    pub fn schema_source(&self) -> Schema {
        self.schema.clone()
    }

    #[doc(hidden)]
    pub fn of_parts(schemas: Vec<Schema>, read: impl Fn(&Json, &G, &mut Invalid) -> Option<T> + 'static) -> Self {
        let schema = move || merged([json!({ "type": "object" })].into_iter().chain(schemas.iter().map(|part| part())));
        Self::new(schema, move |object, given| {
            let mut faults = Invalid::default();
            read(object, given, &mut faults).ok_or(faults)
        })
    }
}

/// A later keyword takes the place of an earlier, but that properties and required names add up.
fn merged(schemas: impl IntoIterator<Item = Value>) -> Value {
    let mut all = json!({});
    for (keyword, value) in schemas.into_iter().filter_map(|schema| schema.as_object().cloned()).flatten() {
        match (keyword.as_str(), &mut all[&keyword], value) {
            ("properties", Value::Object(known), Value::Object(more)) => known.extend(more),
            ("required", Value::Array(known), Value::Array(more)) => known.extend(more),
            (_, known, value) => *known = value,
        }
    }
    all
}
