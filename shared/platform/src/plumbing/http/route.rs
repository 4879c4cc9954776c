//! A route: a method and a path, who may call it, and its handler.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use futures_util::future::BoxFuture;
use http::Method;
use percent_encoding::percent_decode_str;

use super::{Reply, Request};
use crate::plumbing::token::Role;
use crate::{App, Result, Tx};

pub const LARGEST_BODY: usize = 1 << 20;

const WRAPPED: &str = "~~";

/// An `async fn(&mut Tx, &Request) -> Result<Reply>`.
///
/// It may run several times for one request, so it changes nothing except through the `Tx`. With
/// `Ok` its writes commit, whatever the status; with `Err` they are dropped.
pub trait Handler<'a>: Send + Sync + 'static {
    fn call(&self, tx: &'a mut Tx, request: &'a Request) -> BoxFuture<'a, Result<Reply>>;
}

impl<'a, F, Answer> Handler<'a> for F
where
    F: Fn(&'a mut Tx, &'a Request) -> Answer + Send + Sync + 'static,
    Answer: Future<Output = Result<Reply>> + Send + 'a,
{
    fn call(&self, tx: &'a mut Tx, request: &'a Request) -> BoxFuture<'a, Result<Reply>> {
        Box::pin(self(tx, request))
    }
}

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
    pub(super) handler: Box<dyn for<'a> Handler<'a>>,
}

impl Route {
    pub fn new(method: Method, path: &'static str, roles: &'static [Role], handler: impl for<'a> Handler<'a>) -> Self {
        Self {
            method,
            path,
            roles,
            largest_body: LARGEST_BODY,
            in_steps: false,
            follow_up: None,
            echo: None,
            handler: Box::new(handler),
        }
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

    /// The values of the path's parameters, if it is this route's.
    pub(super) fn matches(&self, segments: &[String]) -> Option<Vec<(&'static str, String)>> {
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

/// A path's segments, decoded. Doubled and trailing slashes make no difference.
pub fn segments(path: &str) -> Vec<String> {
    path.split('/')
        .filter(|segment| !segment.is_empty())
        .map(|segment| percent_decode_str(segment).decode_utf8_lossy().into_owned())
        .map(|segment| unwrapped(&segment).unwrap_or(segment))
        .collect()
}

/// Text as one segment of a path. API Gateway decodes a path before the function gets it, so what would mean
/// something else then is written in Base64.
pub fn segment(text: &str) -> String {
    if needs_wrapping(text) { format!("{WRAPPED}{}", BASE64.encode(text)) } else { Request::escape(text) }
}

fn needs_wrapping(text: &str) -> bool {
    text.contains(['/', '\\', '#', '?', '%']) || [".", ".."].contains(&text) || text.starts_with(WRAPPED)
}

fn unwrapped(segment: &str) -> Option<String> {
    String::from_utf8(BASE64.decode(segment.strip_prefix(WRAPPED)?).ok()?).ok().filter(|text| needs_wrapping(text))
}
