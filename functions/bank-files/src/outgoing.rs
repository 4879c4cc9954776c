//! The files that go to Bankgirot.

use cardledger_domain::bank::direct_debit::{FileKind, OutgoingFile};
use cardledger_platform::credit_api::{in_ledger, links};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Answer, Empty, Number, Operation, Reply, Request, Route};
use cardledger_platform::jobs::Task;
use cardledger_platform::steps::mandates;
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::{DateTime, NaiveDate, Utc};
use http::header::CONTENT_DISPOSITION;
use schemars::JsonSchema;
use serde::Serialize;

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(in_ledger!("/autogiro-files"), OPERATOR, make_now, "Make the files for Bankgirot now"),
        Route::get(in_ledger!("/autogiro-files"), OPERATOR, list, "List the files for Bankgirot"),
        Route::get(in_ledger!("/autogiro-files/{autogiroFileId}"), OPERATOR, read, "A file for Bankgirot"),
        Route::get(in_ledger!("/autogiro-files/{autogiroFileId}/content"), OPERATOR, content, "The file itself"),
    ]
}

/// Files are made by themselves each night. This gathers what is waiting without waiting for that.
async fn make_now(tx: &mut Tx, _: &Request) -> Result<Empty<202>> {
    if tx.ledger().await?.autogiro.is_none() {
        return Err(Error::Conflict("The ledger has no Autogiro agreement".to_owned()));
    }
    let now = tx.now();
    tx.put(&keys::gathering(), &now)?.unconditionally().due(now, Task::Gather);
    Ok(Empty)
}

async fn list(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<FileView>> {
    let paging = pages.read()?;
    let page = paging.read(tx, &keys::outgoing_files(), |file| file.ends.is_some()).await?;
    Ok(paging.list(page.map(|file| FileView::new(tx, file))))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<FileView> {
    let file = find(tx, request).await?;
    Ok(FileView::new(tx, file))
}

/// The same bytes every time. The records are all ASCII, so they are Latin-1 as they are.
async fn content(tx: &mut Tx, request: &Request) -> Result<Content> {
    let mut file = find(tx, request).await?;
    let (before, after) = file.ends.clone().unwrap_or_default();
    let lines = [before, mandates::records(tx, &file).await?, after].concat();
    if file.first_fetched.is_none() {
        file.first_fetched = Some(tx.stamp.clone());
        tx.put(&keys::outgoing_file(file.id), &file)?;
    }
    Ok(Content { id: file.id, lines })
}

struct Content {
    id: u64,
    lines: Vec<String>,
}

impl Answer for Content {
    fn reply(self, _: &Request) -> Reply {
        let reply = Reply::bytes("text/plain; charset=iso-8859-1", self.lines.join("\r\n") + "\r\n");
        reply.header(CONTENT_DISPOSITION, &format!("attachment; filename=\"autogiro-{}.txt\"", self.id))
    }

    fn describe(operation: &mut Operation<'_>) {
        operation.answers_file("text/plain");
    }
}

async fn find(tx: &mut Tx, request: &Request) -> Result<OutgoingFile> {
    let file = tx.get(&keys::outgoing_file(request.param("autogiroFileId").parse().unwrap_or_default())).await?;
    file.filter(|file| file.ends.is_some()).ok_or(Error::NotFound("Autogiro file"))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "AutogiroFile")]
pub struct FileView {
    #[serde(rename = "@id")]
    id: String,
    kind: FileKind,
    created_at: DateTime<Utc>,
    records: usize,
    total: Number,
    /// The file must be at Bankgirot by 19:00 on this day, or earlier if the bank says so.
    send_by: Option<NaiveDate>,
    first_fetched_at: Option<DateTime<Utc>>,
    content: String,
}

impl FileView {
    fn new(
        tx: &Tx,
        OutgoingFile { id, kind, created_at, records, total, send_by, first_fetched, .. }: OutgoingFile,
    ) -> Self {
        let id = format!("{}/autogiro-files/{id}", links::base(&tx.ledger_id));
        Self {
            kind,
            created_at,
            records,
            total: Number(total),
            send_by,
            first_fetched_at: first_fetched.map(|stamp| stamp.at),
            content: format!("{id}/content"),
            id,
        }
    }
}
