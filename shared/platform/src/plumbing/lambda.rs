//! What a function's `main` calls.

use std::time::{Duration, SystemTime};

use aws_lambda_events::sqs::SqsEvent;
use http::Method;
use lambda_runtime::{LambdaEvent, service_fn};
use serde::de::IgnoredAny;

use crate::plumbing::gateway::{Event, Response};
use crate::plumbing::http::{Api, TimeLimit};
use crate::plumbing::work::Worker;
use crate::plumbing::{logging, work};
use crate::{App, Result};

pub type Exit = Result<(), lambda_runtime::Error>;

/// A request gives up this long before the function's time ends. The gateway waits a second more than that, which
/// a cold start can use up.
const TIME_TO_ANSWER: Duration = Duration::from_secs(2);

/// Serves an API behind API Gateway.
pub fn serve(api: &Api) -> Exit {
    start(async |app| {
        warm_up(api, &app);
        lambda_runtime::run(service_fn(|event| Box::pin(handle_http(api, &app, event)))).await
    })
}

/// Starts on what the first request will need. These run beside each other, and beside the wait for that request.
fn warm_up(api: &Api, app: &App) {
    if api.routes.iter().all(|route| route.roles.is_empty()) {
        return;
    }
    let (verifying, sealing, storing) = (app.clone(), app.clone(), app.clone());
    // Where most routes take an idempotency key, so will most first requests.
    if 2 * api.routes.iter().filter(|route| route.method == Method::POST).count() > api.routes.len() {
        tokio::spawn(async move { sealing.keyring.keys().await.ok() });
    }
    tokio::spawn(async move { verifying.verifier.fetch_keys().await });
    // Last, so that neither of those takes this connection where the services share a host.
    tokio::spawn(async move {
        storing.aws.dynamodb_url().await.iter().for_each(|url| storing.net.connect_ahead(url));
        // The client takes a while to make. So first a turn for the connections to open, and one for the requests to go out.
        tokio::task::yield_now().await;
        tokio::task::yield_now().await;
        storing.aws.dynamodb();
    });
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

pub async fn handle_http(api: &Api, app: &App, event: LambdaEvent<Event>) -> Result<Response, String> {
    let (mut request, id) = event.payload.into_request()?;
    let left = event.context.deadline().duration_since(SystemTime::now()).unwrap_or_default();
    request.extensions_mut().insert(TimeLimit(left.saturating_sub(TIME_TO_ANSWER)));
    Ok(api.handle(app, request, id).await.into())
}

/// Lambda hands a process one event at a time, so one thread is enough.
fn start(run: impl AsyncFnOnce(App) -> Exit) -> Exit {
    logging::init(std::io::stdout);
    let app = App::from_env().map_err(|error| error.cause())?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(run(app))
}
