//! `cardledger import`: sends a bank file to a stack, and follows its booking.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use cardledger_domain::bank::columns::Column;
use cardledger_platform::http::Request;
use clap::Args;
use serde_json::Value;

use crate::client::text;
use crate::upload::{Stack, Upload};

/// Each count in the answer, and what the summary calls it. The first three always show.
const COUNTS: [(&str, &str); 9] = [
    ("booked", "booked"),
    ("unmatched", "unmatched, in suspense"),
    ("duplicates", "duplicates, booked before"),
    ("doubtful", "of the unmatched may have been reported before"),
    ("reversed", "taken back"),
    ("scheduled", "waiting for their value date"),
    ("answers", "answers about orders and mandates"),
    ("pending", "pending at the bank"),
    ("ignored", "not customers' payments"),
];

#[derive(Args)]
pub struct Import {
    /// camt.054, camt.053, Autogiro, CSV or an Excel workbook
    file: PathBuf,
    /// Show how each row is read and what would become of it, and book nothing
    #[arg(long)]
    preview: bool,
    #[command(flatten)]
    stack: Stack,
    /// How a sheet writes dates such as 01/02/2027
    #[arg(long, value_parser = ["ymd", "dmy", "mdy"])]
    date_order: Option<String>,
    /// What a sheet has before its decimals, for amounts such as 1.234
    #[arg(long, value_parser = ["comma", "point"])]
    decimal_mark: Option<String>,
    /// Name a sheet's column, as in --column amount=Betrag or --column date=1. It is remembered for that header
    ///
    /// WHAT is date, value-date, booking-date, amount, outgoing, reference, text, payer, currency, account, direction
    /// or status. NAME is the column's name or number, or none.
    #[arg(long, value_name = "WHAT=NAME", value_parser = column)]
    column: Vec<(&'static str, String)>,
    /// What the direction column says for money in, with commas between several words
    #[arg(long, value_name = "WORDS")]
    incoming: Option<String>,
    /// What it says for money out
    #[arg(long, value_name = "WORDS")]
    outgoing: Option<String>,
    /// What the status column says for a booked row
    #[arg(long, value_name = "WORDS")]
    booked: Option<String>,
    /// What it says for a row that is not booked
    #[arg(long, value_name = "WORDS")]
    unbooked: Option<String>,
}

/// `value-date` for the option `valueDateColumn`.
fn column_word(option: &str) -> String {
    option.trim_end_matches("Column").replace("Date", "-date")
}

fn column(given: &str) -> Result<(&'static str, String), String> {
    let options = Column::ALL.map(|(_, option)| option);
    let named = given.split_once('=').and_then(|(what, name)| {
        Some((options.into_iter().find(|option| column_word(option) == what.trim())?, name.to_owned()))
    });
    named.ok_or_else(|| format!("must be WHAT=NAME, where WHAT is one of {}", options.map(column_word).join(", ")))
}

impl Import {
    pub async fn run(self) -> Result<()> {
        let (name, upload) =
            (self.file.display(), Upload::new(&self.stack, &self.file, "ask the bank for shorter periods").await?);
        let send = async |more: &str| {
            let answer = upload.send(&format!("/bank-files?{}{more}", self.query())).await?;
            if answer.status >= 300 {
                bail!("{name}: {}", as_options(answer.problem()));
            }
            Ok(answer.json())
        };
        if self.preview {
            return preview(send).await;
        }
        let import = upload
            .follow(send("").await?)
            .await
            .context("the file is being booked, but its progress cannot be read")?;
        println!("Imported as {}:", text(&import["format"]));
        summarise(|count| import[count].as_u64().unwrap_or_default());
        Ok(())
    }

    fn query(&self) -> String {
        let words = [
            ("dateOrder", &self.date_order),
            ("decimalMark", &self.decimal_mark),
            ("incoming", &self.incoming),
            ("outgoing", &self.outgoing),
            ("unbooked", &self.unbooked),
            ("booked", &self.booked),
        ];
        let words = words.into_iter().filter_map(|(option, word)| Some((option, word.as_ref()?)));
        let options = words.chain(self.column.iter().map(|(option, name)| (*option, name)));
        options.map(|(option, value)| format!("{option}={}", Request::escape(value))).collect::<Vec<_>>().join("&")
    }
}

/// A problem's advice, with the command's options in place of the API's.
fn as_options(problem: String) -> String {
    let words = [
        ("dateOrder", "--date-order"),
        ("decimalMark", "--decimal-mark"),
        ("with incoming or outgoing", "with --incoming or --outgoing"),
        ("with booked or unbooked", "with --booked or --unbooked"),
    ];
    let problem = words.into_iter().fold(problem, |problem, (name, option)| problem.replace(name, option));
    Column::ALL
        .into_iter()
        .fold(problem, |problem, (_, name)| problem.replace(name, &format!("--column {}=…", column_word(name))))
}

fn summarise(count: impl Fn(&str) -> u64) {
    for (_, (name, label)) in COUNTS.iter().enumerate().filter(|(index, (name, _))| *index < 3 || count(name) > 0) {
        println!("{:>7} {label}", count(name));
    }
}

/// The file is sent once for each page of its rows.
async fn preview(send: impl AsyncFn(&str) -> Result<Value>) -> Result<()> {
    let (mut pages, mut shown) = (Vec::new(), 0);
    loop {
        let page: &Value = pages.push_mut(send(&format!("&preview=true&$skip={shown}")).await?);
        if shown == 0 {
            println!("Read as {}.", text(&page["format"]));
            for (what, number) in page["columns"].as_object().into_iter().flatten() {
                let name = &page["header"][usize::try_from(number.as_u64().unwrap_or(1))? - 1];
                println!("  {:<13} column {number}, {}", column_word(what), text(name));
            }
            println!(
                "\n{:>6}  {:<10}  {:>12}  {:<7}  {:<9}  why, or its text",
                "line", "date", "amount", "account", "outcome"
            );
        }
        let rows = page["items"].as_array().context("the preview has no rows")?;
        rows.iter().for_each(print_row);
        shown += rows.len();
        if rows.is_empty() || page["total"] == shown {
            break;
        }
    }
    println!("\nNothing was booked. The import would give:");
    summarise(|count| pages.iter().filter_map(|page| page[count].as_u64()).sum());
    Ok(())
}

fn print_row(row: &Value) {
    let [line, date, amount, account, outcome] =
        ["line", "date", "amount", "accountNo", "outcome"].map(|name| text(&row[name]));
    let earlier = row["earlier"].as_object().map(|one| {
        let what = match text(&one["kind"]).as_str() {
            "in-suspense" => "unmatched payment".to_owned(),
            "other" => "transfer".to_owned(),
            kind => kind.replace('-', " "),
        };
        format!("see the {what} of {}", text(&one["date"]))
    });
    let words = [text(&row["reason"]), earlier.unwrap_or_default(), text(&row["reference"]), text(&row["message"])];
    let words: Vec<_> = words.into_iter().filter(|word| !word.is_empty()).collect();
    println!("{line:>6}  {date:<10}  {amount:>12}  {account:<7}  {outcome:<9}  {}", words.join("; "));
}
