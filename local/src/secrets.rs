//! As much of Secrets Manager as the functions use, over files in the data folder. A secret has
//! the name of its resource in the template.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use cardledger_platform::http::Reply;
use cardledger_platform::keyring;
use http::StatusCode;
use secrecy::ExposeSecret;
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::task::JoinSet;

use crate::data::Folder;
use crate::emulators::DATABASE_FILE;
use crate::server;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Call {
    secret_id: String,
    secret_string: Option<String>,
}

fn file(secret: &str) -> String {
    format!("{}.secret", secret.to_ascii_lowercase())
}

/// The secret that the simulated bank and its client share.
pub fn merchant_secret(folder: &Folder) -> Result<String> {
    folder.read_or_create(&file("PosSecret"), || Ok(BASE64_STANDARD.encode(rand::random::<[u8; 24]>())))
}

/// Returns the endpoint. It must start before the database is first created.
pub async fn start(folder: Arc<Folder>, tasks: &mut JoinSet<()>) -> Result<String> {
    folder.read_or_create(&file("Keys"), || {
        if folder.path(DATABASE_FILE).exists() {
            bail!(
                "{} is missing, and the data beside it cannot be read without it",
                folder.path(&file("Keys")).display()
            );
        }
        Ok(keyring::rotated(None)?.1.expose_secret().to_owned())
    })?;
    let (listener, url) = server::listen(0).await?;
    tasks.spawn(server::serve(listener, move |request| {
        let reply = match answer(&folder, &request) {
            Ok(answer) => Reply::json(StatusCode::OK, &answer),
            Err(error) => Reply::json(
                StatusCode::BAD_REQUEST,
                &json!({ "__type": "ResourceNotFoundException", "message": error.to_string() }),
            ),
        };
        std::future::ready(Some(reply.into_response()))
    }));
    Ok(url)
}

fn answer(folder: &Folder, request: &http::Request<Bytes>) -> Result<Value> {
    let Call { secret_id, secret_string } =
        serde_json::from_slice(request.body()).ok().context("not a call about a secret")?;
    let plain = secret_id.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let kept = if plain { folder.read(&file(&secret_id))? } else { None }.context("no such secret")?;
    match (request.headers().get("x-amz-target").map(|target| target.as_bytes()), secret_string) {
        (Some(b"secretsmanager.GetSecretValue"), _) => Ok(json!({ "Name": secret_id, "SecretString": kept })),
        (Some(b"secretsmanager.PutSecretValue"), Some(secret)) => {
            folder.write(&file(&secret_id), &secret).map(|()| json!({ "Name": secret_id }))
        }
        _ => bail!("not an operation that the local stack has"),
    }
}
