//! Files of accounts. One is stored only if every row of it is sound.

use cardledger_bank_formats::LARGEST_FILE;
use cardledger_domain::credit::account_import::{AccountImport, Totals};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::ledger::Ledger;
use cardledger_platform::credit_api::problem::Problem;
use cardledger_platform::credit_api::{Trial, in_ledger, links};
use cardledger_platform::http::form::{decimal_mark, form, optional};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Accepted, Either, FileKind, Number, Query, Request, Route, Upload};
use cardledger_platform::jobs::Task;
use cardledger_platform::keys::Counter;
use cardledger_platform::steps::pieces::Packed;
use cardledger_platform::store::MOST_WRITES;
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys, transact};
use chrono::{DateTime, TimeDelta, Utc};
use futures_util::future::try_join_all;
use schemars::JsonSchema;
use serde::Serialize;

use crate::checking::{self, AT_ONCE};
use crate::reading::{self, Contents, Context};

/// A piece is deleted when its accounts are open. This is for those of an upload that was cut off.
const PIECES_KEPT_FOR: TimeDelta = TimeDelta::days(7);

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(
            in_ledger!("/account-imports"),
            OPERATOR,
            receive,
            "Open the accounts of a CSV or Excel file, or preview it",
        )
        .taking(LARGEST_FILE)
        .in_steps(),
        Route::get(in_ledger!("/account-imports"), OPERATOR, list, "List the files of accounts"),
        Route::get(in_ledger!("/account-imports/{accountImportId}"), OPERATOR, read, "How far a file has got"),
    ]
}

struct AccountFile;

impl FileKind for AccountFile {
    const EXAMPLE: &str = "customerNo;accountProfileType;creditLimit;principal\n1001;standard;10000;2500,50\n";
}

form! {
    struct Options {
        decimal_mark: Option<char> = optional("decimalMark", decimal_mark()),
    }
}

async fn receive(
    tx: &mut Tx,
    request: &Request,
    file: Upload<AccountFile>,
    options: Query<Options>,
    trial: Query<Trial>,
) -> Result<Either<Accepted<ImportView>, PreviewView>> {
    let (Options { decimal_mark }, Trial { is_preview }) = (options.read(&())?, trial.read(&())?);
    let (ledger, today, now) = (tx.ledger().await?, tx.today().await?, tx.now());
    let profiles = tx.all(&keys::profiles()).await?.into_iter().map(|profile| profile.name).collect();
    let Contents { pieces, rows: total, sums, ignored_columns, mut faults } =
        reading::read(&file.0, &Context { currency: ledger.currency, today, profiles, decimal_mark })
            .map_err(|refused| Problem::bad_file(&request.origin, refused.to_string(), refused.header).reply())?;
    let outlook = checking::check(tx, &pieces).await?;
    faults.extend(outlook.faults);
    faults.check(&request.origin)?;
    if is_preview {
        return Ok(Either::That(PreviewView {
            total,
            opened: outlook.new,
            skipped: total - outlook.new,
            known_customers: outlook.known_customers,
            totals: TotalsView::new(&ledger, sums),
            opened_totals: TotalsView::new(&ledger, outlook.sums),
            ignored_columns,
        }));
    }

    let id = tx.next_number(Counter::AccountImports).await?;
    skip(tx, &outlook.lookalikes).await?;
    for batch in Vec::from_iter(pieces.iter().enumerate()).chunks(AT_ONCE) {
        try_join_all(batch.iter().map(|(index, piece)| store(tx, id, *index, piece))).await?;
    }
    // The file counts as received only with this item, so an upload that is cut off opens nothing.
    let (received, sums) = (tx.stamp.clone(), Totals::default());
    let import = AccountImport { id, received, total, done: 0, opened: 0, sums, ignored_columns, stopped: None };
    tx.put(&keys::account_import(id), &import)?.due(now, Task::AccountImport { id });
    let view = ImportView::new(&ledger, import);
    Ok(Either::This(Accepted::at(view.id.clone(), view)))
}

async fn store(tx: &Tx, import: u64, index: usize, piece: &Packed) -> Result<()> {
    let (key, expiry) = (keys::account_import_piece(import, index), tx.now() + PIECES_KEPT_FOR);
    let sealed = piece.seal(tx, &key).await?;
    transact!(&tx.app, &tx.ledger_id, |tx| tx
        .put(&key, &sealed)
        .map(|write| _ = write.unconditionally().expires(expiry)))
}

/// Before any account is opened, since a row can be given the number that a later one's old reference belongs to.
async fn skip(tx: &Tx, numbers: &[AccountNo]) -> Result<()> {
    for numbers in numbers.chunks(MOST_WRITES) {
        transact!(&tx.app, &tx.ledger_id, |tx| {
            numbers
                .iter()
                .try_for_each(|no| tx.put(&keys::skipped_number(*no), &()).map(|write| _ = write.unconditionally()))
        })?;
    }
    Ok(())
}

async fn list(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<ImportView>> {
    let (ledger, paging) = (tx.ledger().await?, pages.read()?);
    let page = paging.read(tx, &keys::account_imports(), |_| true).await?;
    Ok(paging.list(page.map(|import| ImportView::new(&ledger, import))))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<ImportView> {
    let key = keys::account_import(request.param("accountImportId").parse().unwrap_or_default());
    tx.want(&key);
    Ok(ImportView::new(&*tx.ledger().await?, tx.get(&key).await?.ok_or(Error::NotFound("Import"))?))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "AccountImport")]
struct ImportView {
    #[serde(rename = "@id")]
    id: String,
    /// `processing`, `done` or `stopped`.
    status: &'static str,
    /// Why it has stopped. What it has opened stays, and is skipped when the file is sent again.
    reason: Option<String>,
    received_at: DateTime<Utc>,
    received_by: Option<String>,
    total: usize,
    processed: usize,
    opened: usize,
    /// The rows that had opened their accounts before.
    skipped: usize,
    opened_totals: TotalsView,
    ignored_columns: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "AccountImportPreview")]
struct PreviewView {
    total: usize,
    opened: usize,
    skipped: usize,
    /// How many of the accounts would go to customers that the ledger has. The file's details replace theirs.
    known_customers: usize,
    /// Of all the rows, and of those that would open an account.
    totals: TotalsView,
    opened_totals: TotalsView,
    ignored_columns: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "AccountImportTotals")]
struct TotalsView {
    credit_limit: Number,
    principal: Number,
    interest: Number,
    fees: Number,
    surplus: Number,
    /// Principal, interest and fees, less the surplus.
    debt: Number,
}

impl ImportView {
    fn new(ledger: &Ledger, import: AccountImport) -> Self {
        Self {
            id: format!("{}/account-imports/{}", links::base(&ledger.id), import.id),
            status: match import.stopped {
                Some(_) => "stopped",
                None if import.is_running() => "processing",
                None => "done",
            },
            reason: import.stopped,
            received_at: import.received.at,
            received_by: import.received.by,
            total: import.total,
            processed: import.done,
            opened: import.opened,
            skipped: import.done - import.opened,
            opened_totals: TotalsView::new(ledger, import.sums),
            ignored_columns: import.ignored_columns,
        }
    }
}

impl TotalsView {
    fn new(ledger: &Ledger, Totals { limits, balances }: Totals) -> Self {
        let [credit_limit, principal, interest, fees, surplus, debt] =
            [limits, balances.principal, balances.interest, balances.fees, balances.surplus, balances.debt()]
                .map(|sum| ledger.currency.of(sum).into());
        Self { credit_limit, principal, interest, fees, surplus, debt }
    }
}
