//! Bills, reminders and collection demands.

use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::book::Step;
use cardledger_domain::credit::document::{self, Bill, Content, Document};
use cardledger_domain::credit::mailing::{MailingId, Printed};
use cardledger_domain::values::ledger::Ledger;
use cardledger_platform::credit_api::bank_details::BankView;
use cardledger_platform::credit_api::delivery::{Deliveries, DeliveryView};
use cardledger_platform::credit_api::quote::InstallmentView;
use cardledger_platform::credit_api::{EITHER, in_account, links};
use cardledger_platform::http::form::{form, one_of, optional};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Number, Query, Request, Route};
use cardledger_platform::steps::accounts;
use cardledger_platform::{Result, Tx, keys};
use chrono::NaiveDate;
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Serialize;

use crate::transactions::TransactionId;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(in_account!("/bills"), EITHER, list, "List the bills and reminders"),
        Route::get(in_account!("/bills/{billId}"), EITHER, read, "A bill or a reminder"),
    ]
}

form! {
    struct Filter {
        is_open: Option<bool> = optional("status", one_of(&[("open", true), ("closed", false)])),
    }
}

async fn list(tx: &mut Tx, request: &Request, filter: Query<Filter>, pages: Pages) -> Result<List<BillView>> {
    let (account, paging, ledger) = (accounts::in_path(tx, request).await?, pages.read()?, tx.ledger().await?);
    let page = match filter.read(&())?.is_open {
        Some(true) => {
            let open: Vec<_> =
                account.open_documents().iter().map(|(demand, _)| keys::document(account.no, demand.seq)).collect();
            let mut documents = tx.get_all(&open).await?;
            documents.sort_by_key(|document| std::cmp::Reverse(document.seq));
            paging.cut(documents)
        }
        Some(false) => {
            paging
                .read(tx, &keys::documents(account.no), |document| account.left_to_pay(document.seq).is_none())
                .await?
        }
        None => paging.read(tx, &keys::documents(account.no), |_| true).await?,
    };
    let deliveries =
        Deliveries::read(tx, page.items.iter().map(|document| mailing_of(&account, document)).collect()).await?;
    Ok(paging.list(page.map(|document| BillView::new(&ledger, &account, &document, &deliveries))))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<BillView> {
    let (account, document) = accounts::document_in_path(tx, request).await?;
    let deliveries = Deliveries::read(tx, vec![mailing_of(&account, &document)]).await?;
    Ok(BillView::new(&*tx.ledger().await?, &account, &document, &deliveries))
}

fn mailing_of(account: &Account, document: &Document) -> MailingId {
    MailingId { account: account.no, printed: Printed::Document(document.seq) }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Bill")]
pub struct BillView {
    #[serde(rename = "@id")]
    id: String,
    due_date: NaiveDate,
    bill_date: NaiveDate,
    bill_no: String,
    bill_amount: Number,
    bill_type: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reminder_no: Option<u8>,
    status: &'static str,
    active_payment_details: Option<ActivePaymentDetails>,
    document: String,
    /// Null for one from a release that sent nothing.
    delivery: Option<DeliveryView>,
    #[serde(flatten)]
    statement: Option<StatementView>,
}

/// What only a document of type `bill` has.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Statement")]
struct StatementView {
    period_start: NaiveDate,
    opening_balance: Number,
    closing_balance: Number,
    earlier_bills: Number,
    interest: Number,
    fees: Number,
    principal_part: Number,
    installments: Number,
    donation: Number,
    /// In a pause: the interest, which later bills will ask for.
    put_off: Number,
    /// The sum of each day's interest-bearing principal.
    balance_days: Number,
    penalty_balance_days: Number,
    /// The purchases on campaigns. Their parts are counted in `interest`, `fees` and `installments`.
    plans: Vec<PlanLineView>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "BillPlan")]
struct PlanLineView {
    /// The purchase.
    transaction_id: String,
    /// Null while the plan is deferred, paused or wholly disputed.
    part: Option<InstallmentView>,
    /// How many parts it has in all.
    parts: u32,
    /// The principal that is left after this bill.
    remaining_amount: Number,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct PaymentDetails {
    #[serde(flatten)]
    bank: BankView,
    payment_reference: String,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct ActivePaymentDetails {
    minimum_amount_to_be_payed: Number,
    #[serde(flatten)]
    payment: PaymentDetails,
    payment_orders_exists: bool,
}

impl PaymentDetails {
    pub fn new(ledger: &Ledger, account: &Account) -> Self {
        Self { bank: BankView::of(ledger).unwrap_or_default(), payment_reference: account.no.payment_reference() }
    }
}

impl BillView {
    fn new(ledger: &Ledger, account: &Account, document: &Document, deliveries: &Deliveries) -> Self {
        let (id, left) =
            (links::bill(&ledger.id, account.no, document.seq, document.step()), account.left_to_pay(document.seq));
        Self {
            due_date: document.due,
            bill_date: document.date,
            bill_no: document::number(account.no, document.seq),
            bill_amount: account.currency().of(document.amount).into(),
            bill_type: document::type_name(document.step()),
            reminder_no: match document.step() {
                Some(Step::First) => Some(1),
                Some(Step::Second) => Some(2),
                Some(Step::Collection) | None => None,
            },
            status: if left.is_some() { "open" } else { "closed" },
            active_payment_details: left.map(|left| ActivePaymentDetails {
                minimum_amount_to_be_payed: left.into(),
                payment: PaymentDetails::new(ledger, account),
                payment_orders_exists: account.active_orders().iter().any(|(order, _)| order.bill == document.seq),
            }),
            document: format!("{id}/document"),
            delivery: deliveries.of(mailing_of(account, document)),
            statement: match &document.content {
                Content::Bill(bill) => Some(StatementView::new(account, document, bill)),
                Content::Reminder(_) => None,
            },
            id,
        }
    }
}

impl StatementView {
    fn new(account: &Account, document: &Document, bill: &Bill) -> Self {
        let (money, statement) =
            (|amount: Decimal| Number::from(account.currency().of(amount)), bill.statement.summed());
        let [balance_days, penalty_balance_days] = statement.accrued.balance_days();
        Self {
            period_start: bill.from,
            opening_balance: money(-bill.opening_debt),
            closing_balance: money(-document.debt()),
            earlier_bills: money(statement.carried),
            interest: money(statement.interest),
            fees: money(statement.fees),
            principal_part: money(statement.principal),
            installments: money(statement.plans),
            donation: money(statement.donation),
            put_off: money(statement.put_off),
            balance_days: money(balance_days),
            penalty_balance_days: money(penalty_balance_days),
            plans: Vec::from_iter(document.plan_lines().iter().map(|line| PlanLineView {
                transaction_id: TransactionId { date: line.bought, entry: line.purchase }.to_string(),
                part: line.part.map(|part| InstallmentView::new(&part, account.currency())),
                parts: line.parts,
                remaining_amount: money(line.left),
            })),
        }
    }
}
