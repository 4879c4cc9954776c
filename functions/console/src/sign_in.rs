//! What the console needs to sign its user in.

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
}

async fn endpoints(app: &App) -> Result<Option<Endpoints>> {
    match app.optional_setting("CONSOLE_CLIENT") {
        Some(_) => app.verifier.discover().await.map(Some),
        None => Ok(None),
    }
}

pub async fn config(tx: &mut Tx, _: &Request) -> Result<Reply> {
    let [client_id, scope, extension] =
        ["CONSOLE_CLIENT", "CONSOLE_SCOPE", "CONSOLE_EXTENSION"].map(|name| tx.app.optional_setting(name));
    Reply::ok(&Config {
        client_id,
        scope: scope.unwrap_or_else(|| "openid".to_owned()),
        issuer: endpoints(&tx.app).await?,
        extension,
    })
}

/// `None` too while the issuer is down; the page then loads, and says so when it asks for its settings.
pub async fn token_origin(app: &App) -> Option<String> {
    let endpoint: http::Uri = endpoints(app).await.ok()??.token_endpoint.parse().ok()?;
    let origin = format!("{}://{}", endpoint.scheme_str()?, endpoint.authority()?);
    origin.bytes().all(|byte| byte.is_ascii_alphanumeric() || b":/.-".contains(&byte)).then_some(origin)
}
