//! The simulated bank's hosted page: the card, the challenge, the notification, and the way back.

use cardledger_platform::http::Reply;
use cardledger_redsys::{Envelope, gateway_time};
use http::StatusCode;
use http::header::LOCATION;

use super::cards::{CHALLENGE_CODE, Card};
use super::request::Request;
use super::{Bank, Behaviour, Notification, Refused, html, lock};

/// Where the page's own forms go.
pub const STEP_PATH: &str = "/sis/page";

const WAITING_FOR_CARD: u32 = 9998;

pub struct Visit {
    request: Request,
    /// The one that the merchant's token stands for, or that has been typed.
    card: Option<Card>,
    /// What its CVV asks of the bank.
    by_cvv: Behaviour,
    is_challenged: bool,
}

/// A request that is refused is shown to the cardholder, and the merchant hears nothing of it.
pub fn open(bank: &Bank, body: &[u8]) -> Reply {
    let begin = || {
        let request = Request::open(bank, Envelope::from_form(body))?;
        if request.get("TRANSACTIONTYPE") != "0" {
            return Err("SIS0023");
        }
        let (card, id) = (request.check_payment(bank)?, format!("{:032x}", rand::random::<u128>()));
        request.settle(bank, &Card::default(), WAITING_FOR_CARD, Behaviour::Normal)?;
        let page = html::card(&id, request.amount, card.as_ref(), None);
        lock(&bank.visits).insert(id, Visit { request, card, by_cvv: Behaviour::Normal, is_challenged: false });
        Ok(page)
    };
    begin().unwrap_or_else(html::refusal)
}

pub async fn step(bank: &Bank, body: &[u8]) -> Reply {
    let field = |wanted: &str| {
        form_urlencoded::parse(body).find(|(name, _)| name == wanted).map(|(_, value)| value.trim().to_owned())
    };
    let id = field("visit").unwrap_or_default();
    let Some(mut visit) = lock(&bank.visits).remove(&id) else {
        return html::refusal("SIS0081");
    };
    if field("cancel").is_some() {
        return finish(bank, visit, Some(9915)).await;
    }
    if visit.is_challenged {
        return finish(bank, visit, (field("code").as_deref() != Some(CHALLENGE_CODE)).then_some(184)).await;
    }
    let [number, expiry, cvv] = ["pan", "expiry", "cvv"].map(|name| field(name).unwrap_or_default());
    let expiry =
        expiry.split_once('/').map(|(month, year)| format!("{}{}", year.trim(), month.trim())).unwrap_or_default();
    let page = match visit
        .card
        .clone()
        .map_or_else(|| Card::read(&number, &expiry, &cvv, bank.clock.now().date_naive()), Ok)
    {
        Err(code) => html::card(&id, visit.request.amount, None, Some(code)),
        Ok(card) => {
            (visit.is_challenged, visit.by_cvv, visit.card) = (card.is_challenged, Behaviour::of_cvv(&cvv), Some(card));
            if !visit.is_challenged {
                return finish(bank, visit, None).await;
            }
            html::challenge(&id)
        }
    };
    lock(&bank.visits).insert(id, visit);
    page
}

/// The notification goes before the browser does. `ended` is the response, if the issuer is not asked.
async fn finish(bank: &Bank, Visit { request, card, by_cvv, .. }: Visit, ended: Option<u32>) -> Reply {
    let (card, behaviour) = (card.unwrap_or_default(), bank.scripted().unwrap_or(by_cvv));
    let (response, error) = match behaviour {
        Behaviour::RejectSignature => (9042, Some(("Ds_ErrorCode", "SIS0042".to_owned()))),
        Behaviour::Http520 => (9909, None),
        _ => (ended.unwrap_or_else(|| card.response(request.amount, behaviour, true)), None),
    };
    let notification = || -> Result<Notification, Refused> {
        let (_, mut fields) = request.settle(bank, &card, response, behaviour)?;
        let now = gateway_time(bank.clock.now()).ok_or("SIS0038")?;
        fields.extend([
            ("Ds_Date", now.format("%d%%2F%m%%2F%Y").to_string()),
            ("Ds_Hour", now.format("%H%%3A%M").to_string()),
            ("Ds_SecurePayment", u8::from(ended.is_none()).to_string()),
        ]);
        fields.extend(
            error
                .into_iter()
                .chain((!card.last_four.is_empty()).then(|| ("Ds_Card_Number", format!("{:*>16}", card.last_four)))),
        );
        let envelope = request.answer(bank, (response, fields), behaviour).ok_or("SIS0038")?;
        let body = form_urlencoded::Serializer::new(String::new()).extend_pairs(envelope.fields()).finish();
        Ok(Notification { url: request.get("MERCHANTURL"), body })
    };
    let notification = match notification() {
        Ok(notification) => notification,
        Err(code) => return html::refusal(code),
    };
    lock(&bank.notifications).push(notification.clone());
    if behaviour != Behaviour::LoseReply {
        bank.send(notification).await;
    }
    match request.get(if response == 0 { "URLOK" } else { "URLKO" }) {
        nowhere if nowhere.is_empty() => html::result(response),
        back => Reply::empty(StatusCode::SEE_OTHER).header(LOCATION, &back),
    }
}
