//! Lists in numbered pages of 25.

use std::ops::Range;

use cardledger_platform::Result;
use cardledger_platform::http::fields::integer;
use cardledger_platform::http::{Reply, Request};
use http::StatusCode;
use schemars::JsonSchema;
use serde::Serialize;

use crate::errors;

const SIZE: usize = 25;

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "{T}Results")]
pub struct Results<T> {
    count: usize,
    next: Option<String>,
    previous: Option<String>,
    results: Vec<T>,
}

pub struct Page {
    number: usize,
    count: usize,
}

impl Page {
    /// The page that the request asks for, of a list of `count` items.
    pub fn of(request: &Request, count: usize) -> Result<Self> {
        let number = request.query.or("page", 1, integer(1..=count.div_ceil(SIZE).max(1)));
        Ok(Self { number: number.map_err(|_| errors::detail(StatusCode::NOT_FOUND, "Invalid page"))?, count })
    }

    /// The places of its items in the list, from 0.
    pub fn places(&self) -> Range<usize> {
        (self.number - 1) * SIZE..self.count.min(self.number * SIZE)
    }

    pub fn reply<T: Serialize>(&self, request: &Request, results: Vec<T>) -> Result<Reply> {
        let link = |number: usize| {
            let query = [request.query_without(&["page"]), vec![format!("page={number}")]].concat();
            format!("{}{}/?{}", request.origin, request.path, query.join("&"))
        };
        let (next, previous) = (
            (self.places().end < self.count).then(|| link(self.number + 1)),
            (self.number > 1).then(|| link(self.number - 1)),
        );
        Reply::ok(&Results { count: self.count, next, previous, results })
    }
}
