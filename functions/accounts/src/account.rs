//! The account resource.

use cardledger_domain::credit::account::{Account, Demand, Effects, Status};
use cardledger_domain::credit::book::Step;
use cardledger_domain::values::ledger::Ledger;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_platform::credit_api::links::Operation;
use cardledger_platform::credit_api::reason::{Remark, reason};
use cardledger_platform::credit_api::terms::TermsView;
use cardledger_platform::credit_api::{EITHER, in_account, links};
use cardledger_platform::http::form::{amount_or_zero, boolean, form, optional, required};
use cardledger_platform::http::{Body, Created, Number, Request, Route};
use cardledger_platform::steps::{accounts, activity, events};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Result, Tx, keys};
use chrono::NaiveDate;
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Serialize;

use crate::bills::PaymentDetails;
use crate::blocks::BlockView;
use crate::pauses::PauseView;
use crate::term_changes::WaitingView;

pub fn routes() -> Vec<Route> {
    let changes = "Lower the limit, or turn donations on or off";
    vec![
        Route::get(in_account!(""), EITHER, read, "An account"),
        Route::patch(in_account!(""), EITHER, update, changes),
        Route::patch(in_onboarding!(""), EITHER, update, changes),
        Route::post(
            in_account!("/request-close-account"),
            EITHER,
            request_close,
            "Close the account once nothing is left on it",
        ),
        Route::post(in_account!("/reopen"), OPERATOR, reopen, "Undo a request to close"),
        Route::put(in_account!("/credit-limit"), OPERATOR, set_limit, "Raise or lower the limit"),
    ]
}

form! {
    struct Changes, given Currency {
        limit: Option<Money> = optional("creditLimit", amount_or_zero()),
        donating: Option<bool> = optional("charityDonation", boolean()),
    }.closed(&[])
}

async fn read(tx: &mut Tx, request: &Request) -> Result<AccountView> {
    tx.want(&keys::customer(&request.caller.sub));
    let account = accounts::in_path(tx, request).await?;
    show(tx, &account).await
}

async fn update(tx: &mut Tx, request: &Request, body: Body<Changes>) -> Result<AccountView> {
    let mut account = accounts::in_path(tx, request).await?;
    let Changes { limit, donating } = body.read(&account.currency())?;
    if let Some(limit) = limit.filter(|limit| *limit != account.limit()) {
        activity::note(tx, account.no, format!("Lowered the limit from {} to {limit}", account.limit()))?;
        account.lower_limit(limit)?;
        events::limit_changed(tx, &account).await?;
    }
    let effects = account.set_donating(donating.unwrap_or(account.book().is_donating()), &tx.stamp)?;
    accounts::save(tx, &account, effects).await?;
    show(tx, &account).await
}

async fn request_close(tx: &mut Tx, request: &Request) -> Result<AccountView> {
    let mut account = accounts::in_path(tx, request).await?;
    if account.status() == Status::Open {
        activity::note(tx, account.no, "Asked to close the account")?;
    }
    account.request_close();
    accounts::save(tx, &account, Effects::default()).await?;
    show(tx, &account).await
}

form! {
    struct NewLimit, given Currency {
        limit: Money = required("creditLimit", amount_or_zero()),
        reason: String = reason(),
    }.closed(&[])
}

async fn set_limit(tx: &mut Tx, request: &Request, body: Body<NewLimit>) -> Result<AccountView> {
    let mut account = accounts::in_path(tx, request).await?;
    let (NewLimit { limit, reason }, before) = (body.read(&account.currency())?, account.limit());
    if limit != before {
        account.set_limit(limit)?;
        activity::note_why(tx, account.no, &format!("Changed the limit from {before} to {limit}"), Some(&reason))?;
        events::limit_changed(tx, &account).await?;
        accounts::save(tx, &account, Effects::default()).await?;
    }
    show(tx, &account).await
}

async fn reopen(tx: &mut Tx, request: &Request, body: Body<Remark>) -> Result<Created<AccountView>> {
    let (mut account, Remark { reason }) = (accounts::in_path(tx, request).await?, body.read(&())?);
    account.reopen()?;
    activity::note_why(tx, account.no, "Reopened the account", reason.as_deref())?;
    events::reopened(tx, &account).await?;
    accounts::save(tx, &account, Effects::default()).await?;
    let view = show(tx, &account).await?;
    Ok(Created::at(view.id.clone(), view))
}

