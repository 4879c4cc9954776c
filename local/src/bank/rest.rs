//! The simulated bank's REST API: charges and refunds.

use cardledger_platform::http::Reply;
use http::StatusCode;
use serde_json::json;

use super::cards::Card;
use super::request::{Processed, Request};
use super::{Bank, Behaviour, Line, Refused, http_520, lock};

/// `None` hangs up.
pub fn handle(bank: &Bank, body: &[u8]) -> Option<Reply> {
    let (scripted, refuse) =
        (bank.scripted(), |code: Refused| Some(Reply::json(StatusCode::OK, &json!({ "errorCode": code }))));
    let request = match Request::open(bank, serde_json::from_slice(body).ok()) {
        Ok(request) => request,
        Err(code) => return refuse(code),
    };
    let behaviour = scripted.unwrap_or_else(|| Behaviour::of_cvv(&request.get("CVV2")));
    let outcome = match (behaviour, request.get("TRANSACTIONTYPE").as_str()) {
        (Behaviour::Http520, _) => return http_520(),
        (Behaviour::RejectSignature, _) => Err("SIS0042"),
        (_, "0") => charge(bank, &request, behaviour),
        (Behaviour::Decline, "3") => Ok((950, Vec::new())),
        (_, "3") => refund(bank, &request),
        _ => Err("SIS0023"),
    };
    match (behaviour, outcome) {
        (Behaviour::LoseReply, _) => None,
        (_, Err(code)) => refuse(code),
        (_, Ok(processed)) => Some(Reply::json(StatusCode::OK, &request.answer(bank, processed, behaviour)?)),
    }
}

fn charge(bank: &Bank, request: &Request, behaviour: Behaviour) -> Result<Processed, Refused> {
    let today = bank.clock.now().date_naive();
    let given = || Card::read(&request.get("PAN"), &request.get("EXPIRYDATE"), &request.get("CVV2"), today);
    let card = request.check_payment(bank)?.map_or_else(given, Ok)?;
    let response = card.response(request.amount, behaviour, request.get("EXCEP_SCA") == "MIT");
    request.settle(bank, &card, response, behaviour)
}

fn refund(bank: &Bank, request: &Request) -> Result<Processed, Refused> {
    let mut statement = lock(&bank.statement);
    let line = statement.find(&request.get("ORDER")).filter(|line| line.amount.currency() == request.amount.currency());
    let line = line.ok_or("SIS0054")?.clone();
    if !line.is_approved() {
        return Err("SIS0056");
    }
    let in_all = line.refunds() + request.amount.amount();
    if in_all > line.amount.amount() {
        return Err("SIS0057");
    }
    let line = Line { refunded: in_all == line.amount.amount(), partly_refunded: in_all, ..line };
    statement.write(line).map_err(|_| "SIS0034")?;
    Ok((900, Vec::new()))
}
