//! The path of every request: route, verify, decide, commit, answer, log.

use std::time::{Duration, Instant};

use bytes::Bytes;
use futures_util::FutureExt;
use futures_util::future::{join, try_join};
use http::header::{
    ACCESS_CONTROL_REQUEST_METHOD, ALLOW, AUTHORIZATION, CACHE_CONTROL, LOCATION, RETRY_AFTER, WWW_AUTHENTICATE,
    X_CONTENT_TYPE_OPTIONS,
};
use http::request::Parts;
use http::{HeaderName, Method, StatusCode};
use tracing::Instrument;
use uuid::Uuid;

use super::idempotency::{Idempotency, REPLAYED};
use super::path::plain_path;
use super::request::origin;
use super::route::Matched;
use super::{Invalid, Operation, Reply, Request, Route, head_start, idempotency, segments};
use crate::plumbing::store::Attempts;
use crate::plumbing::token::{Caller, Role};
use crate::{App, Error, Result, Tx, keys};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

const IGNORED: HeaderName = HeaderName::from_static("ignored-fields");

/// As an extension of a request: how long it may take before it answers 503.
#[derive(Clone, Copy)]
pub struct TimeLimit(pub Duration);

/// An API's own shape and words for errors.
#[derive(Clone, Copy)]
pub struct Dialect {
    /// It also gets the request's origin.
    pub word: fn(&Error, &str) -> Reply,
    pub describe: fn(&mut Operation<'_>),
}

/// The routes that one function serves.
pub struct Api {
    pub routes: Vec<Route>,
    pub dialect: Dialect,
}

/// What the log says about a request. The path and the query stay out, since they can hold secrets.
#[derive(Default)]
struct Trail {
    route: Option<&'static str>,
    ledger: Option<String>,
    retries: u32,
}

impl Api {
    pub fn new(dialect: Dialect) -> Self {
        Self { routes: Vec::new(), dialect }
    }

    /// Adds the routes of some files, under one heading in the reference.
    #[must_use]
    pub fn group(mut self, tag: &'static str, files: &[fn() -> Vec<Route>]) -> Self {
        let routes = files.iter().flat_map(|routes| routes());
        self.routes.extend(routes.map(|route| if route.tag.is_empty() { route.under(tag) } else { route }));
        self
    }

    pub async fn handle(&self, app: &App, request: http::Request<Bytes>, id: Option<String>) -> http::Response<Bytes> {
        let id = id.unwrap_or_else(|| Uuid::new_v4().to_string());
        let span = tracing::info_span!("request", request_id = id);
        let (started, mut trail) = (Instant::now(), Trail::default());
        let (head, body) = request.into_parts();
        let (method, origin) = (head.method.clone(), origin(&head));

        let limit = head.extensions.get().map_or(Duration::MAX, |TimeLimit(limit)| *limit);
        let outcome = tokio::time::timeout(limit, self.run(app, head, body, &mut trail).instrument(span.clone())).await;
        let outcome = outcome.unwrap_or(Err(Error::OutOfTime));
        let _entered = span.enter();
        let mut reply = outcome.unwrap_or_else(|error| self.explain(error, &origin));
        let (status, millis) = (reply.status.as_u16(), u64::try_from(started.elapsed().as_millis()).ok());
        tracing::info!(%method, route = trail.route, ledger = trail.ledger, status, retries = trail.retries, millis, "request");

        if !reply.headers.contains_key(CACHE_CONTROL) {
            reply = reply.header(CACHE_CONTROL, "no-store");
        }
        reply.header(REQUEST_ID, &id).header(X_CONTENT_TYPE_OPTIONS, "nosniff").into_response()
    }

