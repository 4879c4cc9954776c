//! The operator's commands as the program runs them.

use std::process::ExitCode;

use cardledger_platform::{App, Result};
use clap::Subcommand;

use super::{Target, explained};

#[derive(Subcommand)]
pub enum Command {
    /// Replay every journal against its balances; exits with 1 on a difference
    Verify(Target),
    /// List the work that keeps failing
    Failed(Target),
    /// Have the failing work tried again now
    Retry(Target),
    /// Add an encryption key, and seal new values under it
    RotateKeys(Target),
    /// Seal every stored value under the current key
    Reseal(Target),
}

impl Command {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let outcome = match self {
            Self::Verify(target) => verify(&target.open().await?.app).await,
            Self::Failed(target) => failed(&target.open().await?.app).await,
            Self::Retry(target) => super::retry(&target.open().await?.app).await.map(|count| done(&format!("Failed jobs that will be tried again within a minute: {count}"))),
            Self::RotateKeys(target) => super::rotate(&target.open_with_keys().await?.app).await.map(|id| {
                done(&format!("Key {id} is current. Running functions take it up within five minutes; after that, `cardledger reseal` moves the old values to it."))
            }),
            Self::Reseal(target) => super::reseal(&target.open_with_keys().await?.app).await.map(|(moved, left)| {
                done(&format!("Items sealed anew: {moved}. Left because they were being written, for another run: {left}."))
            }),
        };
        outcome.map_err(explained)
    }
}

fn done(message: &str) -> ExitCode {
    println!("{message}");
    ExitCode::SUCCESS
}

async fn verify(app: &App) -> Result<ExitCode> {
    let verdict = super::verify(app).await?;
    verdict.differences.iter().for_each(|difference| println!("{difference}"));
    println!("Balances checked: {}. Differences: {}.", verdict.checked, verdict.differences.len());
    Ok(if verdict.differences.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

async fn failed(app: &App) -> Result<ExitCode> {
    let failed = super::failed(app).await?;
    for one in &failed {
        println!(
            "{}\n  failures: {}, next try at {}\n  {}",
            one.job.message()?,
            one.failures,
            one.next_try.to_rfc3339(),
            one.cause
        );
    }
    Ok(done(&format!("Failing jobs: {}", failed.len())))
}
