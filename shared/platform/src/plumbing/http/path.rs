//! The segments of a path.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use percent_encoding::percent_decode_str;

use super::Request;

const WRAPPED: &str = "~~";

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

/// A path in its one spelling.
pub(super) fn plain_path(segments: &[String]) -> String {
    segments.iter().flat_map(|text| ["/".to_owned(), segment(text)]).collect()
}

fn needs_wrapping(text: &str) -> bool {
    text.contains(['/', '\\', '#', '?', '%']) || [".", ".."].contains(&text) || text.starts_with(WRAPPED)
}

fn unwrapped(segment: &str) -> Option<String> {
    String::from_utf8(BASE64.decode(segment.strip_prefix(WRAPPED)?).ok()?).ok().filter(|text| needs_wrapping(text))
}
