//! Vouchers as they are stored, found and listed.

use cardledger_domain::values::card_number::ungrouped;
use cardledger_domain::values::typed::{distinct, pasted_spellings, spellings, tidy};
use cardledger_domain::wallets::voucher::{Status, Use, Voucher};
use cardledger_platform::http::form::{Reader, form, integer, one_of, optional, text};
use cardledger_platform::http::paging::{cursor, encode_cursor, link_with};
use cardledger_platform::http::{Continued, Invalid, Number, Query, Request, Route};
use cardledger_platform::store::{Key, Window};
use cardledger_platform::{Result, Tx, keys};
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::Serialize;

use crate::TOPUP;

const PAGE: usize = 1000;
const STATUSES: &[(&str, Status)] = &[
    ("unused", Status::Unused),
    ("expired", Status::Expired),
    ("claimed", Status::Claimed),
    ("redeemed", Status::Redeemed),
];

pub fn routes() -> Vec<Route> {
    vec![Route::get("/topup-card", TOPUP, list, "List the stock")]
}

form! {
    struct Filter {
        given: Option<String> = optional("operator_code", text(20)),
        status: Option<Status> = optional("status", one_of(STATUSES)),
        size: usize = optional("limit", integer(1..=PAGE)).or(|()| PAGE),
        after: Option<String> = optional("cursor", cursor()),
    }
}

/// The spelling that an operator's stock is under: the plain one, unless an earlier release kept it as it was sent.
pub async fn operator(tx: &mut Tx, given: &str) -> Result<String> {
    for spelling in spellings(given).into_iter().filter(|spelling| *spelling != tidy(given)) {
        let any = tx.page(&keys::stock(Some(&spelling), None, tx.now()), Window::first(1), |_| true).await?;
        if !any.items.is_empty() {
            return Ok(spelling);
        }
    }
    Ok(tidy(given))
}

pub fn magic_code<G: 'static>() -> Reader<String, G> {
    text(100).check(|code, _| {
        Some(code).filter(|code| !ungrouped(&tidy(code)).is_empty()).ok_or_else(|| Invalid::new("Must not be empty"))
    })
}

/// People type the gaps that a card prints, or leave them out. Two operators may use the same code.
pub async fn code_key(tx: &Tx, operator: &str, code: &str) -> Result<Key<String>> {
    Ok(keys::magic_code(&tx.hash(&format!("magic code {operator}"), &ungrouped(code)).await?))
}

/// Where a code is found when it is typed in another case. `None` for one in capitals or in
/// small letters, which [`find`] tries anyway.
pub async fn loose_key(tx: &Tx, operator: &str, code: &str) -> Result<Option<Key<String>>> {
    let (capitals, small) = (code.to_uppercase(), code.to_lowercase());
    if code == capitals || code == small {
        return Ok(None);
    }
    any_case_key(tx, operator, &capitals).await.map(Some)
}

async fn any_case_key(tx: &Tx, operator: &str, capitals: &str) -> Result<Key<String>> {
    Ok(keys::magic_code(&tx.hash(&format!("loose magic code {operator}"), &ungrouped(capitals)).await?))
}

/// The voucher that has the code as it is typed, or else the nearest to it.
pub async fn find(tx: &mut Tx, operator: &str, code: &str) -> Result<Option<Voucher>> {
    let cases = |text: &str| [text.to_owned(), tidy(text), tidy(text).to_uppercase(), tidy(text).to_lowercase()];
    let codes = distinct(cases(code).into_iter().chain(pasted_spellings(code)).map(|code| ungrouped(&code)));
    let mut places = Vec::new();
    for operator in distinct(spellings(operator).into_iter().chain(cases(operator))) {
        for code in &codes {
            places.push((operator.clone(), code_key(tx, &operator, code).await?));
        }
        places.push((operator.clone(), any_case_key(tx, &operator, &tidy(code).to_uppercase()).await?));
    }
    places.iter().for_each(|(_, key)| tx.want(key));
    for (operator, key) in places {
        if let Some(serial) = tx.get(&key).await? {
            return tx.follow(&keys::voucher(&operator, &serial)).await.map(Some);
        }
    }
    Ok(None)
}

pub fn save(tx: &mut Tx, voucher: &Voucher) -> Result<()> {
    tx.put(&keys::voucher(&voucher.operator, &voucher.serial), voucher)?.listed(keys::in_stock(voucher));
    Ok(())
}

async fn list(tx: &mut Tx, request: &Request, filter: Query<Filter>) -> Result<Continued<Vec<VoucherView>>> {
    let (Filter { given, status, size, after }, now) = (filter.read(&())?, tx.now());
    let operator = match given {
        Some(given) => Some(operator(tx, &given).await?),
        None => None,
    };
    let wanted = |voucher: &Voucher| status.is_none_or(|status| voucher.status(now) == status);
    let page = tx
        .page(&keys::stock(operator.as_deref(), status, now), Window { after, ..Window::first(size) }, wanted)
        .await?;
    let next = page.next.map(|next| link_with(request, "cursor", &encode_cursor(&next)));
    Ok(Continued { page: page.items.into_iter().map(|voucher| VoucherView::new(voucher, now)).collect(), next })
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Voucher")]
pub struct VoucherView {
    operator_code: String,
    serial_number: String,
    credit_amount: Number,
    currency_code: &'static str,
    expiration_time: Option<DateTime<Utc>>,
    status: Status,
    used_at: Option<DateTime<Utc>>,
    /// The SIM that it was claimed for.
    imsi: Option<String>,
}

impl VoucherView {
    pub fn new(voucher: Voucher, now: DateTime<Utc>) -> Self {
        Self {
            status: voucher.status(now),
            operator_code: voucher.operator,
            serial_number: voucher.serial,
            credit_amount: voucher.value.into(),
            currency_code: voucher.value.currency().code(),
            expiration_time: voucher.expires_at,
            used_at: voucher.used.as_ref().map(|(at, _)| *at),
            imsi: match voucher.used {
                Some((_, Use::Claimed { imsi })) => Some(imsi),
                _ => None,
            },
        }
    }
}
