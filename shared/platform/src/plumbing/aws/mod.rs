//! The SDK's clients.
//!
//! They are built from explicit settings and never from the SDK's default chain, which would look
//! for profiles and ask the instance metadata service. Each is built when it is first needed.

mod bare;

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use aws_credential_types::Credentials;
use aws_credential_types::provider::SharedCredentialsProvider;
use aws_sdk_dynamodb::config::{IdentityCache, StalledStreamProtectionConfig};
use aws_sdk_dynamodb::operation::transact_write_items::TransactWriteItemsError;
use aws_smithy_async::rt::sleep::TokioSleep;
use aws_smithy_runtime_api::client::behavior_version::BehaviorVersion;
use aws_smithy_runtime_api::client::http::{SharedHttpConnector, http_client_fn};
use aws_smithy_runtime_api::client::interceptors::context::InterceptorContext;
use aws_smithy_runtime_api::client::retries::classifiers::{ClassifyRetry, RetryAction, RetryClassifierPriority};
use aws_smithy_types::retry::{ErrorKind, RetryConfig};
use aws_smithy_types::timeout::TimeoutConfig;
use aws_types::SdkConfig;
use aws_types::region::Region;

/// Where each service is; `None` is AWS itself.
#[derive(Clone, Debug, Default)]
pub struct Endpoints {
    pub dynamodb: Option<String>,
    pub sqs: Option<String>,
    pub secrets: Option<String>,
}

pub(super) const ATTEMPTS: u32 = 6;
pub(super) const ATTEMPT_TIMEOUT: Duration = Duration::from_secs(5);
pub(super) const CALL_TIMEOUT: Duration = Duration::from_secs(15);

#[derive(Clone)]
pub struct Aws(Arc<Clients>);

struct Clients {
    region: Region,
    credentials: Credentials,
    endpoints: Endpoints,
    transport: SharedHttpConnector,
    dynamodb: OnceLock<aws_sdk_dynamodb::Client>,
    sqs: OnceLock<aws_sdk_sqs::Client>,
    secrets: OnceLock<aws_sdk_secretsmanager::Client>,
}

impl Aws {
    pub fn new(region: &str, credentials: Credentials, endpoints: Endpoints, transport: SharedHttpConnector) -> Self {
        Self(Arc::new(Clients {
            region: Region::new(region.to_owned()),
            credentials,
            endpoints,
            transport,
            dynamodb: OnceLock::new(),
            sqs: OnceLock::new(),
            secrets: OnceLock::new(),
        }))
    }

    pub fn dynamodb(&self) -> &aws_sdk_dynamodb::Client {
        self.0.dynamodb.get_or_init(|| {
            let config = aws_sdk_dynamodb::config::Builder::from(&self.config(self.0.endpoints.dynamodb.clone()));
            // This client puts its own four attempts in place of a shared setting.
            aws_sdk_dynamodb::Client::from_conf(
                config.retry_config(retries()).retry_classifier(StillCommitting).build(),
            )
        })
    }

    pub fn sqs(&self) -> &aws_sdk_sqs::Client {
        self.0.sqs.get_or_init(|| aws_sdk_sqs::Client::new(&self.config(self.0.endpoints.sqs.clone())))
    }

    /// For the operator's commands. A function reads a secret with [`fetch`](super::secrets::fetch).
    pub fn secrets(&self) -> &aws_sdk_secretsmanager::Client {
        self.0
            .secrets
            .get_or_init(|| aws_sdk_secretsmanager::Client::new(&self.config(self.0.endpoints.secrets.clone())))
    }

    /// For a client that only one function has, so that the others do not carry its code.
    pub fn config(&self, endpoint: Option<String>) -> SdkConfig {
        let transport = self.0.transport.clone();
        let timeouts =
            TimeoutConfig::builder().operation_attempt_timeout(ATTEMPT_TIMEOUT).operation_timeout(CALL_TIMEOUT);
        let mut config = SdkConfig::builder()
            .behavior_version(BehaviorVersion::latest())
            .region(self.0.region.clone())
            .credentials_provider(SharedCredentialsProvider::new(self.0.credentials.clone()))
            .identity_cache(IdentityCache::no_cache())
            .http_client(http_client_fn(move |_, _| transport.clone()))
            .sleep_impl(TokioSleep::new())
            .retry_config(retries())
            .timeout_config(timeouts.build())
            .stalled_stream_protection(StalledStreamProtectionConfig::disabled());
        config.set_endpoint_url(endpoint);
        config.build()
    }
}

fn retries() -> RetryConfig {
    RetryConfig::standard().with_max_attempts(ATTEMPTS).with_initial_backoff(Duration::from_millis(25))
}

/// A transaction that is sent again can find its first sending still at work. The attempts that are left then span the
/// five seconds that DynamoDB asks for.
#[derive(Debug)]
struct StillCommitting;

impl ClassifyRetry for StillCommitting {
    fn classify_retry(&self, context: &InterceptorContext) -> RetryAction {
        let error = context.output_or_error().and_then(Result::err).and_then(|error| error.as_operation_error());
        match error.and_then(|error| error.downcast_ref()) {
            Some(TransactWriteItemsError::TransactionInProgressException(_)) => {
                RetryAction::retryable_error_with_explicit_delay(ErrorKind::TransientError, Duration::from_millis(1300))
            }
            _ => RetryAction::NoActionIndicated,
        }
    }

    fn priority(&self) -> RetryClassifierPriority {
        RetryClassifierPriority::run_after(RetryClassifierPriority::transient_error_classifier())
    }

    fn name(&self) -> &'static str {
        "still committing"
    }
}
