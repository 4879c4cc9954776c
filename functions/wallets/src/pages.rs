//! Lists in numbered pages of 25.

use std::ops::Range;

use cardledger_platform::Result;
use cardledger_platform::http::form::{form, integer, optional};
use cardledger_platform::http::{Query, Request};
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

form! {
    pub struct PageNumber {
        page: usize = optional("page", integer(1..=1_000_000_000)).or(|()| 1),
    }
}

pub struct Page {
    number: usize,
    count: usize,
}

impl Page {
    /// The page that the request asks for, of a list of `count` items.
    pub fn of(asked: &Query<PageNumber>, count: usize) -> Result<Self> {
        let number = asked.read(&()).ok().map(|asked| asked.page).filter(|page| *page <= count.div_ceil(SIZE).max(1));
        Ok(Self { number: number.ok_or_else(|| errors::detail(StatusCode::NOT_FOUND, "Invalid page"))?, count })
    }

    /// The places of its items in the list, from 0.
    pub fn places(&self) -> Range<usize> {
        (self.number - 1) * SIZE..self.count.min(self.number * SIZE)
    }

    pub fn show<T>(&self, request: &Request, results: Vec<T>) -> Results<T> {
        let link = |number: usize| {
            let query = [request.query_without(&["page"]), vec![format!("page={number}")]].concat();
            format!("{}{}/?{}", request.origin, request.path, query.join("&"))
        };
        let (next, previous) = (
            (self.places().end < self.count).then(|| link(self.number + 1)),
            (self.number > 1).then(|| link(self.number - 1)),
        );
        Results { count: self.count, next, previous, results }
    }
}
