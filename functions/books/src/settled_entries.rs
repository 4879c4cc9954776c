//! A settlement's entries, as a seller holds them against their own sales. They say nothing of who bought.

use cardledger_domain::credit::settlement::{Ground, Payable};
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::Money;
use cardledger_platform::http::Number;
use cardledger_platform::{Result, Tx, keys};
use chrono::{DateTime, NaiveDate, Utc};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

use crate::journal::word;
use crate::sheet::{self, Sheet, side};

const COLUMNS: [&str; 10] = [
    "date",
    "bookedAt",
    "kind",
    "pointOfSale",
    "invoiceNumber",
    "sellerAuthorizationTransactionId",
    "authorizationId",
    "owed",
    "deducted",
    "currency",
];

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "SettledEntry")]
pub struct SettledView {
    /// The day of booking.
    date: NaiveDate,
    booked_at: DateTime<Utc>,
    kind: Ground,
    /// Negative for what is deducted.
    amount: Number,
    point_of_sale: Option<String>,
    /// The invoice's or the credit note's.
    invoice_number: Option<String>,
    seller_authorization_transaction_id: Option<String>,
    authorization_id: Option<Uuid>,
}

pub async fn show(tx: &mut Tx, payables: &[Payable]) -> Result<Vec<SettledView>> {
    let key = |payable: &Payable| keys::entry_at(payable.account, payable.value_date, payable.entry);
    let entries = tx.get_all(&Vec::from_iter(payables.iter().map(key))).await?;
    entries.iter().filter_map(|entry| entry.posting.authorization).for_each(|id| tx.want(&keys::authorization(id)));

    let (currency, mut views) = (tx.ledger().await?.currency, Vec::new());
    for payable in payables {
        let posting = tx.follow(&key(payable)).await?.posting;
        let sale = match posting.authorization {
            Some(id) => tx.get(&keys::authorization(id)).await?,
            None => None,
        };
        views.push(SettledView {
            date: payable.booked_on,
            booked_at: payable.booked_at,
            kind: payable.ground,
            amount: currency.of(payable.amount).into(),
            point_of_sale: sale.as_ref().map(|sale| masked(&sale.point_of_sale)),
            invoice_number: sale.as_ref().and_then(|sale| sale.invoice_of(&posting)).map(masked),
            seller_authorization_transaction_id: sale.map(|sale| sale.transaction_id),
            authorization_id: posting.authorization,
        });
    }
    Ok(views)
}

/// With a row for what is brought forward and one for what is carried, so that the file comes to what was paid.
pub fn as_sheet(
    name: &str,
    currency: &str,
    entries: Vec<SettledView>,
    [brought, carried]: [Option<Money>; 2],
) -> Result<Sheet> {
    let row = |entry: SettledView| {
        [
            entry.date.to_string(),
            word(&entry.booked_at),
            word(&entry.kind),
            entry.point_of_sale.unwrap_or_default(),
            entry.invoice_number.unwrap_or_default(),
            entry.seller_authorization_transaction_id.unwrap_or_default(),
            entry.authorization_id.map(|id| id.to_string()).unwrap_or_default(),
            side(entry.amount.0),
            side(-entry.amount.0),
            currency.to_owned(),
        ]
    };
    let forward = |kind: &str, amount: Option<Decimal>| {
        let amount = amount.filter(|amount| !amount.is_zero())?;
        Some(["", "", kind, "", "", "", "", &side(amount), &side(-amount), currency].map(str::to_owned))
    };
    let (first, last) = (
        forward("broughtForward", brought.map(Money::amount)),
        forward("carriedForward", carried.map(|money| -money.amount())),
    );
    sheet::write(name, COLUMNS, first.into_iter().chain(entries.into_iter().map(row)).chain(last))
}
