//! The simulated bank's query service.

use cardledger_domain::values::money::Money;
use cardledger_platform::http::Reply;
use cardledger_redsys::{gateway_time, query};
use roxmltree::Document;

use super::{Bank, Behaviour, Line, http_520, lock};

/// `None` hangs up.
pub fn handle(bank: &Bank, body: &[u8], behaviour: Behaviour) -> Option<Reply> {
    let error = |code: &str| {
        format!(
            r#"<Messages><Version Ds_Version="0.0"><Message><ErrorMsg><Ds_ErrorCode>{code}</Ds_ErrorCode></ErrorMsg></Message></Version></Messages>"#
        )
    };
    let line = signed_order(bank, body).map(|order| lock(&bank.statement).find(&order).cloned());
    let message = match (behaviour, line) {
        (Behaviour::Http520, _) => return http_520(),
        (Behaviour::LoseReply, _) => return None,
        (Behaviour::RejectSignature, _) | (_, None) => error("XML0023"),
        (_, Some(None)) => error("XML0024"),
        (_, Some(Some(line))) => {
            let state = match (behaviour, line.response) {
                (Behaviour::RequireAuthentication, _) => "A",
                (_, 9998) => "S",
                (_, 9909) => "T",
                _ => "F",
            };
            bank.with_key(behaviour, |key| query::message(key, &line.order, &operations(&line, state)?))?
        }
    };
    Some(Reply::bytes("text/xml", query::soap("consultaOperacionesResponse", "consultaOperacionesReturn", &message)))
}

fn signed_order(bank: &Bank, body: &[u8]) -> Option<String> {
    let message = query::unwrap(std::str::from_utf8(body).ok()?, "cadenaXML")?;
    let message = Document::parse(&message).ok()?;
    let order = query::text(message.root(), "Ds_Order")?;
    query::verified(&bank.key, order, &message).map(|_| order.to_owned())
}

fn operations(line: &Line, state: &str) -> Option<String> {
    let (at, currency) = (gateway_time(line.at)?, line.amount.currency());
    let operation = |kind: u8, amount: Money, response: u32| {
        let (amount, currency, date, hour) = (amount.minor_units(), currency.number(), at.date(), at.format("%T"));
        format!(
            "<Response><Ds_TransactionType>{kind}</Ds_TransactionType><Ds_Amount>{amount}</Ds_Amount><Ds_Currency>{currency}</Ds_Currency>\
             <Ds_Date>{date}</Ds_Date><Ds_Hour>{hour}</Ds_Hour><Ds_State>{state}</Ds_State><Ds_Response>{response}</Ds_Response></Response>"
        )
    };
    let refunds = (!line.refunds().is_zero()).then(|| operation(3, currency.of(line.refunds()), 900));
    Some(operation(0, line.amount, line.response) + &refunds.unwrap_or_default())
}
