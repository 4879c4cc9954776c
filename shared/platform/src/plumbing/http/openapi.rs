//! The OpenAPI document, from the routes and their handlers' types.

use http::{Method, StatusCode};
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, SchemaGenerator};
use serde_json::{Map, Value, json};

use super::{Api, Route};

/// One route's description, while its handler's inputs and answer add to it.
pub struct Operation<'a> {
    pub method: &'a Method,
    generator: &'a mut SchemaGenerator,
    value: Value,
}

/// Of the routes that take a token. It fails on one whose handler does not say what it answers.
pub fn document(apis: &[Api]) -> Result<Value, String> {
    let settings = SchemaSettings::draft2020_12().for_serialize();
    let mut generator =
        settings.with(|settings| settings.definitions_path = "/components/schemas".into()).into_generator();
    let mut paths = Map::new();
    for api in apis {
        for route in api.routes.iter().filter(|route| !route.roles.is_empty()) {
            let mut operation = Operation::of(route, &mut generator);
            (route.describe)(&mut operation);
            if operation.value["responses"].is_null() {
                return Err(format!("{} {} has no answer in its handler's type", route.method, route.path));
            }
            (api.dialect.describe)(&mut operation);
            paths.entry(route.path).or_insert(json!({}))[route.method.as_str().to_lowercase()] = operation.value;
        }
    }
    let token = json!({ "type": "http", "scheme": "bearer", "bearerFormat": "JWT", "description": "An operation lists the roles that may call it." });
    Ok(json!({
        "openapi": "3.1.0",
        "info": { "title": "cardledger", "version": env!("CARGO_PKG_VERSION"), "license": { "name": "MIT OR Apache-2.0", "identifier": "MIT OR Apache-2.0" } },
        "paths": paths,
        "components": { "schemas": generator.take_definitions(true), "securitySchemes": { "token": token } },
    }))
}

impl<'a> Operation<'a> {
    fn of(route: &'a Route, generator: &'a mut SchemaGenerator) -> Self {
        let security: Value = route.roles.iter().map(|role| json!({ "token": [role] })).collect();
        let value = json!({ "tags": [route.tag], "summary": route.summary, "security": security, "parameters": [] });
        let mut operation = Self { method: &route.method, generator, value };
        for name in route.path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}')) {
            operation.parameter("path", name, &json!({ "type": "string", "minLength": 1 }));
        }
        if [Method::POST, Method::PATCH].contains(&route.method) {
            operation.parameter(
                "header",
                "Idempotency-Key",
                &json!({ "type": "string", "minLength": 1, "maxLength": 255 }),
            );
        }
        operation
    }

    pub fn parameter(&mut self, place: &str, name: &str, schema: &Value) {
        if let Some(parameters) = self.value["parameters"].as_array_mut() {
            parameters.push(json!({ "in": place, "name": name, "required": place == "path", "schema": schema }));
        }
    }

    /// A GET has none, though its handler may also serve a POST.
    pub fn body(&mut self, media_type: &str, is_required: bool, schema: &Value) {
        if self.method != Method::GET {
            self.value["requestBody"] =
                json!({ "required": is_required, "content": { media_type: { "schema": schema } } });
        }
    }

    pub fn answers<T: JsonSchema>(&mut self, status: StatusCode) {
        let schema = self.generator.subschema_for::<T>();
        let known = &mut self.answers_nothing(status)["content"]["application/json"]["schema"];
        *known = if known.is_null() || schema == *known { json!(schema) } else { json!({ "anyOf": [known, schema] }) };
    }

    pub fn answers_file(&mut self, media_type: &str) {
        let schema = json!({ "type": "string", "contentMediaType": media_type });
        self.answers_nothing(StatusCode::OK)["content"][media_type] = json!({ "schema": schema });
    }

    pub fn answers_nothing(&mut self, status: StatusCode) -> &mut Value {
        let response = &mut self.value["responses"][status.as_str()];
        response["description"] = status.canonical_reason().into();
        response
    }

    pub fn fails_with<E: JsonSchema>(&mut self, media_type: &str) {
        let content = json!({ media_type: { "schema": self.generator.subschema_for::<E>() } });
        self.value["responses"]["default"] = json!({ "description": "An error", "content": content });
    }
}
