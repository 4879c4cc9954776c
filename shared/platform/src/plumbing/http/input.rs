//! What a handler can ask for after its `Tx` and its request. There is no other way to a body or a query, so a
//! route's description has all that its handler reads.
//!
//! Nothing is checked until the handler reads it, so it decides whether a 404 comes before a 400.

use std::marker::PhantomData;
use std::sync::Arc;

use bytes::Bytes;
use serde_json::json;

use super::form::{Form, check_object};
use super::json::Content;
use super::members::Members;
use super::{Json, Operation, Request};
use crate::Result;

pub trait Input: Send + 'static {
    fn of(request: &Request) -> Self;

    fn describe(operation: &mut Operation<'_>);
}

/// A JSON body.
pub struct Body<F> {
    content: Content,
    form: PhantomData<fn() -> F>,
}

impl<F: Form> Body<F> {
    pub fn read(&self, given: &F::Given) -> Result<F> {
        self.object()?.read(given)
    }

    /// For a handler that refuses bad JSON before it fetches what the form is given. No body is an empty object, so
    /// the error names the missing fields.
    pub fn object(&self) -> Result<Parsed<F>> {
        let body = if self.content.bytes.is_empty() {
            Parsed(Json::Object(Members::default()).into(), PhantomData)
        } else {
            self.as_sent()?
        };
        Ok(check_object(&body.0).map(|()| body)?)
    }

    /// It must be there, and the form says what it may be.
    pub fn as_sent(&self) -> Result<Parsed<F>> {
        Ok(Parsed(self.content.json()?, PhantomData))
    }
}

/// JSON that is yet to be held to its form.
pub struct Parsed<F>(Arc<Json>, PhantomData<fn() -> F>);

impl<F: Form> Parsed<F> {
    pub fn read(&self, given: &F::Given) -> Result<F> {
        Ok(F::read(&self.0, given)?)
    }
}

impl<F: Form> Input for Body<F> {
    fn of(request: &Request) -> Self {
        Self { content: request.content.clone(), form: PhantomData }
    }

    fn describe(operation: &mut Operation<'_>) {
        let schema = F::reader().schema();
        operation.body("application/json", schema["type"] != "object" || schema["required"].is_array(), &schema);
    }
}

/// For a route that does something else without its body.
impl<F: Form> Input for Option<Body<F>> {
    fn of(request: &Request) -> Self {
        (!request.content.bytes.is_empty()).then(|| Body::of(request))
    }

    fn describe(operation: &mut Operation<'_>) {
        operation.body("application/json", false, &F::reader().schema());
    }
}

/// Parameters in the query.
pub struct Query<F>(Parsed<F>);

impl<F: Form> Query<F> {
    pub fn read(&self, given: &F::Given) -> Result<F> {
        self.0.read(given)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.0.get(name).is_some()
    }
}

impl<F: Form> Input for Query<F> {
    fn of(request: &Request) -> Self {
        Self(Parsed(request.query.clone().into(), PhantomData))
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
