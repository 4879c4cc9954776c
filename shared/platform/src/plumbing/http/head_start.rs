//! A new process cannot verify a token until the issuer's keys have come, so its first request reads meanwhile.
//!
//! This is all that an unverified token can cause: one read, once in the life of a process. No handler has run by
//! then, and what was read is dropped with the request if the token fails.

use bytes::Bytes;
use http::header::AUTHORIZATION;
use http::request::Parts;

use super::route::Matched;
use super::{Request, Route, idempotency};
use crate::{App, Tx};

/// The request's first attempt, with its first read done. If that read fails, the request makes it again as any other does.
pub(super) async fn take(app: &App, route: &Route, head: &Parts, matched: &Matched, body: &Bytes) -> Option<Tx> {
    let foresee = route.foresee.as_ref()?;
    let claimed = app.verifier.first_claim(head.headers.get(AUTHORIZATION))?;
    route.check_role(&claimed).ok()?;
    let request = Request::new(head.clone(), matched.clone(), body.clone(), claimed).ok()?;

    let mut tx = Tx::new(app, &request.caller.ledger);
    foresee(&mut tx, &request).ok()?;
    if let Some(key) = idempotency::key(&request.method, &request.headers) {
        tx.want(&idempotency::place(&request.caller, key));
    }
    tx.want_settings();
    tx.fetch_wanted().await.ok().map(|()| tx)
}
