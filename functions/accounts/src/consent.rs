//! The consent to recurring payment.

use cardledger_domain::Refusal;
use cardledger_domain::bank::mandate::{BankAccountNo, Mandate, Status, parse_clearing_no};
use cardledger_domain::credit::account::{Account, Effects, Scope, Status as AccountStatus};
use cardledger_platform::credit_api::links;
use cardledger_platform::http::fields::{Checked, amount, object, one_of, parsed};
use cardledger_platform::http::{All, Invalid, Json, Number, Reply, Request};
use cardledger_platform::steps::{accounts, mandates};
use cardledger_platform::{Result, Tx, keys};
use chrono::NaiveDate;
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Serialize;

use crate::activity;

/// The fixed amount is filled in afterwards.
const SCOPES: &[(&str, Scope)] = &[
    ("billedAmount", Scope::BilledAmount),
    ("totalDebt", Scope::TotalDebt),
    ("fixedRecurring", Scope::Fixed(Decimal::ZERO)),
    ("onDemand", Scope::OnDemand),
];

/// Without a consent the resource is there all the same, with nulls, since the account links to it.
pub async fn read(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (account, mandate) = find(tx, request).await?;
    // A change sent by POST must not look as if it had been made.
    if request.has_body() {
        request.object()?.only(&[])?;
    }
    Reply::ok(&ConsentView::new(tx, &account, mandate))
}

pub async fn update(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let ((mut account, mut mandate), body) = (find(tx, request).await?, request.object()?);
    let bank_account = match (account.consent(), body.optional("bankAccount", object(bank_account))) {
        (None, Ok(None)) => Err(Invalid::missing("bankAccount")),
        (_, given) => given,
    };
    let (scope, bank_account, _, ()) = (
        scope(&body, &account),
        bank_account,
        body.optional("recurringPaymentMethod", one_of(&[("autogiro", ())])),
        body.only(&[
            "recurringPaymentMethod",
            "recurringPaymentScope",
            "fixedRecurringAmount",
            "bankAccount",
            "@id",
            "parentHREF",
        ]),
    )
        .all()?;
    if account.status() == AccountStatus::Closed {
        return Err(Refusal::AccountClosing.into());
    }
    let mut what = "Set the consent to recurring payment".to_owned();
    if let Some((clearing_no, number)) = bank_account {
        what += &format!(", from the bank account ending in {}", number.last_four());
        mandate = Some(mandates::request(tx, account.no, clearing_no, &number).await?);
    }
    account.set_consent(Some(scope));
    activity::note(tx, account.no, what)?;
    accounts::save(tx, &account, Effects::default()).await?;
    Reply::ok(&ConsentView::new(tx, &account, mandate))
}

pub async fn withdraw(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (mut account, _) = find(tx, request).await?;
    if account.consent().is_some() {
        account.set_consent(None);
        activity::note(tx, account.no, "Withdrew the consent to recurring payment")?;
        mandates::withdraw(tx, account.no, "The consent was withdrawn").await?;
        accounts::save(tx, &account, Effects::default()).await?;
    }
    Reply::no_content()
}

async fn find(tx: &mut Tx, request: &Request) -> Result<(Account, Option<Mandate>)> {
    let key = keys::mandate(accounts::number_in_path(request)?);
    tx.want(&key);
    Ok((accounts::in_path(tx, request).await?, tx.get(&key).await?))
}

fn scope(body: &Json, account: &Account) -> Checked<Scope> {
    let current = account.consent().unwrap_or(Scope::BilledAmount);
    let (scope, fixed) = (
        body.or("recurringPaymentScope", current, one_of(SCOPES)),
        body.optional("fixedRecurringAmount", amount(account.currency())),
    )
        .all()?;
    match (scope, fixed, current) {
        (Scope::Fixed(_), Some(fixed), _) => Ok(Scope::Fixed(fixed.amount())),
        (Scope::Fixed(_), None, Scope::Fixed(_)) => Ok(current),
        (Scope::Fixed(_), None, _) => Err(Invalid::missing("fixedRecurringAmount")),
        (_, Some(_), _) => Err(Invalid::new("Goes only with the scope fixedRecurring").at("fixedRecurringAmount")),
        (scope, None, _) => Ok(scope),
    }
}

fn bank_account(value: &Json) -> Checked<(String, BankAccountNo)> {
    (value.required("clearingNo", parsed(parse_clearing_no)), value.required("accountNo", parsed(BankAccountNo::parse)))
        .all()
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Consent")]
pub struct ConsentView {
    #[serde(rename = "@id")]
    id: String,
    recurring_payment_method: Option<&'static str>,
    recurring_payment_scope: Option<&'static str>,
    fixed_recurring_amount: Option<Number>,
    mandate: Option<MandateView>,
    #[serde(rename = "parentHREF")]
    parent: String,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Mandate")]
struct MandateView {
    clearing_no: String,
    account_no_ends_in: String,
    payer_number: String,
    /// `new`, `needs-identity`, `sent`, `active`, `stopped` or `ended`.
    status: &'static str,
    reason: Option<String>,
    last_failed_order: Option<FailedOrder>,
}

#[derive(Serialize, JsonSchema)]
struct FailedOrder {
    date: NaiveDate,
    reason: String,
}

impl ConsentView {
    fn new(tx: &Tx, account: &Account, mandate: Option<Mandate>) -> Self {
        let (parent, consent) = (links::account(&tx.ledger_id, account.no), account.consent());
        let name = |scope: Scope| {
            SCOPES.iter().find(|(_, known)| std::mem::discriminant(known) == std::mem::discriminant(&scope))
        };
        Self {
            id: format!("{parent}/recurring-payment-consent"),
            recurring_payment_method: consent.map(|_| "autogiro"),
            recurring_payment_scope: consent.and_then(name).map(|(name, _)| *name),
            fixed_recurring_amount: match consent {
                Some(Scope::Fixed(fixed)) => Some(account.currency().of(fixed).into()),
                _ => None,
            },
            mandate: mandate.map(|mandate| MandateView::new(mandate, account)),
            parent,
        }
    }
}

impl MandateView {
    fn new(mandate: Mandate, account: &Account) -> Self {
        let missed = account.missed_debit().map(|missed| (missed.date, missed.reason.clone()));
        let (status, reason) = match mandate.status {
            Status::New => ("new", None),
            Status::NeedsIdentity => (
                "needs-identity",
                Some("Record the customer's Swedish identity number, then give the bank account again".to_owned()),
            ),
            Status::Sent => ("sent", None),
            Status::Active => ("active", None),
            Status::Stopped => ("stopped", None),
            Status::Ended(reason) => ("ended", Some(reason)),
        };
        Self {
            clearing_no: mandate.clearing_no,
            account_no_ends_in: mandate.last_four,
            payer_number: mandate.payer.to_string(),
            status,
            reason,
            last_failed_order: mandate.last_failure.max(missed).map(|(date, reason)| FailedOrder { date, reason }),
        }
    }
}
