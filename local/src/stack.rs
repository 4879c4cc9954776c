//! Starting the whole stack.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use aws_smithy_runtime_api::client::http::SharedHttpConnector;
use cardledger_platform::app::{Variables, aws_from};
use cardledger_platform::{App, net};
use chrono::{DateTime, TimeDelta, Utc};
use tokio::task::JoinSet;

use crate::bank::{Bank, MERCHANT, QUERY_PATH, REST_PATH};
use crate::clock::Clock;
use crate::data::Folder;
use crate::gateway::Gateway;
use crate::issuer::{self, Issuer};
use crate::mailbox::Mailbox;
use crate::runner::{Mapping, Runner};
use crate::sandbox::Sandbox;
use crate::template::Template;
use crate::{emulators, functions, secrets, seed, server};

/// The functions' environment while the stack runs, in the form that `sam local invoke --env-vars` takes.
pub(crate) const ENVIRONMENT_FILE: &str = "env.json";

/// Stands between a function, named by its binary, and the emulators. Tests watch calls and inject faults here.
pub type Transport = Arc<dyn Fn(&str, net::Client) -> SharedHttpConnector + Send + Sync>;

pub struct Options {
    pub data: PathBuf,
    pub port: u16,
    pub stop_clock_at: Option<DateTime<Utc>>,
    /// How far behind the real time a new folder's running clock starts.
    pub new_clock_lag: TimeDelta,
    pub transport: Transport,
    /// Settings for the functions, in place of the usual ones.
    pub variables: BTreeMap<String, String>,
}

impl Options {
    pub fn new(data: &Path) -> Self {
        let transport: Transport = Arc::new(|_, net| SharedHttpConnector::new(net));
        Self {
            data: data.to_owned(),
            port: 0,
            stop_clock_at: None,
            new_clock_lag: TimeDelta::zero(),
            transport,
            variables: BTreeMap::new(),
        }
    }
}

/// A running stack. It stops when it is dropped.
pub struct Stack {
    pub url: String,
    /// Whether the data folder was new.
    pub is_new: bool,
    /// Reaches the stack's tables and queues as a function does.
    pub app: App,
    /// What a function's environment must hold to run against this stack.
    pub variables: BTreeMap<String, String>,
    clock: Arc<Clock>,
    tasks: JoinSet<()>,
}

