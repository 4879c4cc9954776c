//! The one HTTP client: for AWS, the token issuer and every other outside call.
//!
//! It follows no redirect and uses no proxy.

use std::time::Duration;

use aws_smithy_runtime_api::client::http::{HttpConnector, HttpConnectorFuture};
use aws_smithy_runtime_api::client::orchestrator::{HttpRequest, HttpResponse};
use aws_smithy_runtime_api::client::result::ConnectorError;
use aws_smithy_types::body::SdkBody;
use bytes::Bytes;
use cardledger_domain::values::public_address::Reach;
use http_body_util::{BodyExt, Limited};
use hyper_util::client::legacy;
use hyper_util::rt::{TokioExecutor, TokioTimer};

use crate::plumbing::connector::Connector;

/// Shorter than AWS and most servers keep a connection, so that a request seldom meets a closed one.
const IDLE_TIMEOUT: Duration = Duration::from_secs(50);

/// Some servers keep one for only five seconds.
const STRANGERS_IDLE_TIMEOUT: Duration = Duration::from_secs(4);
const LARGEST_REPLY: usize = 16 << 20;

#[derive(Debug, thiserror::Error)]
pub enum NetError {
    /// Nothing was sent.
    #[error("no connection")]
    NoConnection(#[source] legacy::Error),
    /// The other side may or may not have acted on the request.
    #[error("no answer: {0}")]
    NoAnswer(String),
    /// Here too it may or may not have acted.
    #[error("no answer: timed out")]
    TimedOut,
}

#[derive(Clone, Debug)]
pub struct Client {
    pool: legacy::Client<Connector, SdkBody>,
    connector: Connector,
}

impl Client {
    pub fn new() -> crate::Result<Self> {
        Self::over(None, IDLE_TIMEOUT)
    }

    /// For addresses that users give. A name is judged by what it resolves to for this very connection.
    pub fn within(reach: Reach) -> crate::Result<Self> {
        Self::over(Some(reach), STRANGERS_IDLE_TIMEOUT)
    }

    fn over(reach: Option<Reach>, idle_timeout: Duration) -> crate::Result<Self> {
        let connector = Connector::new(reach, idle_timeout)?;
        let mut pool = legacy::Client::builder(TokioExecutor::new());
        let pool = pool.pool_timer(TokioTimer::new()).pool_idle_timeout(idle_timeout).build(connector.clone());
        Ok(Self { pool, connector })
    }

    /// Begins to connect, so that the first request to that place finds the handshake done.
    pub fn connect_ahead(&self, url: &str) {
        url.parse().into_iter().for_each(|place| self.connector.open_ahead(place));
    }

    pub async fn send(
        &self,
        request: http::Request<Bytes>,
        timeout: Duration,
    ) -> Result<http::Response<Bytes>, NetError> {
        let exchange = async {
            let (head, body) = self.pool.request(request.map(SdkBody::from)).await?.into_parts();
            let body = Limited::new(body, LARGEST_REPLY)
                .collect()
                .await
                .map_err(|error| NetError::NoAnswer(error.to_string()))?;
            Ok(http::Response::from_parts(head, body.to_bytes()))
        };
        tokio::time::timeout(timeout, exchange).await.unwrap_or(Err(NetError::TimedOut))
    }

    /// The answer's body is not read.
    pub async fn status_of(
        &self,
        request: http::Request<Bytes>,
        timeout: Duration,
    ) -> Result<http::StatusCode, NetError> {
        let response = tokio::time::timeout(timeout, self.pool.request(request.map(SdkBody::from))).await;
        Ok(response.map_err(|_| NetError::TimedOut)??.status())
    }
}

impl From<legacy::Error> for NetError {
    fn from(error: legacy::Error) -> Self {
        if error.is_connect() { Self::NoConnection(error) } else { Self::NoAnswer(error.to_string()) }
    }
}

impl HttpConnector for Client {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        let client = self.pool.clone();
        HttpConnectorFuture::new(async move {
            let request = request.try_into_http1x().map_err(|error| ConnectorError::user(error.into()))?;
            let response = client.request(request).await.map_err(|error| ConnectorError::io(error.into()))?;
            HttpResponse::try_from(response.map(SdkBody::from_body_1_x))
                .map_err(|error| ConnectorError::other(error.into(), None))
        })
    }
}
