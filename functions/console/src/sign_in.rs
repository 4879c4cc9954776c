//! What the console and the customer's page need to sign their user in.

use cardledger_domain::values::language::Language;
use cardledger_platform::http::{Reply, Request};
use cardledger_platform::{App, Result, Tx};
use serde::{Deserialize, Serialize};

/// From the issuer's discovery document.
#[derive(Deserialize, Serialize)]
#[serde(rename_all(serialize = "camelCase"))]
struct Endpoints {
    authorization_endpoint: String,
    token_endpoint: String,
    end_session_endpoint: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Config {
    client_id: Option<String>,
    scope: String,
    issuer: Option<Endpoints>,
    /// A script on this site that adds pages and its own way to sign in. Only the local stack has one.
    extension: Option<String>,
    languages: Vec<Language>,
}

async fn endpoints(app: &App) -> Result<Option<Endpoints>> {
    match app.optional_setting("CONSOLE_CLIENT") {
        Some(_) => app.verifier.discover().await.map(Some),
        None => Ok(None),
    }
}

pub async fn for_console(tx: &mut Tx, _: &Request) -> Result<Reply> {
    config(tx, ["CONSOLE_CLIENT", "CONSOLE_SCOPE", "CONSOLE_EXTENSION"]).await
}

pub async fn for_customers(tx: &mut Tx, _: &Request) -> Result<Reply> {
    config(tx, ["CONSOLE_CLIENT", "CUSTOMER_SCOPE", "CUSTOMER_EXTENSION"]).await
}

async fn config(tx: &Tx, settings: [&str; 3]) -> Result<Reply> {
    let [client_id, scope, extension] = settings.map(|name| tx.app.optional_setting(name));
    Reply::ok(&Config {
        client_id,
        scope: scope.unwrap_or_else(|| "openid".to_owned()),
        issuer: endpoints(&tx.app).await?,
        extension,
        languages: Language::ALL.iter().map(|(_, language)| *language).collect(),
    })
}

/// `None` too while the issuer is down; the page then loads, and says so when it asks for its settings.
pub async fn token_origin(app: &App) -> Option<String> {
    let endpoint: http::Uri = endpoints(app).await.ok()??.token_endpoint.parse().ok()?;
    let origin = format!("{}://{}", endpoint.scheme_str()?, endpoint.authority()?);
    origin.bytes().all(|byte| byte.is_ascii_alphanumeric() || b":/.-".contains(&byte)).then_some(origin)
}
