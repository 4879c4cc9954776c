//! Opening connections: names, TCP and TLS.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use cardledger_domain::values::public_address::Reach;
use futures_util::future::BoxFuture;
use http::Uri;
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::connect;
use rustls::crypto::CryptoProvider;
use rustls::crypto::aws_lc_rs::{default_provider, kx_group};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};
use tokio::task::JoinHandle;
use tower_service::Service;

use crate::Error;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);

type Plain = HttpsConnector<connect::HttpConnector<Resolver>>;
type Stream = <Plain as Service<Uri>>::Response;
type Failure = <Plain as Service<Uri>>::Error;

#[derive(Clone, Debug)]
pub struct Connector {
    plain: Plain,
    ahead: Arc<Mutex<Option<Ahead>>>,
    idle_timeout: Duration,
}

/// A connection that nobody has asked for yet.
#[derive(Debug)]
struct Ahead {
    place: Uri,
    begun: Instant,
    opening: JoinHandle<Result<Stream, Failure>>,
}

impl Connector {
    pub fn new(reach: Option<Reach>, idle_timeout: Duration) -> crate::Result<Self> {
        let mut tcp = connect::HttpConnector::new_with_resolver(Resolver(reach));
        tcp.enforce_http(false);
        tcp.set_nodelay(true);
        tcp.set_connect_timeout(Some(CONNECT_TIMEOUT));
        let tls = ClientConfig::builder_with_provider(provider().into());
        let tls = tls.with_safe_default_protocol_versions().map_err(Error::internal)?;
        let tls =
            HttpsConnectorBuilder::new().with_tls_config(tls.with_root_certificates(roots()?).with_no_client_auth());
        Ok(Self { plain: tls.https_or_http().enable_http1().wrap_connector(tcp), ahead: Arc::default(), idle_timeout })
    }

    pub fn open_ahead(&self, place: Uri) {
        let opening = tokio::spawn(self.plain.clone().call(place.clone()));
        *self.ahead() = Some(Ahead { place, begun: Instant::now(), opening });
    }

    fn ahead(&self) -> MutexGuard<'_, Option<Ahead>> {
        self.ahead.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Service<Uri> for Connector {
    type Response = Stream;
    type Error = Failure;
    type Future = BoxFuture<'static, Result<Stream, Failure>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Failure>> {
        self.plain.poll_ready(context)
    }

    fn call(&mut self, place: Uri) -> Self::Future {
        let is_there =
            |ahead: &mut Ahead| (ahead.place.scheme(), ahead.place.authority()) == (place.scheme(), place.authority());
        let ahead = self.ahead().take_if(is_there).filter(|ahead| ahead.begun.elapsed() < self.idle_timeout);
        let mut plain = self.plain.clone();
        Box::pin(async move {
            if let Some(ahead) = ahead
                && let Ok(Ok(stream)) = ahead.opening.await
            {
                return Ok(stream);
            }
            plain.call(place).await
        })
    }
}

/// A handshake makes keys for the first groups before it knows which the server wants. The usual order has P-384 among
/// them, which costs more than all the rest of a cold start.
fn provider() -> CryptoProvider {
    let kx_groups = vec![kx_group::X25519MLKEM768, kx_group::X25519, kx_group::SECP256R1, kx_group::SECP384R1];
    CryptoProvider { kx_groups, ..default_provider() }
}

/// They are compiled in, since reading the system's is a large part of a cold start. As for AWS's own tools,
/// `AWS_CA_BUNDLE` names a file with more.
fn roots() -> crate::Result<RootCertStore> {
    let mut roots = RootCertStore { roots: webpki_roots::TLS_SERVER_ROOTS.to_vec() };
    if let Some(path) = std::env::var_os("AWS_CA_BUNDLE").filter(|path| !path.is_empty()) {
        let more = CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        roots.add_parsable_certificates(more.map_err(|error| Error::Internal(format!("AWS_CA_BUNDLE: {error}")))?);
    }
    Ok(roots)
}

/// The system's resolver, less the addresses that are out of reach.
#[derive(Clone, Copy, Debug)]
pub struct Resolver(Option<Reach>);

impl Service<connect::dns::Name> for Resolver {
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

#[cfg(test)]
mod tests {
    use tokio::net::TcpListener;

    use super::*;

    #[tokio::test]
    async fn a_connection_that_was_opened_ahead_goes_to_its_own_place_once_unless_it_has_idled() {
        for (idle_timeout, is_used) in [(Duration::from_secs(3600), true), (Duration::ZERO, false)] {
            let (ours, other) =
                (TcpListener::bind("127.0.0.1:0").await.unwrap(), TcpListener::bind("127.0.0.1:0").await.unwrap());
            let place =
                |listener: &TcpListener| Uri::try_from(format!("http://{}/", listener.local_addr().unwrap())).unwrap();
            let mut connector = Connector::new(None, idle_timeout).unwrap();
            connector.open_ahead(place(&ours));
            let (_held, early) = ours.accept().await.unwrap();
            let mut is_early = Vec::new();
            for listener in [&other, &ours, &ours] {
                let hyper_rustls::MaybeHttpsStream::Http(stream) = connector.call(place(listener)).await.unwrap()
                else {
                    unreachable!()
                };
                is_early.push(
                    (stream.inner().local_addr().unwrap(), stream.inner().peer_addr().unwrap())
                        == (early, ours.local_addr().unwrap()),
                );
            }
            assert_eq!(is_early, [false, is_used, false]);
        }
    }
}
