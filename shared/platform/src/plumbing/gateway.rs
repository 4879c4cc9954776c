//! API Gateway's events and responses, in payload format 2.0. Only what a request is made of is read, since the rest of
//! an event would cost more than the request's own body.

use std::collections::BTreeMap;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use http::{HeaderName, HeaderValue};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde::{Deserialize, Serialize};

use crate::plumbing::http::Request;

/// What cannot stand in a URI as it is.
const UNSAFE: &AsciiSet =
    &CONTROLS.add(b' ').add(b'"').add(b'#').add(b'<').add(b'>').add(b'`').add(b'{').add(b'}').add(b'^').add(b'|');

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Event {
    raw_path: String,
    raw_query_string: Option<String>,
    headers: Option<BTreeMap<String, String>>,
    request_context: Context,
    body: Option<String>,
    #[serde(default)]
    is_base64_encoded: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Context {
    request_id: Option<String>,
    http: Http,
}

#[derive(Deserialize)]
struct Http {
    method: String,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Response {
    pub status_code: u16,
    pub headers: BTreeMap<String, String>,
    pub body: String,
    pub is_base64_encoded: bool,
}

impl Event {
    /// With the id that it has in the gateway's access log. A header that HTTP cannot have is left out.
    pub fn into_request(self) -> Result<(http::Request<Bytes>, Option<String>), &'static str> {
        let query = self.raw_query_string.filter(|query| !query.is_empty());
        let uri = encoded(&self.raw_path)
            + &query.map(|query| format!("?{}", utf8_percent_encode(&query, UNSAFE))).unwrap_or_default();
        let body = match self.body.unwrap_or_default() {
            body if self.is_base64_encoded => BASE64_STANDARD.decode(body).map_err(|_| "the body is not Base64")?,
            body => body.into_bytes(),
        };
        let request =
            http::Request::builder().method(self.request_context.http.method.as_str()).uri(uri).body(body.into());
        let mut request = request.map_err(|_| "the method or the path is not HTTP's")?;
        let header =
            |(name, value): (String, String)| HeaderName::try_from(name).ok().zip(HeaderValue::try_from(value).ok());
        request.headers_mut().extend(self.headers.into_iter().flatten().filter_map(header));
        Ok((request, self.request_context.request_id))
    }
}

/// The gateway may have decoded the path. It surely has if there is a `#`, `?` or `\` in it.
fn encoded(path: &str) -> String {
    match path.contains(['#', '?', '\\']) {
        true => Vec::from_iter(path.split('/').map(Request::escape)).join("/"),
        false => utf8_percent_encode(path, UNSAFE).to_string(),
    }
}

impl From<http::Response<Bytes>> for Response {
    fn from(response: http::Response<Bytes>) -> Self {
        let (head, body) = response.into_parts();
        let text = |value: &HeaderValue| String::from_utf8_lossy(value.as_bytes()).into_owned();
        let (body, is_base64_encoded) = match String::from_utf8(body.into()) {
            Ok(text) => (text, false),
            Err(binary) => (BASE64_STANDARD.encode(binary.into_bytes()), true),
        };
        let headers = head.headers.iter().map(|(name, value)| (name.to_string(), text(value))).collect();
        Self { status_code: head.status.as_u16(), headers, body, is_base64_encoded }
    }
}
