//! Recording events, in the transaction that causes them.

use cardledger_domain::BadValue;
use cardledger_domain::cards::stored_card::{StoredCard, Verification};
use cardledger_domain::cards::terminal_fault::TerminalFault;
use cardledger_domain::credit::account::{Account, Effects, Status};
use cardledger_domain::credit::book::{Cause, Movement, Pause, Step};
use cardledger_domain::credit::dispute::{Dispute, Outcome};
use cardledger_domain::credit::document;
use cardledger_domain::credit::journal::{Entry, Kind};
use cardledger_domain::credit::term_change::TermChange;
use cardledger_domain::values::money::Money;
use cardledger_domain::values::public_address::Reach;
use cardledger_domain::webhook::{Delivery, EVENTS_KEPT_FOR, Event, EventType, Webhook};
use chrono::{DateTime, NaiveDate, Utc};
use rust_decimal::Decimal;
use serde::Serialize;
use uuid::Uuid;

use crate::catalog::jobs::Task;
use crate::credit_api::links;
use crate::plumbing::http::Number;
use crate::{App, Error, Result, Tx, keys};

/// Ids, links and amounts. Whoever wants more reads it from the API with their own token.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Data {
    ledger: String,
    customer_no: String,
    #[serde(flatten)]
    account: Option<AccountData>,
    #[serde(flatten)]
    detail: Option<Detail>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct AccountData {
    account_no: String,
    account: String,
    currency: String,
}

