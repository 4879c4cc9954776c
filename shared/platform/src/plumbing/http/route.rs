//! A route: a method and a path, who may call it, and its handler, whose type says what it takes and answers.

use futures_util::future::BoxFuture;
use http::Method;

use super::{Handler, Input, Operation, Reply, Request};
use crate::plumbing::token::{Caller, Role};
use crate::{App, Error, Result, Tx};

pub const LARGEST_BODY: usize = 1 << 20;

type Call = dyn for<'a> Fn(&'a mut Tx, &'a Request) -> BoxFuture<'a, Result<Reply>> + Send + Sync;

type Foresee = dyn Fn(&mut Tx, &Request) -> Result<()> + Send + Sync;

/// A path that a route has matched.
#[derive(Clone)]
pub(super) struct Matched {
    /// In its one spelling.
    pub path: String,
    pub params: Params,
}

/// What stands in a path for each `{name}` of its route.
pub(super) type Params = Vec<(&'static str, String)>;

/// Turns a provisional answer into the final one, once its transaction has committed.
pub type FollowUp = for<'a> fn(&'a App, &'a Request, Reply) -> BoxFuture<'a, Reply>;

/// Puts into an answer what may be repeated from the request, but must never be stored.
pub type Echo = fn(&Request, Reply) -> Reply;

pub struct Route {
    pub method: Method,
    /// With `{name}` for a segment that varies.
    pub path: &'static str,
    /// The caller needs one of these. With none, the route takes no token.
    pub roles: &'static [Role],
    pub(super) largest_body: usize,
    pub(super) in_steps: bool,
    pub(super) follow_up: Option<FollowUp>,
    pub(super) echo: Option<Echo>,
    pub(super) foresee: Option<Box<Foresee>>,
    pub(super) call: Box<Call>,
    /// The heading that the reference lists it under, and its line there.
    pub(super) tag: &'static str,
    pub(super) summary: &'static str,
    pub(super) describe: fn(&mut Operation<'_>),
}

macro_rules! by_method {
    ($($name:ident $method:ident),*) => {$(
        pub fn $name<S>(path: &'static str, roles: &'static [Role], handler: impl for<'a> Handler<'a, S>, summary: &'static str) -> Self {
            Self::new(Method::$method, path, roles, handler, summary)
        }
    )*};
}

impl Route {
    pub fn new<S, H>(
        method: Method,
        path: &'static str,
        roles: &'static [Role],
        handler: H,
        summary: &'static str,
    ) -> Self
    where
        H: for<'a> Handler<'a, S>,
    {
        Self {
            method,
            path,
            roles,
            largest_body: LARGEST_BODY,
            in_steps: false,
            follow_up: None,
            echo: None,
            foresee: None,
            call: Box::new(move |tx, request| handler.call(tx, request)),
            tag: "",
            summary,
            describe: H::describe,
        }
    }

    by_method!(get GET, post POST, put PUT, patch PATCH, delete DELETE);

    /// Lists it in the reference under another heading than the rest of its group.
    #[must_use]
    pub fn under(self, tag: &'static str) -> Self {
        Self { tag, ..self }
    }

    #[must_use]
    pub fn taking(self, largest_body: usize) -> Self {
        Self { largest_body, ..self }
    }

    /// For a handler that commits transactions of its own on the way. It is not run at all for a
    /// key that has been answered.
    #[must_use]
    pub fn in_steps(self) -> Self {
        Self { in_steps: true, ..self }
    }

    #[must_use]
    pub fn following_up(self, follow_up: FollowUp) -> Self {
        Self { follow_up: Some(follow_up), ..self }
    }

    #[must_use]
    pub fn echoing(self, echo: Echo) -> Self {
        Self { echo: Some(echo), ..self }
    }

    /// For a route whose cold start matters. `foresee` [wants](Tx::want) what the handler will read first, and a new
    /// process reads that while it verifies the token. So the request's caller is only who the token claims.
    #[must_use]
    pub fn foreseeing<I: Input>(self, foresee: fn(&mut Tx, &Request, I) -> Result<()>) -> Self {
        Self { foresee: Some(Box::new(move |tx, request| foresee(tx, request, I::of(request)))), ..self }
    }

    pub(super) fn check_role(&self, caller: &Caller) -> Result<()> {
        if self.roles.iter().any(|role| caller.is(*role)) { Ok(()) } else { Err(Error::Forbidden) }
    }

    /// The values of the path's parameters, if it is this route's.
    pub(super) fn matches(&self, segments: &[String]) -> Option<Params> {
        let mut pattern = self.path.split('/').filter(|part| !part.is_empty());
        let mut params = Vec::new();
        for segment in segments {
            let part = pattern.next()?;
            match part.strip_prefix('{').and_then(|part| part.strip_suffix('}')) {
                Some(name) => params.push((name, segment.clone())),
                None if part == segment => {}
                None => return None,
            }
        }
        pattern.next().is_none().then_some(params)
    }
}