    async fn run(&self, app: &App, head: Parts, body: Bytes, trail: &mut Trail) -> Result<Reply> {
        // The gateway adds the CORS headers, but a catch-all route leaves the preflight's status to us.
        if head.method == Method::OPTIONS && head.headers.contains_key(ACCESS_CONTROL_REQUEST_METHOD) {
            return Reply::no_content();
        }
        let (route, matched) = self.route(&head)?;
        trail.route = Some(route.path);
        if body.len() > route.largest_body {
            return Err(Error::TooLarge(route.largest_body));
        }

        let reading = head_start::take(app, route, &head, &matched, &body).map(Ok);
        let (caller, mut begun) = try_join(authorize(app, route, &head), reading).await?;
        trail.ledger = Some(caller.ledger.to_string());
        let mut request = Request::new(head, matched, body, caller)?;
        // Nobody can have an answer stored without a token.
        let idempotency = if route.roles.is_empty() { None } else { Idempotency::of(app, &request).await? };
        if let Some(idempotency) = &idempotency {
            request.identity = idempotency.identity();
        }

        let mut attempts = Attempts::new(app, &request.caller.ledger);
        let outcome = loop {
            let mut tx = begun.take().unwrap_or_else(|| attempts.begin());
            tx.stamp.by = Some(request.caller.sub.clone());
            let is_recent = attempts.retries() == 0 && is_routine(route, &request) && tx.accept_recent_settings();
            // What a seller does seldom raises an event.
            if is_recent && route.method != Method::GET && !request.caller.is(Role::Seller) {
                tx.want_settings();
            }
            let decided = self.decide(&mut tx, route, &request, idempotency.as_ref(), is_recent).await;
            if let Some(outcome) = attempts.finish(tx, decided).await {
                break outcome;
            }
        };
        trail.retries = attempts.retries();
        complete(app, route, &request, idempotency.as_ref(), outcome?).await
    }

    fn route(&self, head: &Parts) -> Result<(&Route, Matched)> {
        let (segments, mut allowed) = (&segments(head.uri.path()), Vec::new());
        for route in &self.routes {
            match route.matches(segments) {
                Some(params) if route.method == head.method => {
                    return Ok((route, Matched { path: plain_path(segments), params }));
                }
                Some(_) => allowed.push(route.method.as_str()),
                None => {}
            }
        }
        // API Gateway may send `//v1/wallets` or `…/bills/1/` to another function, which can only point the way.
        let is_shared = allowed.is_empty() && segments.first().is_some_and(|first| first == "ledger");
        let is_ours = |route: &Route| route.path.split('/').nth(1) == segments.first().map(String::as_str);
        if (is_shared || !self.routes.iter().any(is_ours))
            && !segments.is_empty()
            && head.uri.path().split('/').skip(1).any(str::is_empty)
        {
            let query = head.uri.query().map(|query| format!("?{query}")).unwrap_or_default();
            return Err(Reply::empty(StatusCode::PERMANENT_REDIRECT)
                .header(LOCATION, &(plain_path(segments) + &query))
                .into());
        }
        if allowed.is_empty() {
            return Err(Error::NotFound("Resource"));
        }
        Err((self.dialect.word)(&Error::MethodNotAllowed, &origin(head)).header(ALLOW, &allowed.join(", ")).into())
    }

    /// The earlier answer is fetched along with the handler's first read, so it costs no round trip.
    async fn decide(
        &self,
        tx: &mut Tx,
        route: &Route,
        request: &Request,
        idempotency: Option<&Idempotency>,
        has_recent_settings: bool,
    ) -> Result<Reply> {
        let Some(idempotency) = idempotency else {
            let decided = call(route, tx, request).await;
            return check_refusal(tx, decided, has_recent_settings).await;
        };
        idempotency.want(tx);
        if route.in_steps
            && let Some(earlier) = idempotency.recall(tx).await?
        {
            return Ok(earlier);
        }
        let decided = call(route, tx, request).await;
        if let Some(earlier) = idempotency.recall(tx).await? {
            tx.discard_writes();
            return Ok(earlier);
        }
        let reply = match check_refusal(tx, decided, has_recent_settings).await {
            Ok(reply) => reply,
            Err(error) if idempotency::is_final(error.status()) => {
                tx.discard_writes();
                self.explain(error, &request.origin)
            }
            Err(error) => return Err(error),
        };
        idempotency.remember(tx, &reply).await?;
        Ok(reply)
    }

