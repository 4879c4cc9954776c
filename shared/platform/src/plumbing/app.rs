//! Everything that a handler or a worker can reach, and how a deployed function gets it.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use aws_credential_types::Credentials;
use aws_smithy_runtime_api::client::http::SharedHttpConnector;
use cardledger_domain::values::ledger::LedgerId;
use cardledger_domain::values::public_address::Reach;
use chrono::{DateTime, SubsecRound, Utc};
use secrecy::SecretString;

use crate::plumbing::aws::{Aws, Endpoints};
use crate::plumbing::keyring::Keyring;
use crate::plumbing::net;
use crate::plumbing::secrets::Secrets;
use crate::plumbing::store::settings::{self, RecentSettings};
use crate::plumbing::token::{Issuer, Refresh, Verifier};
use crate::{Error, Result};

/// The time that the money rules go by. Only the local stack has one that can be moved.
pub type Clock = Arc<dyn Fn() -> DateTime<Utc> + Send + Sync>;

/// Settings by name: the environment on Lambda, and the template's values on a laptop.
pub type Variables = Arc<dyn Fn(&str) -> Option<String> + Send + Sync>;

#[derive(Clone)]
pub struct App(Arc<Parts>);

pub struct Parts {
    pub aws: Aws,
    pub net: net::Client,
    pub keyring: Keyring,
    pub verifier: Verifier,
    pub(crate) settings: RecentSettings,
    secrets: Secrets,
    to_receivers: OnceLock<net::Client>,
    variables: Variables,
    clock: Clock,
}

impl App {
    /// A deployed function: settings from the environment, and the real time.
    pub fn from_env() -> Result<Self> {
        let variables: Variables = Arc::new(|name| std::env::var(name).ok());
        let net = net::Client::new()?;
        Self::new(variables, net.clone(), SharedHttpConnector::new(net), Arc::new(Utc::now))
    }

    /// `transport` carries the calls to AWS, and `net` all others.
    pub fn new(variables: Variables, net: net::Client, transport: SharedHttpConnector, clock: Clock) -> Result<Self> {
        let aws = aws_from(&variables, transport)?;
        let keyring = Keyring::in_secrets_manager(aws.clone(), optional(&variables, "KEYS_SECRET").unwrap_or_default());
        // Without an issuer and an audience no token verifies, which suits a program that takes none.
        let [name, audiences] =
            ["TOKEN_ISSUER", "TOKEN_AUDIENCE"].map(|name| optional(&variables, name).unwrap_or_default());
        let default_ledger = optional(&variables, "DEFAULT_LEDGER").unwrap_or_else(|| "default".to_owned());
        let issuer = Issuer {
            name,
            audiences: audiences.split(',').map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect(),
            keys_url: optional(&variables, "TOKEN_KEYS_URL"),
            refresh: Refresh::default(),
            checks_second_factor: optional(&variables, "SECOND_FACTOR").is_some_and(|rule| rule == "required"),
            default_ledger: LedgerId::parse(&default_ledger)
                .map_err(|bad| Error::Internal(format!("DEFAULT_LEDGER: {bad}")))?,
        };
        let verifier = Verifier::new(issuer, net.clone());
        let settings = RecentSettings::new(seconds(&variables, "SETTINGS_SECONDS").unwrap_or(settings::FRESH_FOR));
        Ok(Self(Arc::new(Parts {
            aws,
            net,
            keyring,
            verifier,
            settings,
            secrets: Secrets::default(),
            to_receivers: OnceLock::new(),
            variables,
            clock,
        })))
    }

    /// In whole milliseconds, as due times are stored, so that work is due exactly when the index says.
    pub fn now(&self) -> DateTime<Utc> {
        (self.clock)().trunc_subsecs(3)
    }

    pub fn setting(&self, name: &str) -> Result<String> {
        required(&self.variables, name)
    }

    /// The template has no way to set this, so a deployed stack calls public addresses only.
    pub fn reach(&self) -> Reach {
        if self.optional_setting("WEBHOOKS_ON_LOOPBACK").is_some() { Reach::PublicAndLoopback } else { Reach::Public }
    }

    /// The client for addresses that users give.
    pub fn to_receivers(&self) -> Result<&net::Client> {
        match self.to_receivers.get() {
            Some(client) => Ok(client),
            None => net::Client::within(self.reach()).map(|client| self.to_receivers.get_or_init(|| client)),
        }
    }

    /// The secret that a setting names.
    pub async fn secret(&self, setting: &str) -> Result<SecretString> {
        self.secrets.get(&self.aws, &self.setting(setting)?).await
    }

    /// How long a worker goes on before it hands the rest over. Tests shorten it with `SHIFT_SECONDS`.
    pub fn shift(&self, usual: Duration) -> Duration {
        seconds(&self.variables, "SHIFT_SECONDS").unwrap_or(usual)
    }

    /// How long a request waits or tries again before it answers. Tests shorten it with `PATIENCE_SECONDS`.
    pub fn patience(&self, usual: Duration) -> Duration {
        seconds(&self.variables, "PATIENCE_SECONDS").unwrap_or(usual)
    }

    pub fn optional_setting(&self, name: &str) -> Option<String> {
        optional(&self.variables, name)
    }
}

impl Deref for App {
    type Target = Parts;

    fn deref(&self) -> &Parts {
        &self.0
    }
}

/// The SDK's clients, from the variables that AWS's own tools use.
pub fn aws_from(variables: &Variables, transport: SharedHttpConnector) -> Result<Aws> {
    let endpoint = |service: &str| {
        optional(variables, &format!("AWS_ENDPOINT_URL_{service}")).or_else(|| optional(variables, "AWS_ENDPOINT_URL"))
    };
    let endpoints =
        Endpoints { dynamodb: endpoint("DYNAMODB"), sqs: endpoint("SQS"), secrets: endpoint("SECRETS_MANAGER") };
    let (id, secret) = (required(variables, "AWS_ACCESS_KEY_ID")?, required(variables, "AWS_SECRET_ACCESS_KEY")?);
    let credentials = Credentials::new(id, secret, optional(variables, "AWS_SESSION_TOKEN"), None, "environment");
    Ok(Aws::new(&required(variables, "AWS_REGION")?, credentials, endpoints, transport))
}

fn optional(variables: &Variables, name: &str) -> Option<String> {
    variables(name).filter(|value| !value.is_empty())
}

fn seconds(variables: &Variables, name: &str) -> Option<Duration> {
    optional(variables, name)?.parse().ok().map(Duration::from_secs)
}

fn required(variables: &Variables, name: &str) -> Result<String> {
    optional(variables, name).ok_or_else(|| Error::Internal(format!("the setting {name} is missing")))
}
