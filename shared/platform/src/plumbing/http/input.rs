//! What a handler can ask for after its `Tx` and its request. There is no other way to a body or a query, so a
//! route's description has all that its handler reads.
//!
//! Nothing is checked until the handler reads it, so it decides whether a 404 comes before a 400.

use std::marker::PhantomData;

use bytes::Bytes;
use serde_json::json;

use super::form::Form;
use super::members::{Asked, Members};
use super::{Json, Operation, Request};
use crate::Result;

pub trait Input: Send + 'static {
    fn of(request: &Request) -> Self;

    fn describe(operation: &mut Operation<'_>);
}

/// A JSON body.
pub struct Body<F> {
    content: Bytes,
    asked: Asked,
    form: PhantomData<fn() -> F>,
}

impl<F: Form> Body<F> {
    /// It must be an object. No body is an empty one, so the error names the missing fields.
    pub fn read(&self, given: &F::Given) -> Result<F> {
        let body = if self.content.is_empty() { Json::Object(Members::default()) } else { self.json()? };
        Ok(F::reader().object().read(&body, given)?)
    }

    /// It must be there, and the form says what it may be.
    pub fn read_as_sent(&self, given: &F::Given) -> Result<F> {
        Ok(F::reader().read(&self.json()?, given)?)
    }

    fn json(&self) -> Result<Json> {
        Json::parse_noting(&self.content, &self.asked)
    }
}

impl<F: Form> Input for Body<F> {
    fn of(request: &Request) -> Self {
        Self { content: request.body.slice_ref(request.content()), asked: request.asked.clone(), form: PhantomData }
    }

    fn describe(operation: &mut Operation<'_>) {
        let schema = F::reader().schema();
        operation.body("application/json", schema["type"] != "object" || schema["required"].is_array(), &schema);
    }
}

/// For a route that does something else without its body.
impl<F: Form> Input for Option<Body<F>> {
    fn of(request: &Request) -> Self {
        (!request.content().is_empty()).then(|| Body::of(request))
    }

    fn describe(operation: &mut Operation<'_>) {
        operation.body("application/json", false, &F::reader().schema());
    }
}

/// Parameters in the query.
pub struct Query<F>(Json, PhantomData<fn() -> F>);

impl<F: Form> Query<F> {
    pub fn read(&self, given: &F::Given) -> Result<F> {
        Ok(F::reader().read(&self.0, given)?)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.get(name).is_some()
    }
}

impl<F: Form> Input for Query<F> {
    fn of(request: &Request) -> Self {
        Self(request.query.clone(), PhantomData)
    }

    fn describe(operation: &mut Operation<'_>) {
        for (name, schema) in F::reader().schema()["properties"].as_object().into_iter().flatten() {
            operation.parameter("query", name, schema);
        }
    }
}

/// A body that is not JSON.
pub struct Upload<F>(pub Bytes, PhantomData<fn() -> F>);

pub trait FileKind: 'static {
    const EXAMPLE: &'static str;
}

impl<F: FileKind> Input for Upload<F> {
    fn of(request: &Request) -> Self {
        Self(request.body.clone(), PhantomData)
    }

    fn describe(operation: &mut Operation<'_>) {
        operation.body("application/octet-stream", true, &json!({ "type": "string", "examples": [F::EXAMPLE] }));
    }
}
