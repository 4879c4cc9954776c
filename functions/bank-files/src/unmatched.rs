//! Money in suspense, for an operator to book or take out.

use cardledger_domain::bank::suspense::{Resolution, Unmatched};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_domain::values::typed::tidy;
use cardledger_platform::credit_api::links::Operation;
use cardledger_platform::credit_api::{in_ledger, links};
use cardledger_platform::http::form::{amount, form, optional, prose, required, text};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Body, Invalid, Number, Request, Route};
use cardledger_platform::steps::{accounts, intake, suspense};
use cardledger_platform::store::Page;
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::NaiveDate;
use schemars::JsonSchema;
use secrecy::ExposeSecret;
use serde::Serialize;

use crate::rows::TwinView;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(in_ledger!("/unmatched-payments"), OPERATOR, list, "List the money in suspense"),
        Route::get(in_ledger!("/unmatched-payments/{unmatchedId}"), OPERATOR, read, "A payment that found no account"),
        Route::post(in_ledger!("/unmatched-payments/{unmatchedId}/assign"), OPERATOR, assign, "Book it on an account"),
        Route::post(
            in_ledger!("/unmatched-payments/{unmatchedId}/dismiss"),
            OPERATOR,
            dismiss,
            "Take it out of suspense",
        ),
        Route::post(
            in_ledger!("/unmatched-payments/{unmatchedId}/book"),
            OPERATOR,
            book,
            "Book it on the account that it names",
        ),
        Route::post(
            in_ledger!("/unmatched-payments/{unmatchedId}/same"),
            OPERATOR,
            same,
            "Say that it is the same as its possible twin",
        ),
    ]
}

form! {
    struct Assignment, given Currency {
        no: String = required("accountNo", text(50)),
        given: Option<Money> = optional("amount", amount()),
    }
}

form! {
    struct Dismissal {
        reason: String = required("reason", prose(200)),
    }
}

async fn list(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<UnmatchedView>> {
    let paging = pages.read()?;
    let page = paging.read(tx, &keys::suspense(), |_| true).await?;
    let mut items = Vec::new();
    for unmatched in page.items {
        items.push(UnmatchedView::new(tx, unmatched).await?);
    }
    Ok(paging.list(Page { items, next: page.next }))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<UnmatchedView> {
    let unmatched = find(tx, request).await?;
    UnmatchedView::new(tx, unmatched).await
}

/// Money in another currency needs the `amount` that it became in the ledger's.
async fn assign(tx: &mut Tx, request: &Request, body: Body<Assignment>) -> Result<UnmatchedView> {
    let (mut unmatched, currency) = (find(tx, request).await?, tx.ledger().await?.currency);
    let Assignment { no, given } = body.read(&currency)?;
    let own = Some(currency.of(unmatched.amount.amount().abs())).filter(|_| unmatched.amount.currency() == currency);
    let amount = match (own, given) {
        (Some(own), Some(given)) if own != given => {
            Err(Invalid::new(format!("Must be the payment's own, {own}")).at("amount"))
        }
        _ => own.or(given).ok_or_else(|| {
            Invalid::new(format!(
                "The payment is in {}, so give its amount in {}",
                unmatched.amount.currency().code(),
                currency.code()
            ))
            .at("amount")
        }),
    }?;
    let account = match AccountNo::parse(&tidy(&no)) {
        Some(no) => accounts::load(tx, no).await?,
        None => None,
    };
    let mut account = account.ok_or_else(|| Invalid::new("No such account").at("accountNo"))?;
    suspense::assign(tx, &mut unmatched, &mut account, amount).await?;
    UnmatchedView::new(tx, unmatched).await
}

/// For money that is no customer's, or that has been sent back.
async fn dismiss(tx: &mut Tx, request: &Request, body: Body<Dismissal>) -> Result<UnmatchedView> {
    let mut unmatched = find(tx, request).await?;
    suspense::resolve(tx, &mut unmatched, Resolution::Dismissed(body.read(&())?.reason)).await?;
    UnmatchedView::new(tx, unmatched).await
}

/// "Book it": it is no second report, and goes to the account that it names.
async fn book(tx: &mut Tx, request: &Request) -> Result<UnmatchedView> {
    let mut unmatched = find(tx, request).await?;
    intake::book(tx, &mut unmatched).await?;
    UnmatchedView::new(tx, unmatched).await
}

/// "It is the same."
async fn same(tx: &mut Tx, request: &Request) -> Result<UnmatchedView> {
    intake::take_turn(tx).await?;
    let mut unmatched = find(tx, request).await?;
    intake::is_the_same(tx, &mut unmatched).await?;
    UnmatchedView::new(tx, unmatched).await
}

async fn find(tx: &mut Tx, request: &Request) -> Result<Unmatched> {
    tx.get(&keys::unmatched(request.param("unmatchedId").parse().unwrap_or_default()))
        .await?
        .ok_or(Error::NotFound("Unmatched payment"))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "UnmatchedPayment")]
pub struct UnmatchedView {
    #[serde(rename = "@id")]
    link: String,
    id: String,
    /// Negative for money that the bank took back.
    amount: Number,
    currency: String,
    payment_date: NaiveDate,
    reference: String,
    message: String,
    payer: String,
    reason: String,
    /// `open`, `scheduled` (it books by itself on its date), `assigned` or `dismissed`.
    status: &'static str,
    /// The account that it went to.
    account_no: Option<String>,
    /// The account that it names, while it waits for another reason than having none.
    named_account_no: Option<String>,
    /// What it may be a second report of.
    possible_twin: Option<TwinView>,
    resolved_by: Option<String>,
    bank_file: String,
    operation: Vec<Operation>,
}

impl UnmatchedView {
    async fn new(tx: &Tx, unmatched: Unmatched) -> Result<Self> {
        let Unmatched { id, import, date, amount, words, why, waits_for, account, twin, resolved, .. } = unmatched;
        let words = tx.open(&keys::unmatched(id), &words).await?;
        let word = |line: usize| masked(words.expose_secret().split('\n').nth(line).unwrap_or_default());
        let can_book = account.is_some() && waits_for.is_none();
        let actions = [("assign", true), ("dismiss", true), ("book", can_book), ("same", twin.is_some())];
        let actions =
            actions.into_iter().filter(|(_, is_offered)| *is_offered && resolved.is_none()).map(|(rel, _)| rel);
        let link = links::unmatched(&tx.ledger_id, id);
        let (status, account_no) = match &resolved {
            None => (if waits_for.is_some() { "scheduled" } else { "open" }, None),
            Some((_, Resolution::Assigned(account))) => ("assigned", Some(account.to_string())),
            Some((_, Resolution::Dismissed(_) | Resolution::Same)) => ("dismissed", None),
        };
        Ok(Self {
            id: id.to_string(),
            amount: amount.into(),
            currency: amount.currency().code().to_lowercase(),
            payment_date: date,
            reference: word(0),
            message: word(1),
            payer: word(2),
            reason: why,
            status,
            account_no,
            operation: actions.map(|rel| Operation { rel, method: "post", href: format!("{link}/{rel}") }).collect(),
            named_account_no: account.or(waits_for).map(|no| no.to_string()),
            possible_twin: twin.map(|twin| TwinView::new(&tx.ledger_id, twin)),
            resolved_by: resolved.and_then(|(stamp, _)| stamp.by),
            bank_file: links::bank_file(&tx.ledger_id, import),
            link,
        })
    }
}
