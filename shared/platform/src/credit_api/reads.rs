//! The reads that the API's description shows as a POST without a body. They are served under both methods.

use http::{Method, StatusCode};
use schemars::JsonSchema;
use serde::Serialize;

use crate::plumbing::http::{Answer, Operation, Reply, Request};

/// 200 to a GET, and 201 to a POST.
pub struct AsRead<T>(pub T);

impl<T: Serialize + JsonSchema + 'static> Answer for AsRead<T> {
    fn reply(self, request: &Request) -> Reply {
        Reply::json(status(&request.method), &self.0)
    }

    fn describe(operation: &mut Operation<'_>) {
        operation.answers::<T>(status(operation.method));
    }
}

fn status(method: &Method) -> StatusCode {
    if method == Method::POST { StatusCode::CREATED } else { StatusCode::OK }
}
