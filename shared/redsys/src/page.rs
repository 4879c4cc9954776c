//! The hosted page: the form that a browser takes there, and the notification that comes from there.

use cardledger_domain::cards::charge::{CardCharge, Failure, News};
use cardledger_domain::values::language::Language;
use cardledger_domain::values::ledger::Terminal;
use cardledger_platform::steps::card_outcomes::Word;

use crate::reply::Signed;
use crate::{Client, Envelope, PAYMENT, Token};

pub const PAGE_PATH: &str = "/sis/realizarPago";

/// The addresses that the bank is given.
pub struct Ways {
    pub notification: String,
    /// For the browser, however it went.
    pub back: String,
}

impl Client {
    /// It is on the same host as the REST API, so the two are never of different systems.
    pub fn page_url(&self) -> Option<String> {
        let rest = self.url.parse::<http::Uri>().ok()?;
        Some(format!("{}://{}{PAGE_PATH}", rest.scheme()?, rest.authority()?))
    }

    /// The cardholder is there, so nothing asks the bank to leave authentication out. A registration asks for a token.
    pub fn page_form(
        &self,
        charge: &CardCharge,
        ways: &Ways,
        card: Option<&Token>,
        language: Language,
    ) -> Option<Envelope> {
        // Unless it is told, the page is in Spanish.
        let language = if language == Language::Sv { "008" } else { "002" };
        let mut fields = vec![
            ("MERCHANTURL", ways.notification.as_str()),
            ("URLOK", &ways.back),
            ("URLKO", &ways.back),
            ("CONSUMERLANGUAGE", language),
        ];
        match card {
            Some(token) => fields.push(("IDENTIFIER", token.parts().0)),
            None if charge.pays.is_none() => {
                fields.extend([("IDENTIFIER", "REQUIRED"), ("COF_INI", "S"), ("COF_TYPE", "C")])
            }
            None => {}
        }
        self.seal(charge, PAYMENT, charge.amount.minor_units(), &fields)
    }
}

/// One whose signature is right for the terminal that it names.
pub struct Notification {
    signed: Signed,
    terminal: Terminal,
}

impl Notification {
    /// The terminal that an envelope says it is from. It is good for nothing but choosing the key to verify it with.
    pub fn claimed_terminal(envelope: &Envelope) -> Option<Terminal> {
        let unverified = envelope.unverified()?;
        Terminal::new(&unverified.get("Ds_MerchantCode")?, unverified.get("Ds_Terminal")?.parse().ok()?).ok()
    }

    pub fn verify(envelope: &Envelope, client: &Client) -> Option<Self> {
        Some(Self { signed: Signed(envelope.open(&client.key, "Ds_Order")?), terminal: client.terminal.clone() })
    }

    pub fn order(&self) -> String {
        self.signed.text("Ds_Order").unwrap_or_default()
    }

    /// What it says of the charge; `None` unless it is about just that payment, on the charge's `terminal`.
    pub fn about(&self, charge: &CardCharge, terminal: &Terminal) -> Option<Word> {
        let is_its =
            self.terminal == *terminal && self.signed.is_about(charge, terminal, PAYMENT, charge.amount.minor_units());
        let word = (is_its && charge.page.is_some()).then(|| self.signed.word())?;
        // A form that is sent twice is refused the second time, which says nothing of the first.
        let is_repeat =
            matches!(&word.news, News::NotMade(Failure::Rejected(code)) if code == "SIS0051" || code == "0913");
        Some(if is_repeat { News::Undecided.into() } else { word })
    }
}
