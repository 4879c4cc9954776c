//! What the commands that send a file to a stack have in common.

use std::io::{IsTerminal, Write};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use bytes::Bytes;
use cardledger_bank_formats::LARGEST_FILE;
use clap::Args;
use http::Method;
use serde_json::Value;

use crate::client::{Answer, Client, text};

const PAUSE: Duration = Duration::from_millis(300);
const BAR_WIDTH: u64 = 30;

#[derive(Args)]
pub struct Stack {
    /// The stack's address
    #[arg(long, env = "CARDLEDGER_URL")]
    url: String,
    /// An operator's token
    #[arg(long, env = "CARDLEDGER_TOKEN", hide_env_values = true)]
    token: String,
}

/// A file, and the ledger that it is for.
pub struct Upload {
    client: Client,
    base: String,
    file: Bytes,
}

impl Upload {
    /// `advice` is for a file that is too large.
    pub async fn new(stack: &Stack, path: &Path, advice: &str) -> Result<Self> {
        let (name, client) = (path.display(), Client::new(&stack.url)?.with_token(stack.token.trim()));
        let file = Bytes::from(std::fs::read(path).with_context(|| format!("cannot read {name}"))?);
        if file.len() > LARGEST_FILE {
            bail!("{name} is larger than {} MiB; {advice}", LARGEST_FILE >> 20);
        }
        let base = format!("/ledger/credit-account/v1/{}", text(&client.get("/ledger/me/v1").await?["ledger"]));
        Ok(Self { client, base, file })
    }

    /// `rest` is what follows the ledger in the path.
    pub async fn send(&self, rest: &str) -> Result<Answer> {
        // As text, the gateway would mangle a file that is not UTF-8.
        let uploader = self.client.with_header("content-type", "application/octet-stream");
        uploader.send(Method::POST, &format!("{}{rest}", self.base), self.file.clone()).await
    }

    /// Progress goes to standard error: as a bar on a terminal, and otherwise a line for each change.
    pub async fn follow(&self, mut import: Value) -> Result<Value> {
        let (mut progress, mut shown) = (std::io::stderr(), None);
        loop {
            let [done, total] = ["processed", "total"].map(|count| import[count].as_u64().unwrap_or_default());
            match shown.replace(done) {
                Some(before) if before == done => {}
                _ if progress.is_terminal() => write!(progress, "\r{} {done} of {total} done", bar(done, total))?,
                _ => writeln!(progress, "{done} of {total} done")?,
            }
            if import["status"] != "processing" {
                write!(progress, "{}", if progress.is_terminal() { "\n" } else { "" })?;
                return Ok(import);
            }
            tokio::time::sleep(PAUSE).await;
            import = self.client.get(&text(&import["@id"])).await?;
        }
    }
}

fn bar(done: u64, total: u64) -> String {
    let filled = (done * BAR_WIDTH).checked_div(total).unwrap_or(BAR_WIDTH);
    (0..BAR_WIDTH).map(|place| if place < filled { '█' } else { '░' }).collect()
}
