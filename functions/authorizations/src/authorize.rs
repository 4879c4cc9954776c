//! Reserving credit.

use cardledger_domain::Refusal;
use cardledger_domain::credit::account::{Account, Effects};
use cardledger_domain::credit::authorization::{self, Authorization};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::customer::NationalId;
use cardledger_domain::values::ledger::Ledger;
use cardledger_domain::values::money::Money;
use cardledger_domain::values::typed::{spellings, tidy};
use cardledger_platform::credit_api::problem::Problem;
use cardledger_platform::http::form::{
    Reader, amount_with_currency, date, form, national_id, optional, prose, required, text,
};
use cardledger_platform::http::{Body, Created, Invalid, Request, Route};
use cardledger_platform::steps::accounts;
use cardledger_platform::store::Key;
use cardledger_platform::{Result, Tx, keys};
use chrono::NaiveDate;
use http::StatusCode;
use serde_json::json;

use crate::resource::AuthorizationView;
use crate::{SELLER, resource};

enum Payer {
    /// `None` is a number that no account can have.
    Account(Option<AccountNo>),
    Card(String),
}

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(path!(""), SELLER, authorize, "Reserve credit, by card token or by account number")
            .foreseeing(foresee),
    ]
}

form! {
    struct Asked, given NaiveDate {
        transaction_id: String = required("sellerAuthorizationTransactionId", text(100)),
        seller: String = required("sellerNumber", text(50)),
        payer: Payer = payer(),
        point_of_sale: String = required("pointOfSale", prose(200)),
        amount: Money = amount_with_currency("authorizationAmount", "currency"),
        valid_to: Option<NaiveDate> = optional("validToDate", date()),
        /// It is checked, as the API's description says, but not kept: the account says who they are.
        _buyer: Option<Option<NationalId>> = optional("buyer", buyer()),
    }
}

async fn authorize(tx: &mut Tx, request: &Request, body: Body<Asked>) -> Result<Created<AuthorizationView>> {
    let Asked { transaction_id, seller, payer, point_of_sale, amount, valid_to, .. } =
        body.read(&tx.now().date_naive())?;
    let seller = own_seller(request, &seller)?;
    want(tx, &seller, &transaction_id, &payer);
    let id = keys::authorization_id(&seller, &tidy(&transaction_id));
    let asked = authorization::Request { id, seller, transaction_id, point_of_sale, amount, valid_to };

    check_ledger(request, &*tx.ledger().await?, &asked)?;
    if tx.spelling(&asked.transaction_id, |spelling| used(&asked.seller, spelling)).await?.is_some() {
        return Err(Problem::raise(
            request,
            StatusCode::CONFLICT,
            "invoice-already-authorized",
            "Invoice already authorized",
        ));
    }

    let unknown = || Problem::declined(&request.origin, "No such account or card".to_owned()).reply();
    let mut account = find_account(tx, &payer).await?.ok_or_else(unknown)?;
    let authorization = Authorization::grant(&mut account, asked)?;
    resource::save(tx, authorization, &account, Effects::default()).await.map(AuthorizationView::created)
}

fn foresee(tx: &mut Tx, request: &Request, body: Body<Asked>) -> Result<()> {
    let asked = body.read(&tx.now().date_naive())?;
    own_seller(request, &asked.seller).map(|seller| want(tx, &seller, &asked.transaction_id, &asked.payer))
}

/// One round trip fetches all of this.
fn want(tx: &mut Tx, seller: &str, transaction_id: &str, payer: &Payer) {
    spellings(transaction_id).iter().for_each(|spelling| tx.want(&used(seller, spelling)));
    match payer {
        Payer::Account(no) => no.iter().for_each(|no| tx.want(&keys::account(*no))),
        Payer::Card(token) => tx.want(&keys::card_token(token)),
    }
}

fn used(seller: &str, transaction_id: &str) -> Key<Authorization> {
    keys::authorization(keys::authorization_id(seller, transaction_id))
}

/// The seller's number as their token spells it.
fn own_seller(request: &Request, named: &str) -> Result<String> {
    let mismatch =
        || Problem::raise(request, StatusCode::UNAUTHORIZED, "seller-mismatch", "SellerNumber does not match token");
    request.caller.seller.clone().filter(|own| tidy(own) == tidy(named)).ok_or_else(mismatch)
}

fn payer() -> Reader<Payer, NaiveDate> {
    let either = optional("cardToken", text(100)).and(optional("accountNo", text(50)));
    either.with(|| json!({ "oneOf": [{ "required": ["cardToken"] }, { "required": ["accountNo"] }] })).check(
        |either, _| match either {
            (Some(token), None) => Ok(Payer::Card(token)),
            (None, Some(no)) => Ok(Payer::Account(AccountNo::parse(&tidy(&no)))),
            (None, None) => Err(Invalid([Invalid::missing("cardToken").0, Invalid::missing("accountNo").0].concat())),
            (Some(_), Some(_)) => Err(Invalid::new("Give cardToken or accountNo, not both").at("cardToken")),
        },
    )
}

fn buyer() -> Reader<Option<NationalId>, NaiveDate> {
    optional("nationalConsumerIdentifier", national_id()).object()
}

fn check_ledger(request: &Request, ledger: &Ledger, asked: &authorization::Request) -> Result<()> {
    let unconfigured =
        |kind: &str, title: String| Err(Problem::raise(request, StatusCode::NOT_IMPLEMENTED, kind, &title));
    if ledger.sellers.is_empty() {
        return unconfigured(
            "company-missing-configuration",
            format!("CompanyNumber {} missing configuration", ledger.id),
        );
    }
    if !ledger.sellers.iter().any(|seller| seller.number == asked.seller) {
        return unconfigured("seller-not-configured", format!("SellerNumber {} not configured at PayEx", asked.seller));
    }
    if asked.amount.currency() != ledger.currency {
        return Err(Invalid::new(format!("Must be {}", ledger.currency.code())).at("currency").into());
    }
    Ok(())
}

async fn find_account(tx: &mut Tx, payer: &Payer) -> Result<Option<Account>> {
    let no = match payer {
        Payer::Account(None) => return Ok(None),
        Payer::Account(Some(no)) => *no,
        Payer::Card(token) => {
            let Some(token) = tx.spelling(token, keys::card_token).await? else {
                return Ok(None);
            };
            let (no, id) = tx.follow(&keys::card_token(&token)).await?;
            tx.want(&keys::account(no));
            if tx.follow(&keys::card(no, id)).await?.deleted.is_some() {
                return Err(Refusal::CardDeleted.into());
            }
            no
        }
    };
    accounts::load(tx, no).await
}
