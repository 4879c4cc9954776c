//! The lists of the credit-account API: `$top` and `$skip`, and a cursor in the link to the next page.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::fields::{Checked, integer};
use super::{All, Invalid, Json, Request};
use crate::plumbing::store::{Order, Page, Range, Window};
use crate::{Result, Tx};

const USUAL_TOP: usize = 50;
const LARGEST_TOP: usize = 500;

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "{T}List")]
pub struct List<T> {
    #[serde(rename = "@id")]
    id: String,
    /// Always null.
    operations: Option<String>,
    items: Vec<T>,
    view: View,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "PageLinks")]
struct View {
    #[serde(rename = "@id")]
    id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<String>,
}

/// Which page a request asks for.
pub struct Paging {
    top: usize,
    skip: usize,
    cursor: Option<String>,
    path: String,
    filters: Vec<String>,
}

impl Paging {
    pub fn of(request: &Request) -> Result<Self> {
        Self::up_to(request, USUAL_TOP, LARGEST_TOP)
    }

    pub fn up_to(request: &Request, usual: usize, largest: usize) -> Result<Self> {
        let (query, most) = (&request.query, 1_000_000_000);
        let (top, skip, cursor) = (
            query.or("$top", usual, integer(1..=most)),
            query.or("$skip", 0, integer(0..=most)),
            query.optional("cursor", cursor),
        )
            .all()?;
        let filters = request.query_without(&["$top", "$skip", "cursor"]);
        Ok(Self { top: top.min(largest), skip, cursor, path: request.path.clone(), filters })
    }

    /// The cursor stands for the items skipped, so following `next` costs the same on every page.
    pub fn window(&self, order: Order) -> Window {
        let skip = if self.cursor.is_some() { 0 } else { self.skip };
        Window { order, after: self.cursor.clone(), skip, size: self.top }
    }

    /// The page of a range, newest first.
    pub async fn read<T: DeserializeOwned>(
        &self,
        tx: &mut Tx,
        range: &Range<T>,
        keep: impl Fn(&T) -> bool,
    ) -> Result<Page<T>> {
        tx.page(range, self.window(Order::Descending), keep).await
    }

    /// The page of a list that is short enough to have in hand.
    pub fn cut<T>(&self, items: Vec<T>) -> Page<T> {
        let more = items.len() > self.skip + self.top;
        Page { items: items.into_iter().skip(self.skip).take(self.top).collect(), next: more.then(String::new) }
    }

    /// The places that the page has in a list of that length.
    pub fn places(&self, length: usize) -> std::ops::Range<usize> {
        self.skip.min(length)..length.min(self.skip + self.top)
    }

    pub fn list<T>(&self, page: Page<T>) -> List<T> {
        let id = if self.filters.is_empty() {
            self.path.clone()
        } else {
            format!("{}?{}", self.path, self.filters.join("&"))
        };
        let view = View { id: self.link(self.skip, self.cursor.as_deref()), next: self.next_link(&page) };
        List { id, operations: None, items: page.items, view }
    }

    pub fn next_link<T>(&self, page: &Page<T>) -> Option<String> {
        page.next.as_deref().map(|next| self.link(self.skip + self.top, Some(next)))
    }

    fn link(&self, skip: usize, cursor: Option<&str>) -> String {
        let mut query = self.filters.clone();
        query.push(format!("$top={}&$skip={skip}", self.top));
        query.extend(
            cursor.filter(|cursor| !cursor.is_empty()).map(|cursor| format!("cursor={}", encode_cursor(cursor))),
        );
        format!("{}?{}", self.path, query.join("&"))
    }
}

/// A `Link` header to the next page, for the APIs whose lists are bare arrays.
pub fn link_header(request: &Request, parameter: &str, value: &str) -> String {
    let mut query = request.query_without(&[parameter]);
    query.push(format!("{parameter}={value}"));
    format!("<{}?{}>; rel=\"next\"", request.path, query.join("&"))
}

pub fn encode_cursor(sort_key: &str) -> String {
    BASE64.encode(sort_key)
}

pub fn cursor(value: &Json) -> Checked<String> {
    let bytes =
        value.as_text().and_then(|text| BASE64.decode(text).ok()).filter(|bytes| (1..=1000).contains(&bytes.len()));
    bytes
        .and_then(|bytes| String::from_utf8(bytes).ok())
        .ok_or_else(|| Invalid::new("Must come from a link to the next page"))
}
