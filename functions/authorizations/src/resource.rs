//! An authorization as it is stored and shown.

use cardledger_domain::credit::account::{Account, Effects};
use cardledger_domain::credit::authorization::{Authorization, Status};
use cardledger_platform::credit_api::quote::QuoteView;
use cardledger_platform::http::{Created, Number};
use cardledger_platform::jobs::Task;
use cardledger_platform::steps::accounts;
use cardledger_platform::{Result, Tx, keys};
use chrono::{Days, NaiveDate};
use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Authorization")]
pub struct AuthorizationView {
    #[serde(rename = "@id")]
    id: String,
    authorization_id: Uuid,
    seller_authorization_transaction_id: String,
    status: Status,
    authorization_amount: Number,
    remaining_amount: Number,
    captured_amount: Number,
    credited_amount: Number,
    /// What the customer disputes. A refund goes to that first.
    disputed_amount: Number,
    /// What disputes have taken back. It cannot be refunded again.
    charged_back_amount: Number,
    currency: String,
    valid_to_date: NaiveDate,
    /// In the answer to a capture on a campaign: what the customer will pay.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quote: Option<QuoteView>,
}

impl AuthorizationView {
    pub fn created(self) -> Created<Self> {
        Created::at(self.id.clone(), self)
    }

    pub fn new(tx: &Tx, authorization: Authorization, today: NaiveDate) -> Self {
        Self {
            id: format!("/ledger/credit-account-acquiring/v1/{}/authorizations/{}", tx.ledger_id, authorization.id),
            authorization_id: authorization.id,
            status: authorization.status(today),
            authorization_amount: authorization.amount.into(),
            remaining_amount: authorization.remaining(today).into(),
            captured_amount: authorization.captured().into(),
            credited_amount: authorization.credited().into(),
            disputed_amount: authorization.disputed().into(),
            charged_back_amount: authorization.charged_back().into(),
            currency: authorization.amount.currency().code().to_lowercase(),
            quote: None,
            valid_to_date: authorization.valid_to,
            seller_authorization_transaction_id: authorization.transaction_id,
        }
    }
}

/// Writes the authorization, its line among the account's reservations and the account.
pub async fn save(
    tx: &mut Tx,
    authorization: Authorization,
    account: &Account,
    effects: Effects,
) -> Result<AuthorizationView> {
    let (key, seq) = (keys::reservation(account.no, authorization.seq), authorization.seq);
    match authorization.reservation(account.today()) {
        Some(reservation) => {
            let expiry = tx.ledger().await?.time_zone.start_of(reservation.valid_to + Days::new(1));
            tx.put(&key, &reservation)?.due(expiry, Task::Reservation { account: account.no, seq });
        }
        None => tx.delete(&key),
    }
    tx.put(&keys::authorization(authorization.id), &authorization)?;
    accounts::save(tx, account, effects).await?;
    Ok(AuthorizationView::new(tx, authorization, account.today()))
}
