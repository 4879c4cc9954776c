//! Claiming and redeeming. Each is a conditional write of the voucher, so it goes to one caller.

use std::collections::BTreeMap;

use cardledger_domain::BadValue;
use cardledger_domain::values::check_digit::is_digits;
use cardledger_domain::values::tally::Limit;
use cardledger_domain::wallets::voucher::{Status, Use, Voucher};
use cardledger_platform::http::form::{form, parsed, required, text};
use cardledger_platform::http::{Body, Either, Reply, Request, Route};
use cardledger_platform::steps::wallets;
use cardledger_platform::store::Window;
use cardledger_platform::token::CUSTOMER;
use cardledger_platform::{Result, Tx, keys};
use chrono::TimeDelta;
use http::StatusCode;
use http::header::RETRY_AFTER;
use schemars::JsonSchema;
use secrecy::ExposeSecret;
use serde::Serialize;

use crate::errors::exception;
use crate::stock::VoucherView;
use crate::{TOPUP, stock};

const WRONG_CODES: Limit = Limit { most: 10, within: TimeDelta::hours(1) };

#[derive(Serialize, JsonSchema)]
pub struct Claimed {
    #[serde(flatten)]
    voucher: VoucherView,
    magic_code: String,
}

#[derive(Serialize, JsonSchema)]
pub struct Redeemed {
    #[serde(flatten)]
    voucher: VoucherView,
    wallet: u64,
    /// All the wallet's prepaid money, by currency code.
    prepaid: BTreeMap<String, String>,
}

pub fn routes() -> Vec<Route> {
    vec![
        Route::post("/topup-card/claim", TOPUP, claim, "Take a card to recharge a SIM"),
        Route::post("/topup-card/redeem", CUSTOMER, redeem, "Redeem a card into the caller's wallet"),
    ]
}

form! {
    struct Claim {
        operator: String = required("operator_code", text(20)),
        imsi: String = required("imsi", parsed(imsi).matching("[0-9]{1,15}")),
    }
}

form! {
    struct Redemption {
        operator: String = required("operator_code", text(20)),
        code: String = required("magic_code", stock::magic_code()),
    }
}

async fn claim(tx: &mut Tx, _: &Request, body: Body<Claim>) -> Result<Claimed> {
    let Claim { operator, imsi } = body.read(&())?;
    let operator = stock::operator(tx, &operator).await?;
    let voucher = take_earliest(tx, &operator, Use::Claimed { imsi }).await?;
    let voucher = voucher
        .ok_or_else(|| exception(StatusCode::NOT_FOUND, "No unused top-up card of this operator is in stock"))?;
    stock::save(tx, &voucher)?;
    let magic_code =
        tx.open(&keys::voucher(&operator, &voucher.serial), &voucher.magic_code).await?.expose_secret().to_owned();
    Ok(Claimed { voucher: VoucherView::new(voucher, tx.now()), magic_code })
}

/// The index can be a moment behind, so it only suggests candidates; the items themselves decide.
async fn take_earliest(tx: &mut Tx, operator: &str, how: Use) -> Result<Option<Voucher>> {
    let (now, mut after) = (tx.now(), None);
    loop {
        let page = tx
            .page(&keys::stock(Some(operator), Some(Status::Unused), now), Window { after, ..Window::first(5) }, |_| {
                true
            })
            .await?;
        let candidates: Vec<_> = page.items.iter().map(|voucher| keys::voucher(operator, &voucher.serial)).collect();
        let taken = tx.get_all(&candidates).await?.into_iter().find_map(|voucher| voucher.spend(how.clone(), now));
        after = page.next;
        if taken.is_some() || after.is_none() {
            return Ok(taken);
        }
    }
}

async fn redeem(tx: &mut Tx, request: &Request, body: Body<Redemption>) -> Result<Either<Redeemed, Reply>> {
    let (Redemption { operator, code }, customer, now) = (body.read(&())?, &request.caller.sub, tx.now());
    let tally_key = keys::wrong_codes(customer);
    tx.want(&tally_key);
    tx.want(&keys::wallet(customer));
    tx.want_settings();
    let voucher = stock::find(tx, &operator, &code).await?;
    let wallet = wallets::load(tx, customer).await?;
    let mut wrong = tx.get(&tally_key).await?.unwrap_or_default();
    if let Some(wait) = wrong.wait(WRONG_CODES, now) {
        let reply = exception(StatusCode::TOO_MANY_REQUESTS, "Too many wrong codes; try again later");
        return Err(reply.header(RETRY_AFTER, &wait.num_seconds().max(1).to_string()).into());
    }

    let voucher = voucher.and_then(|voucher| voucher.spend(Use::Redeemed { customer: customer.clone() }, now));
    // Unknown, used and expired codes get one answer, so that a guess learns nothing.
    let Some(voucher) = voucher else {
        wrong.count(WRONG_CODES, now);
        tx.put(&tally_key, &wrong)?.expires(now + WRONG_CODES.within);
        return Ok(Either::That(exception(StatusCode::NOT_FOUND, "No top-up card can be redeemed with this code")));
    };

    let (worth, spent_in) = (voucher.value.currency(), tx.ledger().await?.currency);
    if worth != spent_in {
        let why = format!(
            "The top-up card is in {}, and the wallet can spend only {}. It is still unused",
            worth.code(),
            spent_in.code()
        );
        return Err(exception(StatusCode::CONFLICT, &why).into());
    }

    let mut wallet = match wallet {
        Some(wallet) => wallet,
        None => wallets::create(tx, customer).await?,
    };
    let entry = wallet.top_up(voucher.value, tx.today().await?, &tx.stamp)?;
    wallets::save(tx, &wallet, Some(&entry))?;
    stock::save(tx, &voucher)?;
    // Guesses sent all at once must not slip past the limit.
    tx.guard(&tally_key);
    let prepaid = wallet.prepaid().iter().map(|(code, money)| (code.clone(), money.to_string())).collect();
    Ok(Either::This(Redeemed { voucher: VoucherView::new(voucher, now), wallet: wallet.id, prepaid }))
}

fn imsi(text: &str) -> Result<String, BadValue> {
    if is_digits(text) && text.len() <= 15 {
        Ok(text.to_owned())
    } else {
        Err(BadValue::new("Must be at most 15 digits"))
    }
}
