//! What a handler returns. Its type gives the status, and the schema in the route's description.

use http::StatusCode;
use http::header::{LINK, LOCATION};
use schemars::JsonSchema;
use serde::Serialize;

use super::{Operation, Reply, Request};

pub trait Answer: 'static {
    fn reply(self, request: &Request) -> Reply;

    fn describe(operation: &mut Operation<'_>);
}

/// 200.
impl<T: Serialize + JsonSchema + 'static> Answer for T {
    fn reply(self, _: &Request) -> Reply {
        Reply::json(StatusCode::OK, &self)
    }

    fn describe(operation: &mut Operation<'_>) {
        operation.answers::<T>(StatusCode::OK);
    }
}

/// A view under another status, with its link if it has one.
pub struct Placed<T, const STATUS: u16> {
    location: Option<String>,
    view: T,
}

pub type Created<T> = Placed<T, 201>;
pub type Accepted<T> = Placed<T, 202>;

impl<T, const STATUS: u16> Placed<T, STATUS> {
    pub fn at(location: String, view: T) -> Self {
        Self { location: Some(location), view }
    }

    pub fn unlinked(view: T) -> Self {
        Self { location: None, view }
    }
}

impl<T: Serialize + JsonSchema + 'static, const STATUS: u16> Answer for Placed<T, STATUS> {
    fn reply(self, _: &Request) -> Reply {
        let reply = Reply::json(status(STATUS), &self.view);
        self.location.iter().fold(reply, |reply, location| reply.header(LOCATION, location))
    }

    fn describe(operation: &mut Operation<'_>) {
        operation.answers::<T>(status(STATUS));
    }
}

/// No body: 204, or the status that is named.
pub struct Empty<const STATUS: u16 = 204>;

impl<const STATUS: u16> Answer for Empty<STATUS> {
    fn reply(self, _: &Request) -> Reply {
        Reply::empty(status(STATUS))
    }

    fn describe(operation: &mut Operation<'_>) {
        operation.answers_nothing(status(STATUS));
    }
}

/// A page that has no place for a link to the next, and so has it in a header.
pub struct Continued<A> {
    pub page: A,
    pub next: Option<String>,
}

impl<A: Answer> Answer for Continued<A> {
    fn reply(self, request: &Request) -> Reply {
        self.next
            .iter()
            .fold(self.page.reply(request), |reply, next| reply.header(LINK, &format!("<{next}>; rel=\"next\"")))
    }

    fn describe(operation: &mut Operation<'_>) {
        A::describe(operation);
    }
}

pub enum Either<A, B> {
    This(A),
    That(B),
}

impl<A: Answer, B: Answer> Answer for Either<A, B> {
    fn reply(self, request: &Request) -> Reply {
        match self {
            Self::This(answer) => answer.reply(request),
            Self::That(answer) => answer.reply(request),
        }
    }

    fn describe(operation: &mut Operation<'_>) {
        A::describe(operation);
        B::describe(operation);
    }
}

/// It adds nothing to a description. It is for the pages that take no token, and for a refusal whose writes must commit.
impl Answer for Reply {
    fn reply(self, _: &Request) -> Reply {
        self
    }

    fn describe(_: &mut Operation<'_>) {}
}

fn status(code: u16) -> StatusCode {
    StatusCode::from_u16(code).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}
