//! `cardledger import-accounts`: sends a file of accounts to a stack, and follows their opening.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;
use serde_json::Value;

use crate::client::{Answer, text};
use crate::upload::{Stack, Upload};

const SUMS: [(&str, &str); 6] = [
    ("creditLimit", "credit limits"),
    ("principal", "principal"),
    ("interest", "interest"),
    ("fees", "fees"),
    ("surplus", "surplus"),
    ("debt", "debt in all"),
];

#[derive(Args)]
pub struct ImportAccounts {
    /// CSV or an Excel workbook, with the columns customerNo, accountProfileType and creditLimit at least
    file: PathBuf,
    /// Check the file and show its totals, and open nothing
    #[arg(long)]
    preview: bool,
    #[command(flatten)]
    stack: Stack,
    /// What the file has before its decimals, for amounts such as 1.234
    #[arg(long, value_parser = ["comma", "point"])]
    decimal_mark: Option<String>,
}

impl ImportAccounts {
    pub async fn run(self) -> Result<()> {
        let (name, upload) = (self.file.display(), Upload::new(&self.stack, &self.file, "send it in parts").await?);
        let mark = self.decimal_mark.map(|mark| format!("&decimalMark={mark}")).unwrap_or_default();
        let answer = upload.send(&format!("/account-imports?preview={}{mark}", self.preview)).await?;
        if answer.status >= 300 {
            bail!("{name}: {}", refusal(&answer).replace("decimalMark", "--decimal-mark"));
        }
        if self.preview {
            println!("Every row is sound. Nothing was opened. The import would give:");
            summarise(&answer.json());
            return Ok(());
        }
        let import = upload
            .follow(answer.json())
            .await
            .context("the accounts are being opened, but the progress cannot be read")?;
        summarise(&import);
        match import["reason"].as_str() {
            Some(reason) => bail!("{name}: the import has stopped. {reason}"),
            None => Ok(()),
        }
    }
}

/// With a line for each bad row.
fn refusal(answer: &Answer) -> String {
    let problem = answer.json();
    let rows = problem["Problems"].as_array().into_iter().flatten().filter_map(Value::as_object).flatten();
    let rows =
        rows.filter(|(place, _)| place.contains("line")).map(|(place, cause)| format!("\n  {place}: {}", text(cause)));
    answer.problem() + &rows.collect::<String>()
}

fn summarise(import: &Value) {
    println!("{:>16} opened", text(&import["opened"]));
    println!("{:>16} skipped, imported before", text(&import["skipped"]));
    if import["knownCustomers"].as_u64() > Some(0) {
        println!(
            "{:>16} for customers that the ledger has, whose details the file replaces",
            text(&import["knownCustomers"])
        );
    }
    let columns = [("openedTotals", "opened"), ("totals", "in the file")];
    let columns = Vec::from_iter(columns.into_iter().filter(|(sums, _)| import[sums].is_object()));
    println!("\n{}", columns.iter().map(|(_, title)| format!("{title:>16} ")).collect::<String>().trim_end());
    for (sum, label) in SUMS {
        println!(
            "{}{label}",
            columns.iter().map(|(sums, _)| format!("{:>16} ", text(&import[sums][sum]))).collect::<String>()
        );
    }
    let ignored = Vec::from_iter(import["ignoredColumns"].as_array().into_iter().flatten().map(text));
    if !ignored.is_empty() {
        println!("\nColumns that are not read: {}", ignored.join(", "));
    }
}
