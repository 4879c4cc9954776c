//! The one HTTP client: for AWS, the token issuer and every other outside call.
//!
//! Its root certificates are compiled in, since reading the system's is a large part of a cold
//! start. It follows no redirect and uses no proxy.

use std::net::SocketAddr;
use std::task::{Context, Poll};
use std::time::Duration;

use aws_smithy_runtime_api::client::http::{HttpConnector, HttpConnectorFuture};
use aws_smithy_runtime_api::client::orchestrator::{HttpRequest, HttpResponse};
use aws_smithy_runtime_api::client::result::ConnectorError;
use aws_smithy_types::body::SdkBody;
use bytes::Bytes;
use cardledger_domain::values::public_address::Reach;
use futures_util::future::BoxFuture;
use http_body_util::{BodyExt, Limited};
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::{self, connect};
use hyper_util::rt::{TokioExecutor, TokioTimer};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);

/// Shorter than AWS and most servers keep a connection, so that a request seldom meets a closed one.
const IDLE_TIMEOUT: Duration = Duration::from_secs(50);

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
pub struct Client(legacy::Client<HttpsConnector<connect::HttpConnector<Resolver>>, SdkBody>);

impl Client {
    pub fn new() -> crate::Result<Self> {
        Self::over(Resolver(None))
    }

    /// For addresses that users give. A name is judged by what it resolves to for this very connection.
    pub fn within(reach: Reach) -> crate::Result<Self> {
        Self::over(Resolver(Some(reach)))
    }

    fn over(resolver: Resolver) -> crate::Result<Self> {
        let mut tcp = connect::HttpConnector::new_with_resolver(resolver);
        tcp.enforce_http(false);
        tcp.set_nodelay(true);
        tcp.set_connect_timeout(Some(CONNECT_TIMEOUT));
        let tls =
            HttpsConnectorBuilder::new().with_provider_and_webpki_roots(rustls::crypto::aws_lc_rs::default_provider());
        let tls = tls.map_err(crate::Error::internal)?.https_or_http().enable_http1().wrap_connector(tcp);
        Ok(Self(
            legacy::Client::builder(TokioExecutor::new())
                .pool_timer(TokioTimer::new())
                .pool_idle_timeout(IDLE_TIMEOUT)
                .build(tls),
        ))
    }

    pub async fn send(
        &self,
        request: http::Request<Bytes>,
        timeout: Duration,
    ) -> Result<http::Response<Bytes>, NetError> {
        let exchange = async {
            let (head, body) = self.0.request(request.map(SdkBody::from)).await?.into_parts();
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
        let response = tokio::time::timeout(timeout, self.0.request(request.map(SdkBody::from))).await;
        Ok(response.map_err(|_| NetError::TimedOut)??.status())
    }
}

impl From<legacy::Error> for NetError {
    fn from(error: legacy::Error) -> Self {
        if error.is_connect() { Self::NoConnection(error) } else { Self::NoAnswer(error.to_string()) }
    }
}

/// The system's resolver, less the addresses that are out of reach.
#[derive(Clone, Copy, Debug)]
struct Resolver(Option<Reach>);

impl tower_service::Service<connect::dns::Name> for Resolver {
    type Response = std::vec::IntoIter<SocketAddr>;
    type Error = std::io::Error;
    type Future = BoxFuture<'static, std::io::Result<Self::Response>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<std::io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, name: connect::dns::Name) -> Self::Future {
        let reach = self.0;
        Box::pin(async move {
            let found = tokio::net::lookup_host((name.as_str(), 0)).await?;
            Ok(found
                .filter(|address| reach.is_none_or(|reach| reach.allows(address.ip())))
                .collect::<Vec<_>>()
                .into_iter())
        })
    }
}

impl HttpConnector for Client {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        let client = self.0.clone();
        HttpConnectorFuture::new(async move {
            let request = request.try_into_http1x().map_err(|error| ConnectorError::user(error.into()))?;
            let response = client.request(request).await.map_err(|error| ConnectorError::io(error.into()))?;
            HttpResponse::try_from(response.map(SdkBody::from_body_1_x))
                .map_err(|error| ConnectorError::other(error.into(), None))
        })
    }
}
