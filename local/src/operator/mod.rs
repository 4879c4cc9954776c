//! The operator's commands. They work on a stack's table and keys directly, local or deployed.

mod census;
mod commands;
mod guards;
mod keys;
mod verify;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use aws_smithy_runtime_api::client::http::SharedHttpConnector;
use cardledger_platform::store::Table;
use cardledger_platform::store::item::Item;
use cardledger_platform::work::{self, FAILURES, Failed};
use cardledger_platform::{App, Error, net};
use chrono::Utc;
use clap::Args;
use tokio::task::JoinSet;

pub use self::commands::Command;
pub use self::keys::{reseal, rotate};
pub use self::verify::{Verdict, verify};
use crate::data::{Folder, InUse};
use crate::emulators::DATABASE_FILE;
use crate::stack::{self, ENVIRONMENT_FILE};
use crate::template::Template;

/// Which stack a command is about.
#[derive(Args)]
pub struct Target {
    /// A local data folder, running or not
    #[arg(long, value_name = "DIR", default_value = ".cardledger")]
    data: PathBuf,
    /// A deployed stack's MainTable output. Credentials and region come from AWS's environment variables
    #[arg(long, value_name = "NAME", conflicts_with = "data")]
    table: Option<String>,
    /// A deployed stack's Keys output, for the commands about keys
    #[arg(long, value_name = "ARN", requires = "table")]
    keys: Option<String>,
}

/// A way to a stack's data, with the servers that had to be started for it.
pub struct Opened {
    pub app: App,
    _servers: JoinSet<()>,
}

impl Target {
    async fn open_with_keys(self) -> Result<Opened> {
        if self.table.is_some() && self.keys.is_none() {
            bail!("name the stack's keys with --keys");
        }
        self.open().await
    }

    pub async fn open(self) -> Result<Opened> {
        let (net, mut servers) = (net::Client::new()?, JoinSet::new());
        let (variables, now) = match self.table {
            Some(table) => (deployed(table, self.keys), None),
            None => (local(&self.data, &net, &mut servers).await?, Some(crate::clock::read(&self.data)?)),
        };
        let app = App::new(
            stack::lookup(&variables),
            net.clone(),
            SharedHttpConnector::new(net),
            Arc::new(move || now.unwrap_or_else(Utc::now)),
        );
        Ok(Opened { app: app.map_err(explained)?, _servers: servers })
    }
}

fn deployed(table: String, keys: Option<String>) -> BTreeMap<String, String> {
    let mut variables: BTreeMap<String, String> =
        std::env::vars().filter(|(name, _)| name.starts_with("AWS_")).collect();
    variables.extend(
        variables
            .get("AWS_DEFAULT_REGION")
            .cloned()
            .filter(|_| !variables.contains_key("AWS_REGION"))
            .map(|region| ("AWS_REGION".to_owned(), region)),
    );
    variables.insert("MAIN_TABLE".to_owned(), table);
    variables.extend(keys.map(|keys| ("KEYS_SECRET".to_owned(), keys)));
    variables
}

async fn local(path: &Path, net: &net::Client, servers: &mut JoinSet<()>) -> Result<BTreeMap<String, String>> {
    if !path.join(DATABASE_FILE).exists() {
        bail!(
            "{} is not a cardledger data folder; name one with --data, or a deployed stack with --table",
            path.display()
        );
    }
    match Folder::lock(path) {
        Ok(folder) => Ok(stack::start_services(&Arc::new(folder), &Template::load()?, net, servers).await?.0),
        Err(error) if error.is::<InUse>() => {
            let file = std::fs::read_to_string(path.join(ENVIRONMENT_FILE))
                .context("the stack on this folder is still starting")?;
            serde_json::from_str::<BTreeMap<String, _>>(&file)?
                .remove("Parameters")
                .context("the stack's environment file is damaged")
        }
        Err(error) => Err(error),
    }
}

/// An operator may see the cause that an API's caller may not.
fn explained(error: Error) -> anyhow::Error {
    anyhow::anyhow!(error.cause())
}

/// Reads the whole table a page at a time.
struct Scan<'a> {
    app: &'a App,
    filter: Option<String>,
    start: Option<Item>,
    ended: bool,
}

impl<'a> Scan<'a> {
    fn new(app: &'a App, filter: Option<String>) -> Self {
        Self { app, filter, start: None, ended: false }
    }

    async fn next(&mut self) -> Result<Option<Vec<Item>>, Error> {
        if self.ended {
            return Ok(None);
        }
        let scan = self.app.aws.dynamodb().scan().table_name(Table::Main.name(self.app)?).consistent_read(true);
        let page =
            scan.set_filter_expression(self.filter.clone()).set_exclusive_start_key(self.start.take()).send().await;
        let page = page.map_err(|error| Error::unavailable("reading the table", error))?;
        (self.ended, self.start) = (page.last_evaluated_key.is_none(), page.last_evaluated_key);
        Ok(Some(page.items.unwrap_or_default()))
    }
}

/// The failing jobs of every ledger.
pub async fn failed(app: &App) -> Result<Vec<Failed>, Error> {
    let (mut scan, mut failed) = (Scan::new(app, Some(format!("attribute_exists({FAILURES})"))), Vec::new());
    while let Some(items) = scan.next().await? {
        failed.extend(items.iter().filter_map(Failed::of));
    }
    Ok(failed)
}

/// Makes them all due now, and returns how many they were.
pub async fn retry(app: &App) -> Result<usize, Error> {
    let mut count = 0;
    for Failed { job, .. } in failed(app).await? {
        count += usize::from(work::retry(app, &job).await?);
    }
    Ok(count)
}
