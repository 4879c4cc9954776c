//! The lists of the credit-account API: `$top` and `$skip`, and a cursor in the link to the next page.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::form::{Invalid, Reader, form, integer, optional};
use super::{Input, Operation, Query, Request};
use crate::plumbing::store::{Order, Page, Range, Window};
use crate::{Result, Tx};

const USUAL_TOP: usize = 50;
const LARGEST_TOP: usize = 500;
const MOST: usize = 1_000_000_000;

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

form! {
    struct Asked {
        top: Option<usize> = optional("$top", integer(1..=MOST).with(|| json!({ "description": "A page of JSON has at most 500." }))),
        skip: usize = optional("$skip", integer(0..=MOST)).or(|()| 0),
        cursor: Option<String> = optional("cursor", cursor()),
    }
}

/// The input of a handler that lists.
pub struct Pages {
    asked: Query<Asked>,
    path: String,
    filters: Vec<String>,
}

impl Input for Pages {
    fn of(request: &Request) -> Self {
        let filters = request.query_without(&["$top", "$skip", "cursor"]);
        Self { asked: Query::of(request), path: request.path.clone(), filters }
    }

    fn describe(operation: &mut Operation<'_>) {
        Query::<Asked>::describe(operation);
    }
}

impl Pages {
    pub fn read(self) -> Result<Paging> {
        self.up_to(USUAL_TOP, LARGEST_TOP)
    }

    pub fn up_to(self, usual: usize, largest: usize) -> Result<Paging> {
        let Asked { top, skip, cursor } = self.asked.read(&())?;
        Ok(Paging { top: top.unwrap_or(usual).min(largest), skip, cursor, path: self.path, filters: self.filters })
    }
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

/// The request again with one parameter changed, for the APIs whose lists are bare arrays.
pub fn link_with(request: &Request, parameter: &str, value: &str) -> String {
    let mut query = request.query_without(&[parameter]);
    query.push(format!("{parameter}={value}"));
    format!("{}?{}", request.path, query.join("&"))
}

pub fn encode_cursor(sort_key: &str) -> String {
    BASE64.encode(sort_key)
}

pub fn cursor() -> Reader<String> {
    Reader::new(
        || json!({ "type": "string", "minLength": 1, "maxLength": 1400, "description": "From a link to the next page." }),
        |value, ()| {
            let bytes = value.as_text().and_then(|text| BASE64.decode(text).ok());
            let key =
                bytes.filter(|bytes| (1..=1000).contains(&bytes.len())).and_then(|bytes| String::from_utf8(bytes).ok());
            key.ok_or_else(|| Invalid::new("Must come from a link to the next page"))
        },
    )
}
