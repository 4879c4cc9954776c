//! Describing routes for the OpenAPI document. A response's schema is derived from the type that
//! the handler sends. No deployed binary calls any of this, so none of it is linked into one.

pub mod shape;

use std::collections::BTreeMap;

use http::Method;
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, SchemaGenerator};
use serde_json::{Map, Value, json};

use self::shape::{Members, integer, text};
use super::Route;

pub struct Spec {
    generator: SchemaGenerator,
    operations: BTreeMap<(String, String), Value>,
    /// What the operations that come next have in common.
    common: Value,
}

pub struct Operation<'a> {
    generator: &'a mut SchemaGenerator,
    value: &'a mut Value,
}

impl Default for Spec {
    fn default() -> Self {
        let settings = SchemaSettings::draft2020_12()
            .for_serialize()
            .with(|settings| settings.definitions_path = "/components/schemas".into());
        Self { generator: settings.into_generator(), operations: BTreeMap::new(), common: Value::Null }
    }
}

impl Spec {
    /// Starts a group of routes, whose errors are `E`s of that media type.
    pub fn group<E: JsonSchema>(&mut self, tag: &str, media_type: &str) {
        let error = json!({ "description": "An error", "content": { media_type: { "schema": self.generator.subschema_for::<E>() } } });
        self.common = json!({ "tags": [tag], "parameters": [], "responses": { "default": error } });
    }

    pub fn route(&mut self, method: &Method, path: &str, summary: &str) -> Operation<'_> {
        let value =
            self.operations.entry((path.to_owned(), method.as_str().to_lowercase())).or_insert(self.common.clone());
        value["summary"] = summary.into();
        let mut operation = Operation { generator: &mut self.generator, value };
        for name in path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}')) {
            operation = operation.parameter("path", name, &json!({ "type": "string", "minLength": 1 }));
        }
        if [Method::POST, Method::PATCH].contains(method) {
            operation.parameter("header", "Idempotency-Key", &text(255))
        } else {
            operation
        }
    }

    /// The document; or a route that is served and not described, or the other way round.
    pub fn document(mut self, routes: &[Route]) -> Result<Value, String> {
        let mut paths = Map::new();
        for route in routes.iter().filter(|route| !route.roles.is_empty()) {
            let method = route.method.as_str().to_lowercase();
            let mut operation = self
                .operations
                .remove(&(route.path.to_owned(), method.clone()))
                .ok_or(format!("{method} {} is not described", route.path))?;
            operation["security"] = route.roles.iter().map(|role| json!({ "token": [role] })).collect();
            paths.entry(route.path).or_insert(json!({}))[&method] = operation;
        }
        if let Some((path, method)) = self.operations.keys().next() {
            return Err(format!("{method} {path} is described and not served"));
        }
        let token = json!({ "type": "http", "scheme": "bearer", "bearerFormat": "JWT", "description": "An operation lists the roles that may call it." });
        Ok(json!({
            "openapi": "3.1.0",
            "info": { "title": "cardledger", "version": env!("CARGO_PKG_VERSION"), "license": { "name": "MIT OR Apache-2.0", "identifier": "MIT OR Apache-2.0" } },
            "paths": paths,
            "components": { "schemas": self.generator.take_definitions(true), "securitySchemes": { "token": token } },
        }))
    }
}

impl Operation<'_> {
    pub fn parameter(self, place: &str, name: &str, schema: &Value) -> Self {
        if let Some(parameters) = self.value["parameters"].as_array_mut() {
            parameters.push(json!({ "in": place, "name": name, "required": place == "path", "schema": schema }));
        }
        self
    }

    pub fn query(self, parameters: Members<'_>) -> Self {
        parameters.iter().fold(self, |operation, (name, schema)| operation.parameter("query", name, schema))
    }

    /// The paging of the credit-account API.
    pub fn paged(self) -> Self {
        self.query(&[("$top", integer(1, 500)), ("$skip", integer(0, 1_000_000_000)), ("cursor", text(1400))])
    }

    pub fn body(self, members: Members<'_>) -> Self {
        self.body_of("application/json", &shape::object(members))
    }

    pub fn body_of(self, media_type: &str, schema: &Value) -> Self {
        let required = schema["type"] != "object" || schema["required"].is_array();
        self.value["requestBody"] = json!({ "required": required, "content": { media_type: { "schema": schema } } });
        self
    }

    /// For a route that does something else without its body.
    pub fn or_no_body(self) -> Self {
        self.value["requestBody"]["required"] = false.into();
        self
    }

    pub fn answers<T: JsonSchema>(self, status: u16) -> Self {
        let schema = self.generator.subschema_for::<T>().to_value();
        self.content(status, "application/json", &schema)
    }

    pub fn answers_file(self, media_type: &str) -> Self {
        self.content(200, media_type, &json!({ "type": "string", "contentMediaType": media_type }))
    }

    pub fn answers_nothing(self, status: u16) -> Self {
        self.value["responses"][status.to_string()]["description"] =
            http::StatusCode::from_u16(status).ok().and_then(|status| status.canonical_reason()).into();
        self
    }

    fn content(self, status: u16, media_type: &str, schema: &Value) -> Self {
        self.value["responses"][status.to_string()]["content"][media_type] = json!({ "schema": schema });
        self.answers_nothing(status)
    }
}
