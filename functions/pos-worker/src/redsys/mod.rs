//! A client of Redsys's REST API and of its SOAP query service.

mod envelope;
pub mod query;
mod signature;
#[cfg(test)]
mod tests;

use std::time::Duration;

use bytes::Bytes;
use cardledger_domain::cards::charge::{CardCharge, Failure, News};
use cardledger_domain::cards::stored_card::Expiry;
use cardledger_platform::net::NetError;
use cardledger_platform::steps::card_charges::CardDetails;
use cardledger_platform::{App, Error, Result, net};
use http::header::CONTENT_TYPE;
use secrecy::{ExposeSecret, SecretString};

pub use self::envelope::{Envelope, Parameters};
pub use self::signature::{MerchantKey, Version};

/// Well above the 30 seconds that the gateway is said to wait for a card's issuer.
const USUAL_TIMEOUT_SECONDS: u64 = 60;

/// Leaves the worker time to record the outcome.
const LONGEST_TIMEOUT_SECONDS: u64 = 90;

const PAYMENT: &str = "0";
const REFUND: &str = "3";

pub struct Client {
    pub net: net::Client,
    /// Of the REST API's `trataPeticionREST`.
    pub url: String,
    /// Of the query service, where the acquirer has opened it.
    pub query_url: Option<String>,
    pub merchant: String,
    pub terminal: String,
    pub key: MerchantKey,
    pub version: Version,
    pub timeout: Duration,
}

pub enum Source {
    Card(CardDetails, Expiry),
    Token(Token),
}

/// The bank's stand-in for a card, with the card scheme's id of the charge that made it.
pub struct Token(SecretString);

impl Token {
    fn new(identifier: &str, first_charge: &str) -> Self {
        Self(format!("{identifier} {first_charge}").into())
    }

    pub fn from_stored(stored: SecretString) -> Self {
        Self(stored)
    }

    pub fn to_stored(&self) -> &str {
        self.0.expose_secret()
    }
}

enum Answer {
    /// Signed, and about our request: its `Ds_Response`, and the rest.
    Processed(u32, Parameters),
    /// An `SIS` code.
    Refused(String),
    NotSent,
    Unknown(String),
}

impl Client {
    pub async fn configured(app: &App) -> Result<Self> {
        let seconds = app
            .optional_setting("POS_TIMEOUT")
            .and_then(|seconds| seconds.parse().ok())
            .unwrap_or(USUAL_TIMEOUT_SECONDS);
        Ok(Self {
            net: app.net.clone(),
            url: app.setting("POS_URL")?,
            query_url: app.optional_setting("POS_QUERY_URL"),
            merchant: app.setting("POS_MERCHANT_CODE")?,
            terminal: app.setting("POS_TERMINAL")?,
            version: Version::parse(&app.setting("POS_SIGNATURE_VERSION")?)
                .ok_or_else(|| Error::internal("POS_SIGNATURE_VERSION is not known"))?,
            key: MerchantKey::new(app.secret("POS_SECRET").await?),
            timeout: Duration::from_secs(seconds.min(LONGEST_TIMEOUT_SECONDS)),
        })
    }

    /// Charges once. A first charge asks for a token, and a later one is made with it.
    pub async fn charge(&self, charge: &CardCharge, source: &Source) -> (News, Option<Token>) {
        let news = match self.call(charge, PAYMENT, &source_fields(source)).await {
            Answer::Processed(0..=99, reply) => {
                let token = reply.get("Ds_Merchant_Identifier").filter(|identifier| !identifier.is_empty());
                return (
                    News::Approved,
                    token.map(|identifier| {
                        Token::new(identifier, reply.get("Ds_Merchant_Cof_Txnid").unwrap_or_default())
                    }),
                );
            }
            // Not final, or a fault at the gateway or on the way to the issuer.
            Answer::Processed(909 | 912 | 8210 | 8220 | 9912 | 9998 | 9999, _) => News::Silence,
            // The order number is someone else's, so what the bank knows under it is not ours to refund.
            Answer::Processed(code @ (904 | 913), _) => News::NotMade(Failure::Rejected(format!("{code:04}"))),
            Answer::Processed(code, _) => News::NotMade(Failure::Declined(format!("{code:04}"))),
            Answer::Refused(code) if ["SIS0034", "SIS0038"].contains(&code.as_str()) => News::Silence,
            Answer::Refused(code) => News::NotMade(Failure::Rejected(code)),
            Answer::NotSent => News::NotMade(Failure::NoAnswer),
            Answer::Unknown(cause) => {
                tracing::warn!(order = charge.order, cause, "the outcome of a charge is unknown");
                News::Silence
            }
        };
        (news, None)
    }

