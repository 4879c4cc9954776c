//! What a function's `main` calls.

use std::time::{Duration, SystemTime};

use aws_lambda_events::sqs::SqsEvent;
use bytes::Bytes;
use lambda_http::RequestExt;
use lambda_runtime::{LambdaEvent, service_fn};
use serde::de::IgnoredAny;

use crate::plumbing::http::{Api, Request, TimeLimit};
use crate::plumbing::work::Worker;
use crate::plumbing::{logging, work};
use crate::{App, Result};

pub type Exit = Result<(), lambda_runtime::Error>;

/// A request gives up this long before the function's time ends. The gateway waits a second more than that, which
/// a cold start can use up.
const TIME_TO_ANSWER: Duration = Duration::from_secs(2);

/// Serves an API behind API Gateway.
pub fn serve(api: &Api) -> Exit {
    start(async |app| lambda_http::run(service_fn(|request| handle_http(api, &app, request))).await)
}

/// Works off a queue.
pub fn work(worker: Worker) -> Exit {
    start(async |app| {
        let handle =
            async |event: LambdaEvent<SqsEvent>| Ok::<_, String>(work::handle_batch(&app, worker, event.payload).await);
        lambda_runtime::run(service_fn(handle)).await
    })
}

/// Runs on a schedule.
pub fn tick<T: serde::Serialize>(run: impl AsyncFn(&App) -> Result<T>) -> Exit {
    start(async |app| {
        let handle = async |_: LambdaEvent<IgnoredAny>| run(&app).await.map_err(|error| error.cause());
        lambda_runtime::run(service_fn(handle)).await
    })
}

pub async fn handle_http(
    api: &Api,
    app: &App,
    mut request: lambda_http::Request,
) -> Result<http::Response<lambda_http::Body>, String> {
    // The gateway's id is the one in its access log.
    let id = match request.request_context_ref() {
        Some(lambda_http::request::RequestContext::ApiGatewayV2(context)) => context.request_id.clone(),
        _ => None,
    };
    if let Some(context) = request.lambda_context_ref() {
        let left = context.deadline().duration_since(SystemTime::now()).unwrap_or_default();
        request.extensions_mut().insert(TimeLimit(left.saturating_sub(TIME_TO_ANSWER)));
    }
    if let Some(uri) = whole_uri(&request) {
        *request.uri_mut() = uri;
    }
    let response = api.handle(app, request.map(|body| Bytes::copy_from_slice(&body)), id).await;
    Ok(response.map(|body| match String::from_utf8(body.into()) {
        Ok(text) if text.is_empty() => lambda_http::Body::Empty,
        Ok(text) => lambda_http::Body::Text(text),
        Err(binary) => lambda_http::Body::Binary(binary.into_bytes()),
    }))
}

/// `lambda_http` parses the path as a URL, which ends it at a `#` or `?` that the gateway has decoded.
fn whole_uri(request: &lambda_http::Request) -> Option<http::Uri> {
    let path = Some(request.raw_http_path()).filter(|path| path.contains(['#', '?', '\\']))?;
    let path: Vec<String> = path.split('/').map(Request::escape).collect();
    format!("{}?{}", path.join("/"), request.query_string_parameters().to_query_string()).parse().ok()
}

/// Lambda hands a process one event at a time, so one thread is enough.
fn start(run: impl AsyncFnOnce(App) -> Exit) -> Exit {
    logging::init(std::io::stdout);
    let app = App::from_env().map_err(|error| error.cause())?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(run(app))
}