pub async fn show(tx: &mut Tx, account: &Account) -> Result<AccountView> {
    let customer = tx.get(&keys::customer(&account.customer)).await?.unwrap_or_default();
    Ok(AccountView::new(&*tx.ledger().await?, account, customer.name.as_deref().map(masked)))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Account")]
pub struct AccountView {
    #[serde(rename = "@id")]
    id: String,
    account_no: String,
    start_date: NaiveDate,
    description: Option<String>,
    account_profile_type: String,
    account_alias: Option<String>,
    customer_no: String,
    customer_name: Option<String>,
    status: Status,
    /// No new purchases: by one of `blocks`, or from a collection demand until no bill is overdue.
    blocked: bool,
    in_collection: bool,
    blocks: Vec<BlockView>,
    pause: Option<PauseView>,
    credit_limit: Number,
    total_balance: Number,
    /// The debt and the interest that is not billed yet. Paying it today ends the debt.
    payoff_amount: Number,
    reserved_amount: Number,
    available_amount: Number,
    /// The open disputes. What was unpaid of them is left out of the balance, and still uses up credit.
    disputed_amount: Number,
    written_off_amount: Number,
    /// What has come for it since the whole debt was written off.
    recovered_amount: Number,
    billing_day: u32,
    next_bill_date: NaiveDate,
    open_bill: Option<String>,
    open_bill_details: Option<OpenBill>,
    overdue_amount: Number,
    /// Of the oldest unpaid bill. A later bill that takes its amount over does not move this.
    earliest_due_date: Option<NaiveDate>,
    /// What each bill still asks for of its own, the oldest first. The fees of letters are apart, in `lateFees`.
    unpaid_bills: Vec<UnpaidBill>,
    /// They are in `overdueAmount` while a bill is overdue.
    late_fees: Number,
    charity_donation: bool,
    interest_rate: InterestRate,
    /// The annual percentage rate, if the whole limit is drawn and repaid in a year. Null where that has none.
    effective_rate: Option<Number>,
    terms: TermsView,
    pending_term_changes: Vec<WaitingView>,
    bank_payment: PaymentDetails,
    /// Always null: no offers are made.
    offer: Option<String>,
    active_payment_orders: String,
    recurring_payment_consent: String,
    cards: String,
    transactions: String,
    reservations: String,
    plans: String,
    currency: String,
    bills: String,
    customer: String,
    operation: Vec<Operation>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct InterestRate {
    debt_interest: Number,
    penalty_interest: Number,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct OpenBill {
    bill: String,
    amount_to_pay: Number,
    due_date: NaiveDate,
    bill_type: &'static str,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct UnpaidBill {
    bill_date: NaiveDate,
    due_date: NaiveDate,
    amount: Number,
}

impl AccountView {
    fn new(ledger: &Ledger, account: &Account, customer_name: Option<String>) -> Self {
        let (book, money) = (account.book(), |amount: Decimal| Number::from(account.currency().of(amount)));
        let (id, terms) = (links::account(&ledger.id, account.no), account.terms());
        let open_bill =
            account.open_documents().first().map(|(demand, left)| OpenBill::new(ledger, account, demand, *left));
        Self {
            account_no: account.no.to_string(),
            start_date: account.start_date,
            description: terms.description.as_deref().map(masked),
            account_profile_type: account.profile.clone(),
            account_alias: terms.alias.as_deref().map(masked),
            customer_no: account.customer.clone(),
            customer_name,
            status: account.status(),
            blocked: account.is_blocked(),
            in_collection: book.is_in_collection(),
            blocks: account.blocks().iter().map(|block| BlockView::new(&ledger.id, account, *block)).collect(),
            pause: book.pause().map(|pause| PauseView::new(&ledger.id, account, pause)),
            credit_limit: account.limit().into(),
            total_balance: account.total_balance().into(),
            payoff_amount: account.payoff_amount().into(),
            reserved_amount: account.reserved().into(),
            available_amount: account.available().into(),
            disputed_amount: money(book.disputed()),
            written_off_amount: money(book.written_off()),
            recovered_amount: money(book.recovered()),
            billing_day: terms.billing_day.get(),
            next_bill_date: book.next_bill(),
            open_bill: open_bill.as_ref().map(|open| open.bill.clone()),
            open_bill_details: open_bill,
            overdue_amount: money(book.overdue()),
            earliest_due_date: account.earliest_due(),
            unpaid_bills: Vec::from_iter(book.claims().iter().map(|claim| UnpaidBill {
                bill_date: claim.billed,
                due_date: claim.due,
                amount: money(claim.total()),
            })),
            late_fees: money(book.late_fees()),
            charity_donation: book.is_donating(),
            interest_rate: InterestRate {
                debt_interest: terms.debt_interest.into(),
                penalty_interest: terms.penalty_interest.into(),
            },
            effective_rate: terms.apr(account.limit().amount()).ok().map(|apr| Number(apr.get())),
            terms: TermsView::new(&terms.list(), account.currency()),
            pending_term_changes: Vec::from_iter(
                account.waiting_changes().iter().map(|change| WaitingView::new(&ledger.id, account, change)),
            ),
            bank_payment: PaymentDetails::new(ledger, account),
            offer: None,
            active_payment_orders: format!("{id}/active-payment-orders"),
            recurring_payment_consent: format!("{id}/recurring-payment"),
            cards: format!("{id}/cards"),
            transactions: format!("{id}/transactions"),
            reservations: format!("{id}/reservations"),
            plans: format!("{id}/plans"),
            currency: account.currency().code().to_lowercase(),
            bills: format!("{id}/bills"),
            customer: links::customer(&ledger.id, &account.customer),
            operation: operations(ledger, account),
            id,
        }
    }
}

impl OpenBill {
    fn new(ledger: &Ledger, account: &Account, demand: &Demand, left: Money) -> Self {
        let bill_type = match demand.step {
            None => "Bill",
            Some(Step::First) => "Reminder1",
            Some(Step::Second) => "Reminder2",
            Some(Step::Collection) => "Collection",
        };
        Self {
            bill: links::bill(&ledger.id, account.no, demand.seq, demand.step),
            amount_to_pay: left.into(),
            due_date: demand.due,
            bill_type,
        }
    }
}

/// Only what the account's status allows is offered.
fn operations(ledger: &Ledger, account: &Account) -> Vec<Operation> {
    let (id, onboarding) = (links::account(&ledger.id, account.no), links::onboarding(&ledger.id, account.no));
    let mut operations = Vec::new();
    if account.status() == Status::Open {
        let mut post = |rel: &'static str, href: String| operations.push(Operation { rel, method: "post", href });
        post("add-card-info", format!("{id}/cards"));
        post("request-close-account", format!("{id}/request-close-account"));
        post("apply-for-raised-credit-limit", format!("{onboarding}/apply-for-raised-credit-limit"));
    }
    operations.push(Operation { rel: "partial-update", method: "patch", href: onboarding });
    operations
}