impl Stack {
    pub async fn start(options: Options) -> Result<Self> {
        let folder = Arc::new(Folder::lock(&options.data)?);
        let (listener, url) = server::listen(options.port).await?;
        let (template, net, mut tasks) = (Template::load()?, net::Client::new()?, JoinSet::new());
        let clock = Arc::new(Clock::open(folder.clone(), options.stop_clock_at, options.new_clock_lag)?);

        let (mut variables, queues) = start_services(&folder, &template, &net, &mut tasks).await?;
        let (bank, bank_url) = Bank::start(folder.clone(), clock.clone(), &mut tasks).await?;
        let aws = aws_from(&lookup(&variables), SharedHttpConnector::new(net.clone()))?;
        let (mailbox, mail_url) = Mailbox::start(folder.clone(), &template, (aws, &queues), &mut tasks).await?;
        let own = [
            ("AWS_ENDPOINT_URL_SESV2", mail_url),
            ("SITE_URL", url.clone()),
            ("TOKEN_KEYS_URL", format!("{url}/sandbox/keys")),
            ("POS_URL", format!("{bank_url}{REST_PATH}")),
            ("POS_QUERY_URL", format!("{bank_url}{QUERY_PATH}")),
            ("POS_MERCHANT_CODE", MERCHANT.to_owned()),
            // Whoever tries a setting out sees it work at once.
            ("SETTINGS_SECONDS", "0".to_owned()),
            ("WEBHOOKS_ON_LOOPBACK", "yes".to_owned()),
            ("CONSOLE_EXTENSION", "/sandbox/console.js".to_owned()),
            ("CUSTOMER_EXTENSION", "/sandbox/my.js".to_owned()),
        ];
        variables.extend(own.map(|(name, value)| (name.to_owned(), value)).into_iter().chain(options.variables));
        folder
            .write(ENVIRONMENT_FILE, &serde_json::to_string_pretty(&BTreeMap::from([("Parameters", &variables)]))?)?;
        let app_over = |transport: SharedHttpConnector| {
            let clock = clock.clone();
            Ok::<_, anyhow::Error>(App::new(lookup(&variables), net.clone(), transport, Arc::new(move || clock.now()))?)
        };
        let app_for = |binary: &str| app_over((options.transport)(binary, net.clone()));
        let app = app_over(SharedHttpConnector::new(net.clone()))?;
        let is_new = seed::create_ledgers(&app).await?;

        let runner = Arc::new(Runner::new(app.clone(), app_for("scheduler")?, clock.clone()));
        for trigger in template.triggers()? {
            let mapping = Mapping {
                queue_url: queues
                    .get(&trigger.queue)
                    .cloned()
                    .with_context(|| format!("{} is not a queue", trigger.queue))?,
                batch_size: trigger.batch_size,
                worker: functions::worker(&trigger.function)
                    .with_context(|| format!("{} is not a worker", trigger.function))?,
                app: app_for(&trigger.function)?,
            };
            tasks.spawn(runner.clone().keep_delivering(mapping));
        }
        tasks.spawn(runner.clone().keep_scheduling());

        let sandbox =
            Sandbox { url: url.clone(), issuer: Issuer::open(&folder)?, clock: clock.clone(), runner, bank, mailbox };
        let front = Arc::new((sandbox, Gateway::new(&template, app_for)?));
        tasks.spawn(server::serve(listener, move |request| {
            let front = front.clone();
            async move {
                let (sandbox, gateway) = &*front;
                match sandbox.handle(&request).await {
                    Some(response) => Some(response),
                    None => Some(gateway.handle(request).await),
                }
            }
        }));
        Ok(Self { url, is_new, app, variables, clock, tasks })
    }

    /// Waits for the servers to end, which dropping the stack does not.
    pub async fn stop(mut self) {
        self.tasks.shutdown().await;
    }

    pub fn clock_is_stopped(&self) -> bool {
        self.clock.is_stopped()
    }
}

type Names = BTreeMap<String, String>;

/// Starts what stands in for AWS. Returns the functions' environment, and the queues' URLs. Nothing
/// comes from this process's own environment, so the stack cannot reach a real account.
pub(crate) async fn start_services(
    folder: &Arc<Folder>,
    template: &Template,

    net: &net::Client,
    tasks: &mut JoinSet<()>,
) -> Result<(Names, Names)> {
    let local = [
        ("AWS_ENDPOINT_URL_SECRETS_MANAGER", secrets::start(folder.clone(), tasks).await?),
        ("AWS_ENDPOINT_URL_DYNAMODB", emulators::start_dynamodb(folder, template, tasks).await?),
        ("AWS_ENDPOINT_URL_SQS", emulators::start_sqs(tasks).await?),
        ("AWS_REGION", emulators::REGION.to_owned()),
        ("AWS_ACCESS_KEY_ID", "local".to_owned()),
        ("AWS_SECRET_ACCESS_KEY", "local".to_owned()),
        ("DEFAULT_LEDGER", seed::DEFAULT_LEDGER.to_owned()),
        ("TOKEN_ISSUER", issuer::NAME.to_owned()),
        ("TOKEN_AUDIENCE", issuer::AUDIENCE.to_owned()),
    ];
    let mut variables: Names = local.into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
    let aws = aws_from(&lookup(&variables), SharedHttpConnector::new(net.clone()))?;
    let queues = emulators::create_queues(&aws, template).await?;
    for (name, resource) in template.variables() {
        variables
            .entry(name.to_owned())
            .or_insert_with(|| queues.get(resource).cloned().unwrap_or_else(|| template.local_value(resource)));
    }
    Ok((variables, queues))
}

pub(crate) fn lookup(variables: &Names) -> Variables {
    let variables = variables.clone();
    Arc::new(move |name| variables.get(name).cloned())
}
