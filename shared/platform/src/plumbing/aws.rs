//! The SDK's clients.
//!
//! They are built from explicit settings and never from the SDK's default chain, which would look
//! for profiles and ask the instance metadata service. Each is built when it is first needed.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use aws_credential_types::Credentials;
use aws_credential_types::provider::SharedCredentialsProvider;
use aws_sdk_dynamodb::config::{IdentityCache, StalledStreamProtectionConfig};
use aws_smithy_async::rt::sleep::TokioSleep;
use aws_smithy_runtime_api::client::behavior_version::BehaviorVersion;
use aws_smithy_runtime_api::client::http::{SharedHttpConnector, http_client_fn};
use aws_smithy_types::retry::RetryConfig;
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
        self.0.dynamodb.get_or_init(|| aws_sdk_dynamodb::Client::new(&self.config(self.0.endpoints.dynamodb.clone())))
    }

    pub fn sqs(&self) -> &aws_sdk_sqs::Client {
        self.0.sqs.get_or_init(|| aws_sdk_sqs::Client::new(&self.config(self.0.endpoints.sqs.clone())))
    }

    pub fn secrets(&self) -> &aws_sdk_secretsmanager::Client {
        self.0
            .secrets
            .get_or_init(|| aws_sdk_secretsmanager::Client::new(&self.config(self.0.endpoints.secrets.clone())))
    }

    /// For a client that only one function has, so that the others do not carry its code.
    pub fn config(&self, endpoint: Option<String>) -> SdkConfig {
        let transport = self.0.transport.clone();
        let timeouts = TimeoutConfig::builder()
            .operation_attempt_timeout(Duration::from_secs(5))
            .operation_timeout(Duration::from_secs(15));
        let mut config = SdkConfig::builder()
            .behavior_version(BehaviorVersion::latest())
            .region(self.0.region.clone())
            .credentials_provider(SharedCredentialsProvider::new(self.0.credentials.clone()))
            .identity_cache(IdentityCache::no_cache())
            .http_client(http_client_fn(move |_, _| transport.clone()))
            .sleep_impl(TokioSleep::new())
            .retry_config(RetryConfig::standard().with_max_attempts(6).with_initial_backoff(Duration::from_millis(25)))
            .timeout_config(timeouts.build())
            .stalled_stream_protection(StalledStreamProtectionConfig::disabled());
        config.set_endpoint_url(endpoint);
        config.build()
    }
}
