//! Payments that an operator registers, takes back or moves.

use cardledger_domain::BadValue;
use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::payment::Payment;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_domain::values::typed::tidy;
use cardledger_platform::credit_api::links::Operation;
use cardledger_platform::credit_api::reason::reason;
use cardledger_platform::credit_api::{EITHER, in_account, links};
use cardledger_platform::http::form::{amount, date, form, parsed, required, text};
use cardledger_platform::http::{Body, Created, Either, Invalid, Number, Query, Request, Route};
use cardledger_platform::steps::{accounts, activity, payments};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Serialize;

use crate::preview::{PreviewView, Previewed, Trial, unless_previewed};

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(in_account!("/payments"), OPERATOR, register, "Register a payment"),
        Route::get(in_account!("/payments/{paymentId}"), EITHER, read, "A payment"),
        Route::post(
            in_account!("/payments/{paymentId}/return"),
            OPERATOR,
            take_back,
            "Take back a payment that the bank has returned",
        ),
        Route::post(
            in_account!("/payments/{paymentId}/move"),
            OPERATOR,
            move_to,
            "Move a payment to the right account",
        )
        .under("Putting things right"),
    ]
}

form! {
    struct NewPayment, given Currency {
        amount: Money = required("amount", amount()),
        date: NaiveDate = required("paymentDate", date()),
        reference: String = required("reference", text(100)),
    }
}

/// The same payment sent again gets the same answer. Another one under its reference is refused.
async fn register(tx: &mut Tx, request: &Request, body: Body<NewPayment>) -> Result<Created<PaymentView>> {
    let mut account = accounts::in_path(tx, request).await?;
    let NewPayment { amount, date, reference } = body.read(&account.currency())?;
    let reference = match known_reference(tx, &account, &reference, date).await? {
        Some(known) => known,
        None => safe_reference(tx, &tidy(&reference)).await?,
    };
    let payment = match tx.get(&keys::payment(account.no, &reference)).await? {
        Some(known) if (known.amount, known.date) == (amount.amount(), date) => known,
        Some(_) => return Err(Error::Conflict("A payment of another amount or date has this reference".to_owned())),
        None => payments::book(tx, &mut account, Payment::new(&reference, amount, date)).await?,
    };
    let view = PaymentView::new(tx, &account, payment);
    Ok(Created::at(view.id.clone(), view))
}

/// Format 1 kept a reference as it was sent. Among the payments of one day, it is found however it was written, and
/// also as it is shown.
async fn known_reference(tx: &mut Tx, account: &Account, given: &str, day: NaiveDate) -> Result<Option<String>> {
    if let Some(known) = tx.pasted_spelling(given, |spelling| keys::payment(account.no, spelling)).await? {
        return Ok(Some(known));
    }
    let entries = tx.only(&keys::entries(account.no, Some(day), Some(day)), |_| true).await?;
    let mut references = entries.into_iter().filter_map(|entry| entry.posting.reference);
    Ok(references.find(|stored| [tidy(stored), tidy(&masked(stored))].contains(&tidy(given))))
}

/// A card number in a reference is masked. A keyed hash of the whole keeps the reference unique.
async fn safe_reference(tx: &Tx, reference: &str) -> Result<String> {
    match masked(reference) {
        same if same == reference => Ok(same),
        hidden => Ok(format!("{hidden} ({:.8})", tx.hash("payment reference", reference).await?)),
    }
}

async fn read(tx: &mut Tx, request: &Request) -> Result<PaymentView> {
    let (account, payment) = find(tx, request).await?;
    Ok(PaymentView::new(tx, &account, payment))
}

/// The bank has sent the payment back.
async fn take_back(tx: &mut Tx, request: &Request, trial: Query<Trial>) -> Result<Either<PaymentView, PreviewView>> {
    let (mut account, mut payment) = find(tx, request).await?;
    payments::take_back(tx, &mut account, &mut payment).await?;
    let view = PaymentView::new(tx, &account, payment);
    unless_previewed(tx, trial, &[&account], view).await
}

form! {
    struct Move {
        to: AccountNo = required("accountNo", parsed(account_no).like("1000002")),
        reason: String = reason(),
    }.closed(&[])
}

fn account_no(text: &str) -> Result<AccountNo, BadValue> {
    AccountNo::parse(&tidy(text)).ok_or_else(|| BadValue::new("Must be an account's number"))
}

/// It answers with the payment as the other account has it.
async fn move_to(
    tx: &mut Tx,
    request: &Request,
    body: Body<Move>,
    trial: Query<Trial>,
) -> Result<Previewed<PaymentView>> {
    let ((mut from, mut payment), Move { to, reason }) = (find(tx, request).await?, body.read(&())?);
    let unfit = |why: &str| Invalid::new(why).at("accountNo");
    if to == from.no {
        return Err(unfit("Must be another account").into());
    }
    let mut to = accounts::load(tx, to).await?.ok_or_else(|| unfit("No such account"))?;
    let moved = payments::move_to(tx, &mut from, &mut payment, &mut to).await?;
    let (amount, date) = (from.currency().of(payment.amount), payment.date);
    let what = format!("{} of {amount} on {date} from account {} to {}", payments::MOVED, from.no, to.no);
    [from.no, to.no].into_iter().try_for_each(|no| activity::note_why(tx, no, &what, Some(&reason)))?;
    let view = PaymentView::new(tx, &to, moved);
    unless_previewed(tx, trial, &[&from, &to], Created::at(view.id.clone(), view)).await
}

async fn find(tx: &mut Tx, request: &Request) -> Result<(Account, Payment)> {
    let key = keys::payment_by_id(accounts::number_in_path(request)?, request.param("paymentId"));
    tx.want(&key);
    Ok((accounts::in_path(tx, request).await?, tx.get(&key).await?.ok_or(Error::NotFound("Payment"))?))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Payment")]
pub struct PaymentView {
    #[serde(rename = "@id")]
    id: String,
    amount: Number,
    payment_date: NaiveDate,
    reference: String,
    returned_date: Option<NaiveDate>,
    /// When it went to another account. A return follows it there.
    moved_date: Option<NaiveDate>,
    operation: Vec<Operation>,
}

impl PaymentView {
    fn new(tx: &Tx, account: &Account, payment: Payment) -> Self {
        let id = links::payment(&tx.ledger_id, account.no, &payment.reference);
        let can_return =
            payment.stands().then(|| Operation { rel: "return-payment", method: "post", href: format!("{id}/return") });
        Self {
            id,
            operation: can_return.into_iter().collect(),
            amount: account.currency().of(payment.amount).into(),
            payment_date: payment.date,
            reference: masked(&payment.reference),
            returned_date: payment.returned_on,
            moved_date: payment.moved.map(|moved| moved.on),
        }
    }
}
