//! The calls that cardledger makes to the gateway.

use std::time::Duration;

use cardledger_domain::cards::charge::{CardCharge, Failure, News};
use cardledger_domain::cards::stored_card::Expiry;
use cardledger_domain::values::ledger::Terminal;
use cardledger_platform::net::NetError;
use cardledger_platform::steps::card_charges::{self, CardDetails};
use cardledger_platform::steps::card_outcomes::Word;
use cardledger_platform::steps::terminals;
use cardledger_platform::{Error, Result, Tx, net};
use http::header::CONTENT_TYPE;
use secrecy::ExposeSecret;

use crate::query::{self, Standing};
use crate::reply::Signed;
use crate::{Envelope, MerchantKey, PAYMENT, Parameters, REFUND, Token, Version, codes, envelope};

/// Well above the 30 seconds that the gateway is said to wait for a card's issuer.
const USUAL_TIMEOUT_SECONDS: u64 = 60;

/// Leaves the worker time to record the outcome.
const LONGEST_TIMEOUT_SECONDS: u64 = 90;

/// For the calls that wait for no issuer, so that a job has time for them after another.
const SHORT_TIMEOUT: Duration = Duration::from_secs(15);

pub struct Client {
    pub net: net::Client,
    /// Of the REST API's `trataPeticionREST`.
    pub url: String,
    /// Of the query service, where the acquirer has opened it.
    pub query_url: Option<String>,
    pub terminal: Terminal,
    pub key: MerchantKey,
    pub version: Version,
    pub timeout: Duration,
}

pub enum Source {
    Card(CardDetails, Expiry),
    Token(Token),
}

enum Answer {
    /// Signed, and about our request: its `Ds_Response`, and the rest.
    Processed(u32, Signed),
    /// An `SIS` code.
    Refused(String),
    NotSent,
    Unknown(String),
}

impl Client {
    /// For that terminal, or else the stack's. `None` if there is no such terminal, or no secret for it.
    pub async fn of(tx: &mut Tx, terminal: Option<&Terminal>) -> Result<Option<Self>> {
        let Some(terminal) = terminal.cloned().or_else(|| terminals::of_stack(&tx.app)) else {
            return Ok(None);
        };
        let Some(secret) = terminals::secret(tx, &terminal).await? else {
            return Ok(None);
        };
        let app = &tx.app;
        let seconds = app.optional_setting("POS_TIMEOUT").and_then(|seconds| seconds.parse().ok());
        Ok(Some(Self {
            net: app.net.clone(),
            url: app.setting("POS_URL")?,
            query_url: app.optional_setting("POS_QUERY_URL"),
            terminal,
            version: Version::parse(&app.setting("POS_SIGNATURE_VERSION")?)
                .ok_or_else(|| Error::internal("POS_SIGNATURE_VERSION is not known"))?,
            key: MerchantKey::new(secret),
            timeout: Duration::from_secs(seconds.unwrap_or(USUAL_TIMEOUT_SECONDS).min(LONGEST_TIMEOUT_SECONDS)),
        }))
    }

    /// Charges once, with no cardholder to authenticate. A first charge asks for a token, and a later one is made with it.
    pub async fn charge(&self, charge: &CardCharge, source: &Source) -> Word {
        let expiry;
        let mut fields = match source {
            Source::Card(details, Expiry { year, month }) => {
                expiry = format!("{year:02}{month:02}");
                let card =
                    [("PAN", details.number.expose()), ("EXPIRYDATE", &expiry), ("CVV2", details.cvv.expose_secret())];
                [card.as_slice(), &[("IDENTIFIER", "REQUIRED"), ("COF_INI", "S")]].concat()
            }
            Source::Token(token) => {
                let (identifier, first_charge) = token.parts();
                vec![("IDENTIFIER", identifier), ("COF_INI", "N"), ("COF_TXNID", first_charge), ("EXCEP_SCA", "MIT")]
            }
        };
        fields.extend([("COF_TYPE", "C"), ("DIRECTPAYMENT", "true")]);
        match self.call(charge, PAYMENT, charge.amount.minor_units(), &fields, self.timeout).await {
            Answer::Processed(_, reply) => reply.word(),
            Answer::Refused(code) => codes::of_refusal(&code).into(),
            Answer::NotSent => News::NotMade(Failure::NoAnswer).into(),
            Answer::Unknown(cause) => {
                tracing::warn!(order = charge.order, cause, "the outcome of a charge is unknown");
                News::Silence.into()
            }
        }
    }

    /// Refunds all that is left. The bank refuses more than that, so this is safe to repeat.
    pub async fn refund(&self, charge: &CardCharge) -> Result<News> {
        let whole = charge.amount.minor_units();
        match self.refund_some(charge, whole, self.timeout).await? {
            News::TooMuchToRefund => match self.standing(charge).await {
                Some(Standing::Charged { refunded, .. }) if refunded >= whole => Ok(News::Refunded),
                Some(Standing::Charged { refunded: refunded @ 1.., .. }) => {
                    self.refund_some(charge, whole - refunded, SHORT_TIMEOUT).await
                }
                _ => Ok(News::TooMuchToRefund),
            },
            news => Ok(news),
        }
    }

