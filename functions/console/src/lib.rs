//! The pages that take no token.

use cardledger_platform::http::{Api, Reply, Request, Route, problem};
use cardledger_platform::{Result, Tx};
use http::Method;

/// A test keeps this the same as what the functions' own descriptions give.
const OPENAPI: &str = include_str!("../assets/openapi.json");

pub fn api() -> Api {
    Api { routes: vec![Route::new(Method::GET, "/openapi.json", &[], openapi)], dialect: problem::dialect }
}

async fn openapi(_: &mut Tx, _: &Request) -> Result<Reply> {
    Ok(Reply::bytes("application/json", OPENAPI))
}
