//! The SOAP service that tells what became of an order. Its message is an XML document inside an
//! XML document, and the signature is over the text of the inner `Version` element.

use cardledger_domain::cards::charge::{CardCharge, News};
use cardledger_domain::values::ledger::Terminal;
use chrono::{DateTime, Utc};
use roxmltree::{Document, Node};

use super::{Client, MerchantKey, PAYMENT, REFUND, Version, codes, reply};

pub(super) enum Standing {
    /// With how much has been refunded, in minor units.
    Charged {
        refunded: i128,
        at: Option<DateTime<Utc>>,
    },
    Other(News),
}

/// A signed message that asks for, or gives, `content`.
pub fn message(key: &MerchantKey, order: &str, content: &str) -> Option<String> {
    let signed = format!(r#"<Version Ds_Version="0.0"><Message>{content}</Message></Version>"#);
    let (signature, version) = (key.sign(Version::Sha256V1, order, &signed)?, Version::Sha256V1.name());
    Some(format!(
        "<Messages>{signed}<Signature>{signature}</Signature><SignatureVersion>{version}</SignatureVersion></Messages>"
    ))
}

/// A SOAP envelope with `message` as the text of `element`, in the operation's element.
pub fn soap(operation: &str, element: &str, message: &str) -> String {
    let namespaces =
        r#"xmlns:soapenv="http://schemas.xmlsoap.org/soap/envelope/" xmlns:web="http://webservices.apl02.redsys.es""#;
    let body = format!("<web:{operation}><{element}><![CDATA[{message}]]></{element}></web:{operation}>");
    format!("<soapenv:Envelope {namespaces}><soapenv:Header/><soapenv:Body>{body}</soapenv:Body></soapenv:Envelope>")
}

/// The message in a SOAP envelope.
pub fn unwrap(soap: &str, element: &str) -> Option<String> {
    text(Document::parse(soap).ok()?.root(), element).map(str::to_owned)
}

/// The `Version` element of a message, if it is signed for the order.
pub fn verified<'a, 'input>(key: &MerchantKey, order: &str, message: &'a Document<'input>) -> Option<Node<'a, 'input>> {
    let signed = find(message.root(), "Version")?;
    key.verifies(Version::Sha256V1, order, &message.input_text()[signed.range()], text(message.root(), "Signature")?)
        .then_some(signed)
}

pub fn text<'a>(within: Node<'a, '_>, name: &str) -> Option<&'a str> {
    find(within, name)?.text().map(str::trim)
}

fn find<'a, 'input>(within: Node<'a, 'input>, name: &str) -> Option<Node<'a, 'input>> {
    within.descendants().find(|node| node.tag_name().name() == name)
}

pub(super) fn request(client: &Client, order: &str) -> Option<String> {
    let Client { terminal: Terminal { merchant, number: terminal }, key, .. } = client;
    let monitor = format!(
        "<Monitor><Ds_MerchantCode>{merchant}</Ds_MerchantCode><Ds_Terminal>{terminal}</Ds_Terminal><Ds_Order>{order}</Ds_Order></Monitor>"
    );
    Some(soap("consultaOperaciones", "cadenaXML", &message(key, order, &monitor)?))
}

/// `None` when the reply settles nothing that can be trusted.
pub(super) fn read_reply(key: &MerchantKey, charge: &CardCharge, soap: &str) -> Option<Standing> {
    let message = unwrap(soap, "consultaOperacionesReturn")?;
    let message = Document::parse(&message).ok()?;
    if let Some(code) = text(message.root(), "Ds_ErrorCode") {
        return (code == "XML0024").then_some(Standing::Other(News::NoSuchPayment));
    }

    let signed = verified(key, &charge.order, &message)?;
    let operations = |kind: &'static str| {
        signed
            .descendants()
            .filter(move |node| node.tag_name().name() == "Response" && text(*node, "Ds_TransactionType") == Some(kind))
    };
    let number = |operation: Node<'_, '_>, name: &str| text(operation, name)?.parse::<i128>().ok();
    let response = |operation: Node<'_, '_>| {
        number(operation, "Ds_Response").filter(|_| text(operation, "Ds_State") == Some("F"))?.try_into().ok()
    };
    let news = |payment: Node<'_, '_>| response(payment).map(|response| codes::of_response(response, None));
    // On the bank's page, a card that is declined can be followed by another.
    let payment = operations(PAYMENT).find(|payment| news(*payment) == Some(News::Approved));
    let payment = payment.or_else(|| operations(PAYMENT).next_back())?;
    let ours = (Some(charge.amount.minor_units()), Some(charge.amount.currency().number().into()));
    if (number(payment, "Ds_Amount"), number(payment, "Ds_Currency")) != ours {
        return None;
    }
    Some(match news(payment) {
        Some(News::Approved) => {
            let refunds = operations(REFUND).filter(|refund| response(*refund) == Some(900));
            let at = text(payment, "Ds_Date")
                .zip(text(payment, "Ds_Hour"))
                .and_then(|(date, hour)| reply::instant(date, hour));
            Standing::Charged { refunded: refunds.filter_map(|refund| number(refund, "Ds_Amount")).sum(), at }
        }
        Some(failed @ News::NotMade(_)) => Standing::Other(failed),
        _ => Standing::Other(News::Undecided),
    })
}
