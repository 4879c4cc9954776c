//! The simulated bank's query service.

use cardledger_platform::http::Reply;
use cardledger_pos_worker::redsys::{MerchantKey, query};
use roxmltree::Document;

use super::{Bank, Behaviour, Line, http_520};

/// `None` hangs up.
pub fn handle(bank: &Bank, body: &[u8], behaviour: Behaviour) -> Option<Reply> {
    let error = |code: &str| {
        format!(
            r#"<Messages><Version Ds_Version="0.0"><Message><ErrorMsg><Ds_ErrorCode>{code}</Ds_ErrorCode></ErrorMsg></Message></Version></Messages>"#
        )
    };
    let line = signed_order(bank, body).map(|order| bank.statement().find(&order).cloned());
    let message = match (behaviour, line) {
        (Behaviour::Http520, _) => return http_520(),
        (Behaviour::LoseReply, _) => return None,
        (Behaviour::RejectSignature, _) | (_, None) => error("XML0023"),
        (_, Some(None)) => error("XML0024"),
        (Behaviour::ForgeReply, Some(Some(line))) => {
            query::message(&MerchantKey::new("A".repeat(32).into()), &line.order, &operations(&line, "F"))?
        }
        (Behaviour::RequireAuthentication, Some(Some(line))) => {
            query::message(&bank.key, &line.order, &operations(&line, "A"))?
        }
        (_, Some(Some(line))) => query::message(&bank.key, &line.order, &operations(&line, "F"))?,
    };
    Some(Reply::bytes("text/xml", query::soap("consultaOperacionesResponse", "consultaOperacionesReturn", &message)))
}

fn signed_order(bank: &Bank, body: &[u8]) -> Option<String> {
    let message = query::unwrap(std::str::from_utf8(body).ok()?, "cadenaXML")?;
    let message = Document::parse(&message).ok()?;
    let order = query::text(message.root(), "Ds_Order")?;
    query::verified(&bank.key, order, &message).map(|_| order.to_owned())
}

fn operations(line: &Line, state: &str) -> String {
    let operation = |kind: u8, response: u32| {
        let (amount, currency) = (line.amount.minor_units(), line.amount.currency().number());
        format!(
            "<Response><Ds_TransactionType>{kind}</Ds_TransactionType><Ds_Amount>{amount}</Ds_Amount><Ds_Currency>{currency}</Ds_Currency>\
             <Ds_State>{state}</Ds_State><Ds_Response>{response}</Ds_Response></Response>"
        )
    };
    operation(0, line.response) + &if line.refunded { operation(3, 900) } else { String::new() }
}
