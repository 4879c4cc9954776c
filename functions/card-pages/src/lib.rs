//! The way to the bank's page and back, and the bank's notifications. None of it takes a token: a link has a secret of
//! its own, and a notification the bank's signature.

mod browser;
mod notifications;

use cardledger_domain::values::ledger::LedgerId;
use cardledger_platform::credit_api::problem;
use cardledger_platform::http::{Api, Request, Route};
use cardledger_platform::{Error, Result};

pub fn api() -> Api {
    let routes = vec![
        Route::post("/pay/{ledgerId}/notifications", &[], notifications::take, "The bank's word").taking(16 << 10),
        Route::get("/pay/{ledgerId}/{order}/{secret}", &[], browser::go, "To the bank's page, once"),
        Route::get("/pay/{ledgerId}/{order}/{secret}/back", &[], browser::come_back, "Back from the bank's page"),
        Route::get("/pay/go.js", &[], browser::script, "What sends the form"),
    ];
    Api { routes, dialect: problem::DIALECT }
}

/// With no token, only the path can say.
fn ledger_in_path(request: &Request) -> Result<LedgerId> {
    LedgerId::parse(request.param("ledgerId")).map_err(|_| Error::NotFound("Resource"))
}
