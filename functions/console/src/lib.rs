//! The pages that take no token: the console, the customer's page, the API reference and the OpenAPI document.
//!
//! The first two are static files. They call the public API with their user's own token, so this function
//! has no access to any data.

mod sign_in;

use cardledger_domain::values::language::Language;
use cardledger_platform::credit_api::problem;
use cardledger_platform::http::{Api, Reply, Request, Route};
use cardledger_platform::{Error, Result, Tx};
use http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, REFERRER_POLICY};

/// A test keeps this the same as what the functions' own descriptions give.
const OPENAPI: &str = include_str!("../assets/openapi.json");

/// No inline script or style, no HTML made from strings, and nothing from another site.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none'; \
                      frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'; connect-src 'self'";

macro_rules! assets {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../assets/", $name)))),*] };
}

#[rustfmt::skip]
const ASSETS: &[(&str, &str)] = assets![
    "console.css", "icon.svg", "main.js", "api.js", "auth.js", "dom.js", "money.js", "dialog.js", "listing.js", "chart.js", "reference.js",
    "accounts.js", "account.js", "actions.js", "servicing.js", "bank.js", "bank-import.js", "bank-rows.js", "suspense.js", "books.js", "system.js",
    "overview.js", "settings.js", "profiles.js", "terms.js", "timeline.js", "disputes.js", "customer.js", "effect.js", "terminal.js",
    "campaigns.js", "plans.js", "post.js", "uploads.js", "settlements.js", "accountant.js", "account-import.js", "privacy.js",
    "my/my.css", "my/main.js", "my/words.js", "my/parts.js", "my/home.js", "my/to-pay.js", "my/card-payment.js", "my/history.js", "my/purchase.js",
    "my/bills.js", "my/manage.js", "my/debit.js", "my/wallet.js",
];

pub fn api() -> Api {
    let routes = vec![
        Route::get("/console", &[], console, "The console"),
        Route::get("/console/config", &[], sign_in::for_console, "How the console signs its user in"),
        Route::get("/console/assets/{name}", &[], asset, "A script, a style or an image"),
        Route::get("/console/assets/my/{part}", &[], customers_asset, "One of the customer's page"),
        Route::get("/my", &[], customers_page, "The customer's page"),
        Route::get("/my/config", &[], sign_in::for_customers, "How that page signs its user in"),
        Route::get("/my/words/{language}", &[], words, "A language's lines"),
        Route::get("/docs", &[], reference, "The API reference"),
        Route::get("/openapi.json", &[], openapi, "The OpenAPI document"),
    ];
    Api { routes, dialect: problem::DIALECT }
}

async fn console(tx: &mut Tx, _: &Request) -> Result<Reply> {
    Ok(with_sign_in(tx, include_str!("../assets/console.html")).await)
}

async fn customers_page(tx: &mut Tx, _: &Request) -> Result<Reply> {
    Ok(with_sign_in(tx, include_str!("../assets/my/my.html")).await)
}

/// The one call that such a page makes to another site trades a sign-in code for a token.
async fn with_sign_in(tx: &Tx, html: &'static str) -> Reply {
    let issuer = sign_in::token_origin(&tx.app).await.map(|origin| format!(" {origin}"));
    page(html, &format!("{POLICY}{}", issuer.unwrap_or_default()))
}

async fn reference(_: &mut Tx, _: &Request) -> Result<Reply> {
    Ok(page(include_str!("../assets/reference.html"), POLICY))
}

fn page(html: &'static str, policy: &str) -> Reply {
    Reply::bytes("text/html; charset=utf-8", html)
        .header(CONTENT_SECURITY_POLICY, policy)
        .header(REFERRER_POLICY, "no-referrer")
}

async fn asset(_: &mut Tx, request: &Request) -> Result<Reply> {
    file(request.param("name"))
}

async fn customers_asset(_: &mut Tx, request: &Request) -> Result<Reply> {
    file(&format!("my/{}", request.param("part")))
}

async fn words(_: &mut Tx, request: &Request) -> Result<Reply> {
    let known = Language::ALL.iter().find(|(code, _)| *code == request.param("language"));
    let lines = cardledger_languages::file(known.ok_or(Error::NotFound("Language"))?.1);
    Ok(Reply::bytes("text/plain; charset=utf-8", lines).header(CACHE_CONTROL, "max-age=300"))
}

fn file(name: &str) -> Result<Reply> {
    let (_, content) = ASSETS.iter().find(|(known, _)| *known == name).ok_or(Error::NotFound("Resource"))?;
    let media_type = match name.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Ok(Reply::bytes(media_type, *content).header(CACHE_CONTROL, "max-age=300"))
}

async fn openapi(_: &mut Tx, _: &Request) -> Result<Reply> {
    Ok(Reply::bytes("application/json", OPENAPI))
}
