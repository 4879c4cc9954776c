//! `cardledger import`: sends a bank file to a stack, and follows its booking.

use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use cardledger_bank_formats::LARGEST_FILE;
use clap::Args;
use http::Method;
use serde_json::Value;

use crate::client::{Client, text};

const PAUSE: Duration = Duration::from_millis(300);

/// Each count in the answer, and what the summary calls it. The first three always show.
const COUNTS: [(&str, &str); 8] = [
    ("booked", "booked"),
    ("unmatched", "unmatched, in suspense"),
    ("duplicates", "duplicates, booked before"),
    ("reversed", "taken back"),
    ("scheduled", "waiting for their value date"),
    ("answers", "answers about orders and mandates"),
    ("pending", "pending at the bank"),
    ("ignored", "not customers' payments"),
];

#[derive(Args)]
pub struct Import {
    /// camt.054, camt.053, Autogiro or CSV
    file: PathBuf,
    /// The stack's address
    #[arg(long, env = "CARDLEDGER_URL")]
    url: String,
    /// An operator's token
    #[arg(long, env = "CARDLEDGER_TOKEN", hide_env_values = true)]
    token: String,
    /// How a CSV writes dates such as 01/02/2027
    #[arg(long, value_parser = ["ymd", "dmy", "mdy"])]
    date_order: Option<String>,
    /// What a CSV has before its decimals, for amounts such as 1.234
    #[arg(long, value_parser = ["comma", "point"])]
    decimal_mark: Option<String>,
}

impl Import {
    pub async fn run(self) -> Result<()> {
        let (name, client) = (self.file.display(), Client::new(&self.url)?.with_token(self.token.trim()));
        let file = std::fs::read(&self.file).with_context(|| format!("cannot read {name}"))?;
        if file.len() > LARGEST_FILE {
            bail!("{name} is larger than {} MiB; ask the bank for shorter periods", LARGEST_FILE >> 20);
        }
        let ledger = text(&client.get("/ledger/me/v1").await?["ledger"]);
        let hints = format!(
            "dateOrder={}&decimalMark={}",
            self.date_order.unwrap_or_default(),
            self.decimal_mark.unwrap_or_default()
        );
        let path = format!("/ledger/credit-account/v1/{ledger}/bank-files?{hints}");
        // As text, the gateway would mangle a file that is not UTF-8.
        let answer =
            client.with_header("content-type", "application/octet-stream").send(Method::POST, &path, file).await?;
        if answer.status != 202 {
            bail!(
                "{name}: {}",
                answer.problem().replace("dateOrder", "--date-order").replace("decimalMark", "--decimal-mark")
            );
        }

        let import = follow(&client, answer.json())
            .await
            .context("the file is being booked, but its progress cannot be read")?;
        println!("Imported as {}:", text(&import["format"]));
        for (_, (count, label)) in
            COUNTS.iter().enumerate().filter(|(index, (count, _))| *index < 3 || import[count] != 0)
        {
            println!("{:>7} {label}", text(&import[count]));
        }
        Ok(())
    }
}

/// Progress goes to standard error: over one line on a terminal, and otherwise a line for each change.
async fn follow(client: &Client, mut import: Value) -> Result<Value> {
    let (mut progress, mut shown) = (std::io::stderr(), String::new());
    let ending = if progress.is_terminal() { "\r" } else { "\n" };
    loop {
        let line = format!("{} of {} done", import["processed"], import["total"]);
        if line != shown {
            write!(progress, "{line}{ending}")?;
            shown = line;
        }
        if import["status"] == "done" {
            write!(progress, "{}", if ending == "\r" { "\n" } else { "" })?;
            return Ok(import);
        }
        tokio::time::sleep(PAUSE).await;
        import = client.get(&text(&import["@id"])).await?;
    }
}
