use std::fs::File;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use cardledger::import::Import;
use cardledger::import_accounts::ImportAccounts;
use cardledger::{Options, Stack, demo, operator};
use cardledger_platform::logging;
use chrono::{DateTime, Utc};
use clap::{Args, Parser, Subcommand};

/// A card and credit-account back end. With no command it starts the local stack, and on a new
/// data folder first plays three months of an account.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    place: Place,
}

#[derive(Subcommand)]
enum Command {
    /// Start the local stack
    Serve {
        #[command(flatten)]
        place: Place,
        /// Stop time at this instant, such as 2026-11-01T08:00:00Z, until POST /sandbox/clock moves it
        #[arg(long, value_name = "INSTANT", value_parser = cardledger::parse_instant)]
        clock: Option<DateTime<Utc>>,
    },
    /// Send a file from the bank to a running stack, and follow its booking
    Import(Import),
    /// Send a file of accounts from another system to a running stack, and follow their opening
    ImportAccounts(ImportAccounts),
    #[command(flatten)]
    Operator(operator::Command),
}

#[derive(Args)]
struct Place {
    /// The port on 127.0.0.1; 0 picks a free one
    #[arg(long, default_value_t = 8080)]
    port: u16,
    /// The folder that holds the data
    #[arg(long, value_name = "DIR", default_value = ".cardledger")]
    data: PathBuf,
}

#[tokio::main]
async fn main() -> ExitCode {
    let cli = Cli::parse();
    let outcome = match cli.command {
        None => welcome(cli.place).await,
        Some(Command::Serve { place, clock }) => serve(place, clock).await,
        Some(Command::Operator(command)) => command.run().await,
        Some(Command::Import(import)) => import.run().await.map(|()| ExitCode::SUCCESS),
        Some(Command::ImportAccounts(import)) => import.run().await.map(|()| ExitCode::SUCCESS),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("cardledger: {error:#}");
        ExitCode::FAILURE
    })
}

async fn serve(place: Place, clock: Option<DateTime<Utc>>) -> Result<ExitCode> {
    logging::init(std::io::stderr);
    let stack = Stack::start(Options { port: place.port, stop_clock_at: clock, ..Options::new(&place.data) }).await?;
    println!("cardledger is serving {} with its data in {}", stack.url, place.data.display());
    if stack.clock_is_stopped() {
        println!("The clock stands at {}. POST /sandbox/clock moves it.", stack.app.now().to_rfc3339());
    }
    until_interrupted().await
}

/// The log goes to a file here, to leave the screen to the story.
async fn welcome(place: Place) -> Result<ExitCode> {
    let stack =
        Stack::start(Options { port: place.port, new_clock_lag: demo::LENGTH, ..Options::new(&place.data) }).await?;
    let log = place.data.join("log.jsonl");
    logging::init(File::options().create(true).append(true).open(&log)?);
    if stack.is_new {
        demo::play(&stack.url).await?;
    }
    demo::invite(&stack.url).await?;
    println!("The log is in {}. Ctrl-C stops the stack.", log.display());
    until_interrupted().await
}

/// Everything is on disk before it is acknowledged, so there is nothing to wind down.
async fn until_interrupted() -> Result<ExitCode> {
    tokio::signal::ctrl_c().await?;
    Ok(ExitCode::SUCCESS)
}