    /// Refunds in full. The bank refuses a second full refund, so this is safe to repeat.
    pub async fn refund(&self, charge: &CardCharge) -> Result<News> {
        let failed = |cause: &str| Err(Error::Unavailable(format!("refunding order {}: {cause}", charge.order)));
        match self.call(charge, REFUND, &[]).await {
            Answer::Processed(900, _) => Ok(News::Refunded),
            Answer::Processed(code, _) => failed(&format!("response {code:04}")),
            Answer::Refused(code) => match code.as_str() {
                "SIS0057" | "SIS0626" => Ok(News::Refunded),
                // After an approval these mean that the settings have changed, and someone must look.
                "SIS0054" if !charge.approved => Ok(News::NoSuchPayment),
                "SIS0056" if !charge.approved => Ok(News::NotMade(Failure::Rejected(code))),
                _ => failed(&code),
            },
            Answer::NotSent => failed("no connection"),
            Answer::Unknown(cause) => failed(&cause),
        }
    }

    /// Asks what became of a charge.
    pub async fn ask(&self, charge: &CardCharge) -> News {
        let asked = async {
            let (url, question) = self.query_url.as_deref().zip(query::request(self, &charge.order))?;
            let request = http::Request::post(url)
                .header(CONTENT_TYPE, "text/xml; charset=utf-8")
                .header("SOAPAction", "consultaOperaciones");
            let response = self.net.send(request.body(question.into()).ok()?, self.timeout).await.ok()?;
            query::read_reply(&self.key, charge, std::str::from_utf8(response.body()).ok()?)
        };
        asked.await.unwrap_or(News::CannotAsk)
    }

    async fn call(&self, charge: &CardCharge, kind: &str, more: &[(&str, String)]) -> Answer {
        let (amount, currency) =
            (charge.amount.minor_units().to_string(), charge.amount.currency().number().to_string());
        let common = [
            ("MerchantCode", self.merchant.as_str()),
            ("Terminal", &self.terminal),
            ("TransactionType", kind),
            ("Amount", &amount),
            ("Currency", &currency),
        ];
        let fields = common
            .into_iter()
            .chain([("Order", charge.order.as_str())])
            .chain(more.iter().map(|(name, value)| (*name, value.as_str())));
        let parameters = Parameters::new(
            fields.map(|(name, value)| (format!("DS_MERCHANT_{}", name.to_ascii_uppercase()), value.to_owned())),
        );
        let Some(request) = self.request(&charge.order, &parameters) else {
            tracing::error!("the bank's URL or the merchant secret is not usable");
            return Answer::NotSent;
        };

        let response = match self.net.send(request, self.timeout).await {
            Ok(response) => response,
            Err(NetError::NoConnection(_)) => return Answer::NotSent,
            Err(error) => return Answer::Unknown(error.to_string()),
        };
        if let Some(code) = envelope::error_code(response.body()) {
            return Answer::Refused(code);
        }
        let envelope =
            serde_json::from_slice::<Envelope>(response.body()).ok().filter(|_| !response.status().is_server_error());
        let Some(reply) = envelope.and_then(|envelope| envelope.open(&self.key, "Ds_Order")) else {
            return Answer::Unknown(format!("HTTP {} without a good signature", response.status().as_u16()));
        };
        // As numbers, since a terminal comes back as both 1 and 001.
        let number = |text: &str| text.trim().parse::<u64>().ok();
        let ours = reply.get("Ds_Order") == Some(&charge.order)
            && common.iter().all(|(name, sent)| {
                reply.get(&format!("Ds_{name}")).and_then(number).is_some_and(|got| Some(got) == number(sent))
            });
        match reply.get("Ds_Response").and_then(|code| code.trim().parse().ok()) {
            Some(code) if ours => Answer::Processed(code, reply),
            _ => Answer::Unknown("the reply is about something else, or has no outcome".to_owned()),
        }
    }

    fn request(&self, order: &str, parameters: &Parameters) -> Option<http::Request<Bytes>> {
        let envelope = Envelope::seal(&self.key, self.version, order, &parameters.to_json())?;
        http::Request::post(&self.url)
            .header(CONTENT_TYPE, "application/json")
            .body(serde_json::to_vec(&envelope).ok()?.into())
            .ok()
    }
}

fn source_fields(source: &Source) -> Vec<(&'static str, String)> {
    let fields = match source {
        Source::Card(details, expiry) => vec![
            ("PAN", details.number.expose().to_owned()),
            ("EXPIRYDATE", format!("{:02}{:02}", expiry.year, expiry.month)),
            ("CVV2", details.cvv.expose_secret().to_owned()),
            ("IDENTIFIER", "REQUIRED".to_owned()),
            ("COF_INI", "S".to_owned()),
        ],
        Source::Token(token) => {
            let (identifier, first_charge) = token.to_stored().split_once(' ').unwrap_or_default();
            let fields = [
                ("IDENTIFIER", identifier),
                ("COF_INI", "N"),
                ("COF_TXNID", first_charge),
                ("EXCEP_SCA", "MIT"),
                ("DIRECTPAYMENT", "true"),
            ];
            fields
                .into_iter()
                .filter(|(_, value)| !value.is_empty())
                .map(|(name, value)| (name, value.to_owned()))
                .collect()
        }
    };
    [fields, vec![("COF_TYPE", "C".to_owned())]].concat()
}
