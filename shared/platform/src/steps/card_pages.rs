//! Sending a customer to the bank's page: the link that leads there once, and where they may be sent afterwards.

use cardledger_domain::cards::charge::CardCharge;
use cardledger_domain::values::masking::masked;
use serde_json::json;
use uuid::Uuid;

use crate::plumbing::http::form::{Checked, Reader, text};
use crate::plumbing::http::{Invalid, Request};
use crate::plumbing::store::digest;
use crate::{Tx, keys};

/// The origins that a customer may be sent back to, the stack's own first.
#[derive(Clone)]
pub struct Origins(Vec<String>);

impl Origins {
    pub fn of(tx: &Tx, request: &Request) -> Self {
        let allowed = tx.app.optional_setting("ALLOWED_ORIGINS").unwrap_or_default();
        let named = allowed.split(',').map(str::trim).filter(|origin| origin.contains("://") && !origin.contains('*'));
        Self(std::iter::once(request.origin.as_str()).chain(named).map(str::to_ascii_lowercase).collect())
    }

    /// A path stands for one on this stack. Nothing is let through that a browser would read another way than we do.
    fn check(&self, url: String) -> Checked<String> {
        let url = if url.starts_with('/') && !url.starts_with("//") { format!("{}{url}", self.0[0]) } else { url };
        if !url.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\') || masked(&url) != url {
            return Err(Invalid::new("Must be a percent-encoded URL, with no card number in it"));
        }
        let lower = url.to_ascii_lowercase();
        let is_within = |origin: &String| {
            lower.strip_prefix(origin).is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '?', '#']))
        };
        self.0
            .iter()
            .any(is_within)
            .then_some(url)
            .ok_or_else(|| Invalid::new("Must be on this stack, or among its allowed origins"))
    }
}

pub fn return_url() -> Reader<String, Origins> {
    text(1000).check(|url, origins: &Origins| origins.check(url)).with(|| json!({ "examples": ["/done"] }))
}

/// Makes the charge one for the bank's page, and returns the link. Only a digest of its secret is stored.
pub fn offer(tx: &Tx, request: &Request, charge: &mut CardCharge, return_url: String) -> String {
    let secret = Uuid::new_v4().simple().to_string();
    charge.offer_page(digest(secret.as_bytes()), return_url);
    format!("{}/pay/{}/{}/{secret}", request.origin, tx.ledger_id, charge.order)
}

/// The charge that a link leads to.
pub async fn find(tx: &mut Tx, order: &str, secret: &str) -> crate::Result<Option<CardCharge>> {
    let is_its =
        |charge: &CardCharge| charge.page.as_ref().is_some_and(|page| page.secret == digest(secret.as_bytes()));
    Ok(tx.get(&keys::charge(order)).await?.filter(is_its))
}
