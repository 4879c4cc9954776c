//! Files from the bank. One is checked whole here; only then is it stored for booking.

use cardledger_bank_formats::LARGEST_FILE;
use cardledger_domain::bank::bank_import::{Counts, Format, Import, Instruction};
use cardledger_platform::credit_api::{in_ledger, links};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Accepted, Either, Query, Request, Route, Upload};
use cardledger_platform::jobs::Task;
use cardledger_platform::keys::Counter;
use cardledger_platform::steps::imports::{PIECE, put_piece};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys, transact};
use chrono::{DateTime, NaiveDate, Utc};
use futures_util::future::try_join_all;
use schemars::JsonSchema;
use serde::Serialize;

use crate::preview::PreviewView;
use crate::rereading::Reading;
use crate::upload::{BankFile, Options};
use crate::{preview, upload};

/// How many pieces are stored side by side.
const AT_ONCE: usize = 16;

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(
            in_ledger!("/bank-files"),
            OPERATOR,
            receive,
            "Import a camt, Autogiro, CSV or Excel file, or preview it",
        )
        .taking(LARGEST_FILE)
        .in_steps(),
        Route::get(in_ledger!("/bank-files"), OPERATOR, list, "List the imported files"),
        Route::get(in_ledger!("/bank-files/{bankFileId}"), OPERATOR, read, "How far a file has got"),
    ]
}

async fn receive(
    tx: &mut Tx,
    request: &Request,
    file: Upload<BankFile>,
    options: Query<Options>,
    pages: Pages,
) -> Result<Either<Accepted<ImportView>, PreviewView>> {
    let Options { is_preview, choice } = options.read(&())?;
    let mut contents = upload::read(tx, request, &file.0, &choice).await?;
    let reading = contents.reading.as_ref().and_then(|_| Reading::of(&contents.instructions));
    if let Some(reading) = &reading {
        reading.hold_what_differs(tx, &mut contents.instructions).await?;
    }
    let (ledger, now, former_until) = (tx.ledger().await?, tx.now(), former_until(tx).await?);
    if is_preview {
        return preview::show(tx, pages, contents, former_until).await.map(Either::That);
    }
    if let Some((header, choice)) = contents.reading.and_then(|reading| reading.choice) {
        let mut layouts = tx.get(&keys::layouts()).await?.unwrap_or_default();
        layouts.remember(header, choice);
        tx.put(&keys::layouts(), &layouts)?;
    }

    let id = tx.next_number(Counter::Imports).await?;
    if let Some(reading) = reading {
        reading.remember(tx, id).await?;
    }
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
    let (rows, mut counts) = (contents.instructions.len(), Counts::default());
    let passed = contents
        .instructions
        .iter()
        .filter_map(|one| if let Instruction::Passed(row) = one { Some(row) } else { None });
    passed.for_each(|row| counts.add(row.handling().result));
    let (format, received, total) = (contents.format, tx.stamp.clone(), rows - counts.pending - counts.ignored);
    let import = Import { id, format, received, total, done: 0, counts, rows: Some(rows), former_until };
    let write = tx.put(&keys::import(id), &import)?;
    if import.total > 0 {
        write.due(now, Task::Import { id });
    }
    let view = ImportView::new(tx, import);
    Ok(Either::This(Accepted::at(view.id.clone(), view)))
}

async fn former_until(tx: &mut Tx) -> Result<Option<NaiveDate>> {
    Ok(tx.last(&keys::imports()).await?.and_then(|last| last.former_until()))
}

async fn list(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<ImportView>> {
    let paging = pages.read()?;
    let page = paging.read(tx, &keys::imports(), |_| true).await?;
    Ok(paging.list(page.map(|import| ImportView::new(tx, import))))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<ImportView> {
    let import = in_path(tx, request).await?;
    Ok(ImportView::new(tx, import))
}

pub async fn in_path(tx: &mut Tx, request: &Request) -> Result<Import> {
    let import = tx.get(&keys::import(request.param("bankFileId").parse().unwrap_or_default())).await?;
    import.ok_or(Error::NotFound("Bank file"))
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
    /// What became of each row.
    rows: String,
    #[serde(flatten)]
    counts: Counts,
}

impl ImportView {
    fn new(tx: &Tx, Import { id, format, received, total, done, counts, .. }: Import) -> Self {
        let (id, status) = (links::bank_file(&tx.ledger_id, id), if done < total { "processing" } else { "done" });
        Self {
            rows: format!("{id}/rows"),
            id,
            format,
            status,
            received_at: received.at,
            received_by: received.by,
            total,
            processed: done,
            counts,
        }
    }
}
