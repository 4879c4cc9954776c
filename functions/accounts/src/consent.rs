//! The consent to recurring payment.

use cardledger_domain::Refusal;
use cardledger_domain::bank::mandate::{BankAccountNo, Mandate, Status, parse_clearing_no};
use cardledger_domain::credit::account::{Account, Effects, Scope, Status as AccountStatus};
use cardledger_platform::credit_api::{EITHER, in_account, links};
use cardledger_platform::http::form::{Reader, amount, form, one_of, optional, parsed, required};
use cardledger_platform::http::{Body, Empty, Invalid, Number, Request, Route};
use cardledger_platform::steps::{accounts, activity, mandates};
use cardledger_platform::{Result, Tx, keys};
use chrono::NaiveDate;
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

/// The fixed amount is filled in afterwards.
const SCOPES: &[(&str, Scope)] = &[
    ("billedAmount", Scope::BilledAmount),
    ("totalDebt", Scope::TotalDebt),
    ("fixedRecurring", Scope::Fixed(Decimal::ZERO)),
    ("onDemand", Scope::OnDemand),
];

pub fn routes() -> Vec<Route> {
    let at = |path: &'static str| {
        [
            Route::get(path, EITHER, read, "The consent to recurring payment"),
            Route::post(path, EITHER, read, "The consent to recurring payment"),
            Route::patch(path, EITHER, update, "Give or change the consent"),
            Route::delete(path, EITHER, withdraw, "Withdraw the consent"),
        ]
    };
    [in_account!("/recurring-payment-consent"), in_account!("/recurring-payment")].into_iter().flat_map(at).collect()
}

form! {
    struct Change, given Account {
        scope: Scope = scope(),
        bank_account: Option<(String, BankAccountNo)> = bank_account(),
        _method: Option<()> = optional("recurringPaymentMethod", one_of(&[("autogiro", ())])),
    }.closed(&["@id", "parentHREF"])
}

form! {
    /// A change that is sent by POST must not look as if it had been made.
    struct NoChange {}.closed(&[])
}

/// Without a consent the resource is there all the same, with nulls, since the account links to it.
async fn read(tx: &mut Tx, request: &Request, body: Body<NoChange>) -> Result<ConsentView> {
    let (account, mandate) = find(tx, request).await?;
    body.read(&())?;
    Ok(ConsentView::new(tx, &account, mandate))
}

async fn update(tx: &mut Tx, request: &Request, body: Body<Change>) -> Result<ConsentView> {
    let (mut account, mut mandate) = find(tx, request).await?;
    let Change { scope, bank_account, .. } = body.read(&account)?;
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
    Ok(ConsentView::new(tx, &account, mandate))
}

async fn withdraw(tx: &mut Tx, request: &Request) -> Result<Empty> {
    let (mut account, _) = find(tx, request).await?;
    if account.consent().is_some() {
        account.set_consent(None);
        activity::note(tx, account.no, "Withdrew the consent to recurring payment")?;
        mandates::withdraw(tx, account.no, "The consent was withdrawn").await?;
        accounts::save(tx, &account, Effects::default()).await?;
    }
    Ok(Empty)
}

async fn find(tx: &mut Tx, request: &Request) -> Result<(Account, Option<Mandate>)> {
    let key = keys::mandate(accounts::number_in_path(request)?);
    tx.want(&key);
    Ok((accounts::in_path(tx, request).await?, tx.get(&key).await?))
}

fn scope() -> Reader<Scope, Account> {
    let fixed = optional("fixedRecurringAmount", amount().given(Account::currency));
    let only_if_fixed = || json!({ "dependentSchemas": { "fixedRecurringAmount": { "properties": { "recurringPaymentScope": { "const": "fixedRecurring" } } } } });
    optional("recurringPaymentScope", one_of(SCOPES)).and(fixed).with(only_if_fixed).check(|(scope, fixed), account| {
        let current = account.consent().unwrap_or(Scope::BilledAmount);
        match (scope.unwrap_or(current), fixed, current) {
            (Scope::Fixed(_), Some(fixed), _) => Ok(Scope::Fixed(fixed.amount())),
            (Scope::Fixed(_), None, Scope::Fixed(_)) => Ok(current),
            (Scope::Fixed(_), None, _) => Err(Invalid::missing("fixedRecurringAmount")),
            (_, Some(_), _) => Err(Invalid::new("Goes only with the scope fixedRecurring").at("fixedRecurringAmount")),
            (scope, None, _) => Ok(scope),
        }
    })
}

/// The first consent needs one.
fn bank_account() -> Reader<Option<(String, BankAccountNo)>, Account> {
    let clearing_no = required("clearingNo", parsed(parse_clearing_no).matching("[1-9][0-9]{3}|8[0-9]{4}"));
    let number = required("accountNo", parsed(BankAccountNo::parse).matching("0*[1-9][0-9]*").of_length(12));
    optional("bankAccount", clearing_no.and(number).object()).check(|given, account: &Account| {
        match (given, account.consent()) {
            (None, None) => Err(Invalid::missing("bankAccount")),
            (given, _) => Ok(given),
        }
    })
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
