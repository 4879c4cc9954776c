//! Files from the bank. One is checked whole here; only then is it stored for booking.

use cardledger_bank_formats::sheet::{DateOrder, Hints};
use cardledger_domain::bank_import::{Counts, Format, Import};
use cardledger_platform::http::fields::one_of;
use cardledger_platform::http::paging::Paging;
use cardledger_platform::http::problem::Problem;
use cardledger_platform::http::{All, Reply, Request, links};
use cardledger_platform::imports::{PIECE, put_piece};
use cardledger_platform::keys::Counter;
use cardledger_platform::work::Task;
use cardledger_platform::{Error, Result, Tx, keys, transact};
use chrono::{DateTime, Utc};
use futures_util::future::try_join_all;
use http::StatusCode;
use http::header::LOCATION;
use schemars::JsonSchema;
use serde::Serialize;

const DATE_ORDERS: &[(&str, DateOrder)] =
    &[("ymd", DateOrder::YearMonthDay), ("dmy", DateOrder::DayMonthYear), ("mdy", DateOrder::MonthDayYear)];
const DECIMAL_MARKS: &[(&str, char)] = &[("comma", ','), ("point", '.')];

/// How many pieces are stored side by side.
const AT_ONCE: usize = 16;

pub async fn receive(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (query, ledger, now) = (&request.query, tx.ledger().await?, tx.now());
    let (date_order, decimal_mark) =
        (query.optional("dateOrder", one_of(DATE_ORDERS)), query.optional("decimalMark", one_of(DECIMAL_MARKS)))
            .all()?;
    let contents =
        cardledger_bank_formats::read(&request.body, &ledger, tx.today().await?, Hints { date_order, decimal_mark });
    let contents = contents.map_err(|refused| Problem::bad_file(&request.origin, refused.to_string()).reply())?;

    let id = tx.next_number(Counter::Imports).await?;
    let (app, pieces) = (&tx.app, contents.instructions.chunks(PIECE).enumerate().collect::<Vec<_>>());
    for batch in pieces.chunks(AT_ONCE) {
        let mut writes = Vec::new();
        for &(index, piece) in batch {
            let ledger = &ledger.id;
            writes.push(async move { transact!(app, ledger, |tx| put_piece(tx, id, index, piece).await) });
        }
        try_join_all(writes).await?;
    }

    // The file counts as received only with this item, so an upload that is cut off books nothing.
    let counts = Counts { pending: contents.pending, ignored: contents.ignored, ..Counts::default() };
    let import = Import {
        id,
        format: contents.format,
        received: tx.stamp.clone(),
        total: contents.instructions.len(),
        done: 0,
        counts,
    };
    let write = tx.put(&keys::import(id), &import)?;
    if import.total > 0 {
        write.due(now, Task::Import { id });
    }
    let view = ImportView::new(tx, import);
    Ok(Reply::json(StatusCode::ACCEPTED, &view).header(LOCATION, &view.id))
}

pub async fn list(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let paging = Paging::of(request)?;
    let page = paging.read(tx, &keys::imports(), |_| true).await?;
    Reply::ok(&paging.list(page.map(|import| ImportView::new(tx, import))))
}

pub async fn read(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let import = tx.get(&keys::import(request.param("bankFileId").parse().unwrap_or_default())).await?;
    Reply::ok(&ImportView::new(tx, import.ok_or(Error::NotFound("Bank file"))?))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "BankFile")]
pub struct ImportView {
    #[serde(rename = "@id")]
    id: String,
    format: Format,
    /// `processing` or `done`.
    status: &'static str,
    received_at: DateTime<Utc>,
    received_by: Option<String>,
    total: usize,
    processed: usize,
    #[serde(flatten)]
    counts: Counts,
}

impl ImportView {
    fn new(tx: &Tx, Import { id, format, received, total, done, counts }: Import) -> Self {
        let (id, status) = (
            format!("{}/bank-files/{id}", links::base(&tx.ledger_id)),
            if done < total { "processing" } else { "done" },
        );
        Self { id, format, status, received_at: received.at, received_by: received.by, total, processed: done, counts }
    }
}