    fn explain(&self, error: Error, origin: &str) -> Reply {
        if let Error::Answer(reply) = error {
            return *reply;
        }
        if error.status().is_server_error() && !matches!(error, Error::UnknownLedger(_)) {
            tracing::error!(cause = error.cause(), "request failed");
        }
        let reply = (self.dialect.word)(&error, origin);
        match reply.status {
            StatusCode::UNAUTHORIZED => reply.header(WWW_AUTHENTICATE, "Bearer"),
            StatusCode::SERVICE_UNAVAILABLE => reply.header(RETRY_AFTER, "1"),
            _ => reply,
        }
    }
}

/// Staff see their own changes at once, but for where they only look at an account.
fn is_routine(route: &Route, request: &Request) -> bool {
    !request.caller.is(Role::Operator) || (route.method == Method::GET && route.path.contains("{accountNo}"))
}

/// Comes before a refusal is stored under its key. Nobody is turned away for a setting that has changed, but what the
/// money rules decline is everyday traffic, and does not read the settings again.
async fn check_refusal(tx: &mut Tx, decided: Result<Reply>, has_recent_settings: bool) -> Result<Reply> {
    let decided = tx.confirm_failure(decided).await;
    let may_be_theirs =
        |error: &Error| !matches!(error, Error::Refused(_)) && matches!(error.status().as_u16(), 400 | 403 | 409 | 501);
    if has_recent_settings && decided.as_ref().is_err_and(may_be_theirs) {
        tx.confirm(&keys::ledger()).await?;
    }
    decided
}

/// A success names what the handler had no use for, so that nothing is dropped without a word.
async fn call(route: &Route, tx: &mut Tx, request: &Request) -> Result<Reply> {
    let reply = (route.call)(tx, request).await?;
    if route.method != Method::GET
        && route.path.starts_with("/ledger/")
        && !route.in_steps
        && request.has_unheard_preview()
    {
        tx.discard_writes();
        return Err(Invalid::new("Must be true or false, on an action that has a preview. Nothing was done")
            .at("preview")
            .into());
    }
    Ok(match reply.status.is_success().then(|| request.ignored()).flatten() {
        Some(names) => reply.header(IGNORED, &names),
        None => reply,
    })
}

/// What a route does to its answer after the commit.
async fn complete(
    app: &App,
    route: &Route,
    request: &Request,
    idempotency: Option<&Idempotency>,
    mut reply: Reply,
) -> Result<Reply> {
    if let Some(follow_up) = route.follow_up.filter(|_| reply.provisional) {
        let (replayed, ignored) = (reply.headers.remove(REPLAYED), reply.headers.remove(IGNORED));
        reply = Reply { provisional: false, ..follow_up(app, request, reply).await };
        reply.headers.extend(ignored.filter(|_| reply.status.is_success()).map(|ignored| (IGNORED, ignored)));
        if let Some(idempotency) = idempotency {
            reply = idempotency.settle(app, request, reply).await?;
        }
        reply.headers.remove(REPLAYED);
        reply.headers.extend(replayed.map(|replayed| (REPLAYED, replayed)));
    }
    Ok(match route.echo {
        Some(echo) => echo(request, reply),
        None => reply,
    })
}

async fn authorize(app: &App, route: &Route, head: &Parts) -> Result<Caller> {
    if route.roles.is_empty() {
        return Ok(app.verifier.anonymous());
    }
    // On a cold start the issuer's keys and our own are fetched side by side.
    let warm_up = async {
        if idempotency::key(&head.method, &head.headers).is_some() && head.headers.contains_key(AUTHORIZATION) {
            app.keyring.keys().await.ok();
        }
    };
    let caller = join(app.verifier.verify(head.headers.get(AUTHORIZATION)), warm_up).await.0?;
    route.check_role(&caller).map(|()| caller)
}
