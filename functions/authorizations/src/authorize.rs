//! Reserving credit.

use cardledger_domain::Refusal;
use cardledger_domain::credit::account::{Account, Effects};
use cardledger_domain::credit::authorization::{self, Authorization};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::ledger::Ledger;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_domain::values::typed::{spellings, tidy};
use cardledger_platform::credit_api::problem::Problem;
use cardledger_platform::http::fields::{Checked, date, decimal, national_id, object, parsed, prose, text};
use cardledger_platform::http::{All, Invalid, Json, Reply, Request};
use cardledger_platform::steps::accounts;
use cardledger_platform::{Result, Tx, keys};
use chrono::NaiveDate;
use http::StatusCode;

use crate::resource;

enum Payer {
    /// `None` is a number that no account can have.
    Account(Option<AccountNo>),
    Card(String),
}

pub async fn authorize(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (mut asked, payer) = parse(&request.object()?, tx.now().date_naive())?;
    if let Some(own) = request.caller.seller.as_ref().filter(|own| tidy(own) == tidy(&asked.seller)) {
        (asked.seller, asked.id) = (own.clone(), keys::authorization_id(own, &tidy(&asked.transaction_id)));
    } else {
        return Err(Problem::raise(
            request,
            StatusCode::UNAUTHORIZED,
            "seller-mismatch",
            "SellerNumber does not match token",
        ));
    }

    // One round trip fetches all of this.
    let used = |spelling: &str| keys::authorization(keys::authorization_id(&asked.seller, spelling));
    spellings(&asked.transaction_id).iter().for_each(|spelling| tx.want(&used(spelling)));
    match &payer {
        Payer::Account(no) => no.iter().for_each(|no| tx.want(&keys::account(*no))),
        Payer::Card(token) => tx.want(&keys::card_token(token)),
    }
    check_ledger(request, &*tx.ledger().await?, &asked)?;
    if tx.spelling(&asked.transaction_id, used).await?.is_some() {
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
    resource::save(tx, authorization, &account, Effects::default()).await
}

fn parse(body: &Json, today: NaiveDate) -> Checked<(authorization::Request, Payer)> {
    let buyer = object(|buyer| buyer.optional("nationalConsumerIdentifier", national_id(today)));
    let (transaction_id, seller, payer, point_of_sale, amount, valid_to, _) = (
        body.required("sellerAuthorizationTransactionId", text(100)),
        body.required("sellerNumber", text(50)),
        payer(body),
        body.required("pointOfSale", prose(200)),
        amount(body),
        body.optional("validToDate", date),
        // The buyer is checked, as the API's description says, but not kept: the account says who they are.
        body.optional("buyer", buyer),
    )
        .all()?;
    let id = keys::authorization_id(&seller, &tidy(&transaction_id));
    Ok((authorization::Request { id, seller, transaction_id, point_of_sale, amount, valid_to }, payer))
}

fn payer(body: &Json) -> Checked<Payer> {
    match (body.optional("cardToken", text(100)), body.optional("accountNo", text(50))).all()? {
        (Some(token), None) => Ok(Payer::Card(token)),
        (None, Some(no)) => Ok(Payer::Account(AccountNo::parse(&tidy(&no)))),
        (None, None) => Err(Invalid([Invalid::missing("cardToken").0, Invalid::missing("accountNo").0].concat())),
        (Some(_), Some(_)) => Err(Invalid::new("Give cardToken or accountNo, not both").at("cardToken")),
    }
}

fn amount(body: &Json) -> Checked<Money> {
    let (amount, currency) =
        (body.required("authorizationAmount", decimal), body.required("currency", parsed(Currency::parse))).all()?;
    Money::positive(amount, currency).map_err(|bad| Invalid::new(bad).at("authorizationAmount"))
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
