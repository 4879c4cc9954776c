//! What API Gateway does: picks the function for a path, by the template's routes.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use bytes::Bytes;
use cardledger_platform::App;
use cardledger_platform::http::{Api, Reply, segments};
use http::StatusCode;
use serde_json::json;

use crate::functions;
use crate::template::Template;

pub struct Gateway {
    /// Each route's path with its binary, the most specific first.
    routes: Vec<(Vec<String>, String)>,
    functions: BTreeMap<String, (Api, App)>,
}

impl Gateway {
    pub fn new(template: &Template, app_for: impl Fn(&str) -> Result<App>) -> Result<Self> {
        let (mut routes, mut functions) = (Vec::new(), BTreeMap::new());
        for (key, binary) in template.routes()? {
            let api = functions::api(&binary)
                .with_context(|| format!("the template routes to {binary}, which is not an API"))?;
            functions.insert(binary.clone(), (api, app_for(&binary)?));
            routes.push((segments(key.split_once(' ').map_or("{proxy+}", |(_, path)| path)), binary));
        }
        routes.sort_by_key(|(path, _)| std::cmp::Reverse(path.iter().filter(|part| !part.starts_with('{')).count()));
        Ok(Self { routes, functions })
    }

    pub async fn handle(&self, request: http::Request<Bytes>) -> http::Response<Bytes> {
        let path = segments(request.uri().path());
        let binary = self.routes.iter().find(|(route, _)| matches(route, &path)).map(|(_, binary)| binary);
        match binary.and_then(|binary| self.functions.get(binary)) {
            Some((api, app)) => api.handle(app, request, None).await,
            None => Reply::json(StatusCode::NOT_FOUND, &json!({ "message": "Not Found" })).into_response(),
        }
    }
}

fn matches(route: &[String], path: &[String]) -> bool {
    let greedy = route.last().is_some_and(|part| part.ends_with("+}"));
    let long_enough = if greedy { path.len() >= route.len() } else { path.len() == route.len() };
    long_enough && route.iter().zip(path).all(|(part, segment)| part.starts_with('{') || part == segment)
}
