//! The simulated bank's REST API: charges and refunds.

use cardledger_domain::values::card_number::CardNumber;
use cardledger_domain::values::check_digit::is_digits;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_platform::http::Reply;
use cardledger_platform::store::digest;
use cardledger_pos_worker::redsys::{Envelope, MerchantKey, Parameters, Version};
use http::StatusCode;
use rust_decimal::Decimal;
use serde_json::json;

use super::{Bank, Behaviour, Line, MERCHANT, http_520};

/// An `SIS` code.
type Refused = &'static str;

/// The reply's `Ds_Response`, and a token if one was made.
type Processed = (u32, Option<String>);

struct Request(Parameters);

impl Request {
    fn get(&self, name: &str) -> &str {
        self.0.get(&format!("DS_MERCHANT_{name}")).unwrap_or_default()
    }

    fn amount(&self) -> Result<Money, Refused> {
        let currency = self.get("CURRENCY").parse().ok().and_then(Currency::from_number).ok_or("SIS0027")?;
        let units: i64 = self.get("AMOUNT").parse().map_err(|_| "SIS0019")?;
        Money::positive(Decimal::new(units, currency.decimals()), currency).map_err(|_| "SIS0019")
    }
}

/// `None` hangs up.
pub fn handle(bank: &Bank, body: &[u8], scripted: Option<Behaviour>) -> Option<Reply> {
    let refuse = |code: Refused| Some(Reply::json(StatusCode::OK, &json!({ "errorCode": code })));
    let Some((envelope, version)) = serde_json::from_slice::<Envelope>(body)
        .ok()
        .and_then(|envelope| Version::parse(&envelope.version).map(|version| (envelope, version)))
    else {
        return refuse("SIS0430");
    };
    let Some(request) = envelope.open(&bank.key, "DS_MERCHANT_ORDER").map(Request) else {
        return refuse("SIS0042");
    };
    let behaviour = scripted.unwrap_or_else(|| Behaviour::of_cvv(request.get("CVV2")));
    let outcome = match (behaviour, request.get("TRANSACTIONTYPE")) {
        (Behaviour::Http520, _) => return http_520(),
        (Behaviour::RejectSignature, _) => Err("SIS0042"),
        _ if request.get("MERCHANTCODE") != MERCHANT => Err("SIS0026"),
        (_, "0") => charge(bank, &request, behaviour),
        (Behaviour::Decline, "3") => Ok((950, None)),
        (_, "3") => refund(bank, &request),
        _ => Err("SIS0023"),
    };
    match (behaviour, outcome) {
        (Behaviour::LoseReply, _) => None,
        (_, Err(code)) => refuse(code),
        (Behaviour::ForgeReply, Ok(processed)) => {
            reply(&MerchantKey::new("A".repeat(32).into()), version, &request, processed)
        }
        (_, Ok(processed)) => reply(&bank.key, version, &request, processed),
    }
}

fn charge(bank: &Bank, request: &Request, behaviour: Behaviour) -> Result<Processed, Refused> {
    let (mut statement, order) = (bank.statement(), request.get("ORDER"));
    if !(4..=12).contains(&order.len()) || !order.get(..4).is_some_and(is_digits) {
        return Err("SIS0075");
    }
    if statement.find(order).is_some() {
        return Err("SIS0051");
    }
    let last_four = match request.get("IDENTIFIER") {
        "" | "REQUIRED" => check_card(request)?,
        token => statement
            .lines()
            .iter()
            .find(|line| line.token == Some(digest(token.as_bytes())))
            .ok_or("SIS0466")?
            .last_four
            .clone(),
    };
    let response = match behaviour {
        Behaviour::Decline => 190,
        Behaviour::RequireAuthentication => 195,
        _ => 0,
    };
    let token = (response == 0 && request.get("IDENTIFIER") == "REQUIRED")
        .then(|| format!("{:032x}{:08x}", rand::random::<u128>(), rand::random::<u32>()));
    let kept = token.as_ref().map(|token| digest(token.as_bytes()));
    let line =
        Line { order: order.to_owned(), last_four, amount: request.amount()?, response, refunded: false, token: kept };
    statement.write(line).map_err(|_| "SIS0034")?;
    Ok((response, token))
}

/// Returns the last four digits.
fn check_card(request: &Request) -> Result<String, Refused> {
    let number = CardNumber::parse(request.get("PAN")).ok_or("SIS0253")?;
    let month = request.get("EXPIRYDATE").get(2..).and_then(|month| month.parse::<u8>().ok());
    month.filter(|month| (1..=12).contains(month)).ok_or("SIS0089")?;
    if request.get("CVV2").len() == number.cvv_length() { Ok(number.last_four().to_owned()) } else { Err("SIS0216") }
}

/// Only whole refunds, which is all that cardledger makes.
fn refund(bank: &Bank, request: &Request) -> Result<Processed, Refused> {
    let mut statement = bank.statement();
    let line = statement.find(request.get("ORDER")).ok_or("SIS0054")?.clone();
    if !line.is_approved() {
        return Err("SIS0056");
    }
    if line.refunded || request.amount()? != line.amount {
        return Err("SIS0057");
    }
    statement.write(Line { refunded: true, ..line }).map_err(|_| "SIS0034")?;
    Ok((900, None))
}

fn reply(key: &MerchantKey, version: Version, request: &Request, (response, token): Processed) -> Option<Reply> {
    let echoed = ["Amount", "Currency", "Order", "MerchantCode", "TransactionType"]
        .map(|name| (format!("Ds_{name}"), request.get(name).to_owned()));
    let own = [("Ds_Terminal", format!("{:0>3}", request.get("TERMINAL"))), ("Ds_Response", format!("{response:04}"))];
    let tokens = token.into_iter().flat_map(|token| {
        [("Ds_Merchant_Identifier", token), ("Ds_Merchant_Cof_Txnid", rand::random::<u32>().to_string())]
    });
    // The gateway adds a field whose name changes every time.
    let control = (format!("Ds_Control_{}", rand::random::<u32>()), "1".to_owned());
    let fields =
        own.into_iter().chain(tokens).map(|(name, value)| (name.to_owned(), value)).chain(echoed).chain([control]);
    Some(Reply::json(
        StatusCode::OK,
        &Envelope::seal(key, version, request.get("ORDER"), &Parameters::new(fields).to_json())?,
    ))
}
