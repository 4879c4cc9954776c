//! A small HTTP server, for everything that the local stack serves on loopback.

use std::convert::Infallible;
use std::error::Error;
use std::io::ErrorKind;
use std::net::Ipv4Addr;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::body::{Body, Incoming};
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::TokioIo;
use tokio::net::TcpListener;
use tokio::task::JoinSet;

/// What Lambda takes. The rest of a larger body is read and dropped, so that its sender gets the 413.
const LARGEST_BODY: usize = 6 << 20;

/// Binds 127.0.0.1, and returns the listener with its URL. Port 0 picks a free one.
pub async fn listen(port: u16) -> Result<(TcpListener, String)> {
    let listener = match TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await {
        Err(error) if error.kind() == ErrorKind::AddrInUse => {
            bail!("port {port} is already in use; stop what is using it, or choose another port with --port")
        }
        bound => bound.with_context(|| format!("cannot listen on port {port}"))?,
    };
    let url = format!("http://{}", listener.local_addr()?);
    Ok((listener, url))
}

/// Serves whole requests. A handler that answers `None` hangs up without a word.
pub async fn serve<Answer>(
    listener: TcpListener,
    handler: impl Fn(http::Request<Bytes>) -> Answer + Clone + Send + Sync + 'static,
) where
    Answer: Future<Output = Option<http::Response<Bytes>>> + Send + 'static,
{
    let service = service_fn(move |request: http::Request<Incoming>| {
        let handler = handler.clone();
        async move {
            let (head, body) = request.into_parts();
            let request = http::Request::from_parts(head, read(body).await?);
            // Like a Lambda, the handler runs to its end even if the client goes away.
            let response = tokio::spawn(handler(request)).await?.context("hanging up")?;
            Ok::<_, anyhow::Error>(response.map(Full::new))
        }
    });
    serve_service(listener, service).await;
}

pub async fn serve_service<S, B>(listener: TcpListener, service: S) -> Infallible
where
    S: Service<
            http::Request<Incoming>,
            Response = http::Response<B>,
            Future: Send,
            Error: Into<Box<dyn Error + Send + Sync>>,
        > + Clone
        + Send
        + 'static,
    B: Body<Data: Send, Error: Into<Box<dyn Error + Send + Sync>>> + Send + 'static,
{
    let mut connections = JoinSet::new();
    loop {
        match listener.accept().await {
            Ok((stream, _)) => {
                stream.set_nodelay(true).ok();
                let connection = http1::Builder::new().serve_connection(TokioIo::new(stream), service.clone());
                connections.spawn(async move { connection.await.ok() });
            }
            // Out of file descriptors, most likely; some come back as connections close.
            Err(_) => tokio::time::sleep(Duration::from_millis(50)).await,
        }
        while connections.try_join_next().is_some() {}
    }
}

async fn read(mut body: Incoming) -> Result<Bytes> {
    let mut bytes = Vec::new();
    while let Some(frame) = body.frame().await {
        if let Ok(data) = frame?.into_data()
            && bytes.len() <= LARGEST_BODY
        {
            bytes.extend_from_slice(&data);
        }
    }
    Ok(bytes.into())
}