#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
enum Detail {
    Bill { bill: String, bill_no: String, bill_type: &'static str, bill_amount: Number, due_date: NaiveDate },
    Payment { payment: String, amount: Number, date: NaiveDate },
    Block { r#type: Cause },
    Amount { amount: Number },
    Limit { credit_limit: Number },
    Pause { until: NaiveDate, interest: bool },
    Dispute { dispute: String, amount: Number, seller_number: String, outcome: Option<Outcome> },
    TermChange { term_change: String, from: NaiveDate, notice: Option<String> },
    Plan { plan: String },
    Fault { code: String, order: String, advice: &'static str },
    Card { idcreditcard: Uuid, last4: String },
}

/// What became of an account between two states of it.
pub(crate) async fn of_account(tx: &mut Tx, before: &Account, account: &Account, effects: &Effects) -> Result<()> {
    let (ledger, no, currency) = (tx.ledger_id.clone(), account.no, account.currency());
    let bill = |seq: u32, step: Option<Step>, amount: Decimal, due_date: NaiveDate| {
        let (bill, bill_no) = (links::bill(&ledger, no, seq, step), document::number(no, seq));
        Some(Detail::Bill {
            bill,
            bill_no,
            bill_type: document::type_name(step),
            bill_amount: currency.of(amount).into(),
            due_date,
        })
    };
    let mut happened = Vec::new();
    for posting in effects.entries.iter().map(|entry| &entry.posting) {
        let kind = match posting.kind {
            Kind::ReturnedPayment => EventType::PaymentReturned,
            Kind::MovedPayment => EventType::PaymentMoved,
            _ => EventType::PaymentBooked,
        };
        let (amount, date) = (currency.of(posting.debt_change().abs()).into(), posting.value_date);
        happened.extend(posting.reference.as_ref().map(|reference| {
            (kind, Some(Detail::Payment { payment: links::payment(&ledger, no, reference), amount, date }))
        }));
        happened.extend(match posting.movement {
            Some(Movement::Block(cause)) => Some((EventType::AccountBlocked, Some(Detail::Block { r#type: cause }))),
            Some(Movement::Unblock(cause)) => {
                Some((EventType::AccountUnblocked, Some(Detail::Block { r#type: cause })))
            }
            Some(Movement::Adjustment(amount)) => {
                Some((EventType::AccountAdjusted, Some(Detail::Amount { amount: currency.of(amount).into() })))
            }
            Some(Movement::Pause(Pause { until, stops_interest: interest, .. })) => {
                Some((EventType::AccountPaused, Some(Detail::Pause { until, interest })))
            }
            Some(Movement::Resume) => Some((EventType::AccountResumed, None)),
            Some(Movement::WriteOff(_)) => Some((EventType::WrittenOff, Some(Detail::Amount { amount }))),
            Some(Movement::Terms(_)) => Some((EventType::TermsChanged, None)),
            _ => None,
        });
    }
    let asks_for_less = |Entry { posting, .. }: &Entry| {
        posting.kind == Kind::WriteOff
            || matches!(posting.movement, Some(Movement::Pause(_) | Movement::Dispute { .. } | Movement::Split(_)))
    };
    let is_let_off = effects.entries.iter().any(asks_for_less);
    happened.extend(
        account
            .paid_since(before, &effects.documents)
            .into_iter()
            .filter(|_| !is_let_off)
            .map(|paid| (EventType::BillPaid, bill(paid.seq, paid.step, paid.amount, paid.due))),
    );
    for issued in &effects.documents {
        let kind = if issued.step().is_some() { EventType::ReminderIssued } else { EventType::BillIssued };
        happened.push((kind, bill(issued.seq, issued.step(), issued.amount, issued.due)));
    }
    if account.status() == Status::Closed && before.status() != Status::Closed {
        happened.push((EventType::AccountClosed, None));
    }

    for (kind, detail) in happened {
        record_about(tx, account, kind, detail).await?;
    }
    Ok(())
}

pub async fn limit_changed(tx: &mut Tx, account: &Account) -> Result<()> {
    record_about(tx, account, EventType::LimitChanged, Some(Detail::Limit { credit_limit: account.limit().into() }))
        .await
}

pub async fn reopened(tx: &mut Tx, account: &Account) -> Result<()> {
    record_about(tx, account, EventType::AccountReopened, None).await
}

pub async fn released(tx: &mut Tx, account: &Account, amount: Money) -> Result<()> {
    record_about(tx, account, EventType::ReservationReleased, Some(Detail::Amount { amount: amount.into() })).await
}

pub(crate) async fn of_dispute(tx: &mut Tx, account: &Account, dispute: &Dispute) -> Result<()> {
    let outcome = dispute.decision.as_ref().map(|decision| decision.outcome);
    let detail = Detail::Dispute {
        dispute: links::dispute(&tx.ledger_id, account.no, dispute.id),
        amount: if outcome == Some(Outcome::Refunded) { dispute.amount } else { dispute.at_stake() }.into(),
        seller_number: dispute.purchase.seller.clone(),
        outcome,
    };
    let kind = if outcome.is_some() { EventType::DisputeResolved } else { EventType::DisputeOpened };
    record_about(tx, account, kind, Some(detail)).await
}

pub(crate) async fn of_plan(tx: &mut Tx, account: &Account, kind: EventType, id: u64) -> Result<()> {
    record_about(tx, account, kind, Some(Detail::Plan { plan: links::plan(&tx.ledger_id, account.no, id) })).await
}

pub(crate) async fn term_change_made(tx: &mut Tx, account: &Account, change: &TermChange) -> Result<()> {
    of_term_change(tx, account, EventType::TermChangeMade, change).await
}

pub async fn term_change_withdrawn(tx: &mut Tx, account: &Account, change: &TermChange) -> Result<()> {
    of_term_change(tx, account, EventType::TermChangeWithdrawn, change).await
}

async fn of_term_change(tx: &mut Tx, account: &Account, kind: EventType, change: &TermChange) -> Result<()> {
    let detail = Detail::TermChange {
        term_change: links::term_change(&tx.ledger_id, account.no, change.id),
        from: change.from,
        notice: change.notice.as_ref().map(|_| links::notice(&tx.ledger_id, account.no, change.id)),
    };
    record_about(tx, account, kind, Some(detail)).await
}

async fn record_about(tx: &mut Tx, account: &Account, kind: EventType, detail: Option<Detail>) -> Result<()> {
    let about = AccountData {
        account_no: account.no.to_string(),
        account: links::account(&tx.ledger_id, account.no),
        currency: account.currency().code().to_lowercase(),
    };
    record(tx, kind, &account.customer, Some(about), detail).await
}

/// Saves a stored card, with the event for a verification that has just ended.
pub async fn save_card(tx: &mut Tx, customer: &str, card: &StoredCard) -> Result<()> {
    let key = keys::stored_card(customer, card.id);
    let kind = match &card.verification {
        unchanged if tx.get(&key).await?.is_some_and(|before| before.verification == *unchanged) => None,
        Verification::Validated => Some(EventType::CardValidated),
        Verification::Failed(_) => Some(EventType::CardVerificationFailed),
        Verification::Pending | Verification::Charged => None,
    };
    tx.put(&key, card)?;
    let detail = Some(Detail::Card { idcreditcard: card.id, last4: card.last_four.clone() });
    match kind {
        Some(kind) => record(tx, kind, customer, None, detail).await,
        None => Ok(()),
    }
}

pub(crate) async fn terminal_fault(tx: &mut Tx, customer: &str, fault: &TerminalFault) -> Result<()> {
    let detail = Detail::Fault { code: fault.code.clone(), order: fault.order.clone(), advice: fault.advice() };
    record(tx, EventType::TerminalFault, customer, None, Some(detail)).await
}

/// One item, however many webhooks want it: the worker makes out their deliveries.
async fn record(
    tx: &mut Tx,
    kind: EventType,
    customer: &str,
    account: Option<AccountData>,
    detail: Option<Detail>,
) -> Result<()> {
    #[derive(Serialize)]
    struct Payload {
        r#type: EventType,
        timestamp: DateTime<Utc>,
        data: Data,
    }
    let data = Data { ledger: tx.ledger_id.to_string(), customer_no: customer.to_owned(), account, detail };
    let payload =
        serde_json::to_string(&Payload { r#type: kind, timestamp: tx.now(), data }).map_err(Error::internal)?;
    let webhooks: Vec<Uuid> =
        webhooks(tx).await?.iter().filter(|webhook| webhook.wants(kind)).map(|webhook| webhook.id).collect();
    // These ids rise, which orders the events of one instant.
    save(tx, &Event { id: Uuid::now_v7(), kind, at: tx.now(), payload, dispatched: webhooks.is_empty(), webhooks })
}

pub async fn webhooks(tx: &mut Tx) -> Result<Vec<Webhook>> {
    Ok(tx.get(&keys::webhooks()).await?.unwrap_or_default())
}

pub fn save(tx: &mut Tx, event: &Event) -> Result<()> {
    let write =
        tx.put(&keys::event(event.id), event)?.listed(keys::in_events(event)).expires(event.at + EVENTS_KEPT_FOR);
    if !event.dispatched {
        write.due(event.at, Task::Event { id: event.id });
    }
    Ok(())
}

pub fn save_delivery(tx: &mut Tx, delivery: &Delivery) -> Result<()> {
    let (event, webhook) = (delivery.event, delivery.webhook);
    let write = tx
        .put(&keys::delivery(event, webhook), delivery)?
        .listed(keys::in_deliveries(delivery))
        .expires(delivery.happened_at + EVENTS_KEPT_FOR);
    if let Some(due) = delivery.next_try {
        write.due(due, Task::Delivery { event, webhook });
    }
    Ok(())
}

#[doc(hidden)]
pub fn reach(app: &App) -> Reach {
    app.reach()
}

pub fn check_url(url: &str, reach: Reach) -> Result<(), BadValue> {
    let url = url.parse::<http::Uri>().map_err(|_| BadValue::new("Must be a URL"))?;
    if url.authority().is_some_and(|authority| authority.as_str().contains('@')) {
        return Err(BadValue::new("Must not hold a user name or a password"));
    }
    reach.check(url.scheme_str().unwrap_or_default(), url.host().unwrap_or_default())
}