    /// Asks what became of a charge. One that somebody has refunded a part of is left to [`Self::refund`].
    pub async fn ask(&self, charge: &CardCharge) -> Word {
        match self.standing(charge).await {
            Some(Standing::Charged { refunded: 0, at }) => Word { at, ..News::Approved.into() },
            Some(Standing::Charged { .. }) | None => News::CannotAsk.into(),
            Some(Standing::Other(news)) => news.into(),
        }
    }

    /// The `SIS` code with which the gateway refuses the terminal in the charge's currency, if it does. Its page tells
    /// only the cardholder of that, so this asks to refund an order that has never been made.
    pub async fn fault(&self, charge: &CardCharge) -> Option<String> {
        let unmade = CardCharge { order: card_charges::new_order(), ..charge.clone() };
        match self.call(&unmade, REFUND, 1, &[], SHORT_TIMEOUT).await {
            Answer::Refused(code) if code != "SIS0054" && codes::of_refusal(&code) != News::Silence => Some(code),
            _ => None,
        }
    }

    async fn refund_some(&self, charge: &CardCharge, minor_units: i128, timeout: Duration) -> Result<News> {
        let failed = |cause: &str| Err(Error::Unavailable(format!("refunding order {}: {cause}", charge.order)));
        match self.call(charge, REFUND, minor_units, &[], timeout).await {
            Answer::Processed(900, _) => Ok(News::Refunded),
            Answer::Processed(code, _) => failed(&format!("response {code:04}")),
            Answer::Refused(code) => match code.as_str() {
                "SIS0057" => Ok(News::TooMuchToRefund),
                "SIS0626" => Ok(News::Refunded),
                // After an approval these mean that the settings have changed, and someone must look.
                "SIS0054" if !charge.approved => Ok(News::NothingToRefund),
                "SIS0056" if !charge.approved && charge.page.is_some() => Ok(News::NothingToRefund),
                "SIS0056" if !charge.approved => Ok(News::NotMade(Failure::Declined(code))),
                // A page that the gateway would not show for this terminal has charged nothing.
                "SIS0026" | "SIS0027" if !charge.approved && charge.page.is_some() => Ok(codes::of_refusal(&code)),
                _ => failed(&code),
            },
            Answer::NotSent => failed("no connection"),
            Answer::Unknown(cause) => failed(&cause),
        }
    }

    async fn standing(&self, charge: &CardCharge) -> Option<Standing> {
        let (url, question) = self.query_url.as_deref().zip(query::request(self, &charge.order))?;
        let request = http::Request::post(url)
            .header(CONTENT_TYPE, "text/xml; charset=utf-8")
            .header("SOAPAction", "consultaOperaciones");
        let response =
            self.net.send(request.body(question.into()).ok()?, self.timeout.min(SHORT_TIMEOUT)).await.ok()?;
        query::read_reply(&self.key, charge, std::str::from_utf8(response.body()).ok()?)
    }

    async fn call(
        &self,
        charge: &CardCharge,
        kind: &str,
        minor_units: i128,
        more: &[(&str, &str)],
        timeout: Duration,
    ) -> Answer {
        let body = self.seal(charge, kind, minor_units, more).and_then(|envelope| serde_json::to_vec(&envelope).ok());
        let request = http::Request::post(&self.url).header(CONTENT_TYPE, "application/json");
        let Some(request) = body.and_then(|body| request.body(body.into()).ok()) else {
            tracing::error!("the bank's URL or the merchant secret is not usable");
            return Answer::NotSent;
        };
        let response = match self.net.send(request, timeout.min(self.timeout)).await {
            Ok(response) => response,
            Err(NetError::NoConnection(_)) => return Answer::NotSent,
            Err(error) => return Answer::Unknown(error.to_string()),
        };
        if let Some(code) = envelope::error_code(response.body()) {
            return Answer::Refused(code);
        }
        let envelope =
            serde_json::from_slice::<Envelope>(response.body()).ok().filter(|_| !response.status().is_server_error());
        let Some(reply) = envelope.and_then(|envelope| envelope.open(&self.key, "Ds_Order")).map(Signed) else {
            return Answer::Unknown(format!("HTTP {} without a good signature", response.status().as_u16()));
        };
        match reply.response() {
            Some(code) if reply.is_about(charge, &self.terminal, kind, minor_units) => Answer::Processed(code, reply),
            _ => Answer::Unknown("the reply is about something else, or has no outcome".to_owned()),
        }
    }

    /// `None` if the secret does not suit the signature's version.
    pub(crate) fn seal(
        &self,
        charge: &CardCharge,
        kind: &str,
        minor_units: i128,
        more: &[(&str, &str)],
    ) -> Option<Envelope> {
        let common = [
            ("MERCHANTCODE", self.terminal.merchant.clone()),
            ("TERMINAL", self.terminal.number.to_string()),
            ("ORDER", charge.order.clone()),
            ("TRANSACTIONTYPE", kind.to_owned()),
            ("AMOUNT", minor_units.to_string()),
            ("CURRENCY", charge.amount.currency().number().to_string()),
        ];
        let more = more.iter().filter(|(_, value)| !value.is_empty()).map(|(name, value)| (*name, (*value).to_owned()));
        let fields = common.into_iter().chain(more).map(|(name, value)| (format!("DS_MERCHANT_{name}"), value));
        Envelope::seal(&self.key, self.version, &charge.order, &Parameters::new(fields).to_json())
    }
}
