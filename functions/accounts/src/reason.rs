//! Why staff did something. It goes in the account's activity, with who did it.

use cardledger_domain::values::account_no::AccountNo;
use cardledger_platform::http::form::{Reader, form, optional, prose, required};
use cardledger_platform::steps::activity;
use cardledger_platform::{Result, Tx};

pub fn reason<G: 'static>() -> Reader<String, G> {
    required("reason", prose(200))
}

form! {
    /// For an action that is whole without a body, such as a DELETE.
    pub struct Remark {
        pub reason: Option<String> = optional("reason", prose(200)),
    }.closed(&[])
}

pub fn note(tx: &mut Tx, account: AccountNo, what: &str, reason: Option<&str>) -> Result<()> {
    activity::note(tx, account, reason.map_or_else(|| what.to_owned(), |reason| format!("{what}: {reason}")))
}
