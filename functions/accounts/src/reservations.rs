//! The credit that sellers have reserved on an account.

use cardledger_domain::credit::account::{Account, Effects};
use cardledger_domain::credit::authorization::Reservation;
use cardledger_domain::values::masking::masked;
use cardledger_platform::credit_api::reason::Remark;
use cardledger_platform::credit_api::{AsRead, EITHER, in_account, links};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Body, Empty, Number, Request, Route};
use cardledger_platform::steps::{accounts, activity, events};
use cardledger_platform::store::Order;
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Serialize;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(in_account!("/reservations"), EITHER, list, "List the reservations"),
        Route::post(in_account!("/reservations"), EITHER, list, "List the reservations"),
        Route::get(in_account!("/reservations/{reservationId}"), EITHER, read, "A reservation"),
        Route::delete(in_account!("/reservations/{reservationId}"), OPERATOR, release, "Release a reservation"),
    ]
}

async fn list(tx: &mut Tx, request: &Request, pages: Pages) -> Result<AsRead<List<ReservationView>>> {
    let (account, paging) = (accounts::in_path(tx, request).await?, pages.read()?);
    let (range, window) = (keys::reservations(account.no), paging.window(Order::Descending));
    let page = tx.keyed_page(&range, window, |reservation| reservation.holds_credit(account.today())).await?;
    let view = |(key, reservation): (String, Reservation)| {
        ReservationView::new(tx, &account, keys::reservation_seq(&key), reservation)
    };
    Ok(AsRead(paging.list(page.map(view))))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<ReservationView> {
    let (account, seq, reservation) = find(tx, request).await?;
    Ok(ReservationView::new(tx, &account, seq, reservation))
}

/// To its seller, the authorization is then cancelled.
async fn release(tx: &mut Tx, request: &Request, body: Body<Remark>) -> Result<Empty> {
    let ((mut account, seq, mut reservation), Remark { reason }) = (find(tx, request).await?, body.read(&())?);
    account.release(&mut reservation);
    let what = format!("Released {} that was reserved at {}", reservation.amount, masked(&reservation.description));
    activity::note_why(tx, account.no, &what, reason.as_deref())?;
    events::released(tx, &account, reservation.amount).await?;
    tx.put(&keys::reservation(account.no, seq), &reservation)?;
    accounts::save(tx, &account, Effects::default()).await?;
    Ok(Empty)
}

async fn find(tx: &mut Tx, request: &Request) -> Result<(Account, u64, Reservation)> {
    let seq = request.param("reservationId").parse().unwrap_or_default();
    let key = keys::reservation(accounts::number_in_path(request)?, seq);
    tx.want(&key);
    let account = accounts::in_path(tx, request).await?;
    let reservation = tx.get(&key).await?.filter(|reservation| reservation.holds_credit(account.today()));
    Ok((account, seq, reservation.ok_or(Error::NotFound("Reservation"))?))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Reservation")]
struct ReservationView {
    #[serde(rename = "@id")]
    id: String,
    amount: Number,
    description: String,
    date: NaiveDate,
    valid_to_date: NaiveDate,
}

impl ReservationView {
    fn new(
        tx: &Tx,
        account: &Account,
        seq: u64,
        Reservation { amount, description, date, valid_to, .. }: Reservation,
    ) -> Self {
        let id = format!("{}/reservations/{seq}", links::account(&tx.ledger_id, account.no));
        Self { id, amount: amount.into(), description: masked(&description), date, valid_to_date: valid_to }
    }
}
