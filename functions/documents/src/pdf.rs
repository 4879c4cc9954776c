//! One document's PDF.

use cardledger_domain::credit::book::Step;
use cardledger_domain::credit::mailing::{MailingId, Printed};
use cardledger_platform::credit_api::{EITHER, in_account};
use cardledger_platform::http::{Answer, Operation, Reply, Request, Route};
use cardledger_platform::steps::{accounts, term_changes};
use cardledger_platform::{Error, Result, Tx};
use cardledger_printing::{file_name, stored};
use http::header::CONTENT_DISPOSITION;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(in_account!("/bills/{billId}/document"), EITHER, of_document, "A bill or a reminder as a PDF"),
        Route::get(
            in_account!("/term-changes/{changeId}/notice"),
            EITHER,
            of_notice,
            "The notice of a change, as a PDF",
        )
        .under("Putting things right"),
    ]
}

pub struct Pdf {
    pub name: String,
    pub content: Vec<u8>,
}

impl Answer for Pdf {
    fn reply(self, _: &Request) -> Reply {
        Reply::bytes("application/pdf", self.content)
            .header(CONTENT_DISPOSITION, &format!("inline; filename=\"{}\"", self.name))
    }

    fn describe(operation: &mut Operation<'_>) {
        operation.answers_file("application/pdf");
    }
}

async fn of_document(tx: &mut Tx, request: &Request) -> Result<Pdf> {
    let (account, document) = accounts::document_in_path(tx, request).await?;
    fetch(tx, MailingId { account: account.no, printed: Printed::Document(document.seq) }, document.step()).await
}

async fn of_notice(tx: &mut Tx, request: &Request) -> Result<Pdf> {
    let (account, change) = term_changes::in_path(tx, request).await?;
    fetch(tx, MailingId { account: account.no, printed: Printed::Notice(change.id) }, None).await
}

async fn fetch(tx: &mut Tx, id: MailingId, step: Option<Step>) -> Result<Pdf> {
    let content = stored::fetch(tx, id, None).await?;
    let too_large =
        || Error::Conflict("The bill has too many transactions for a PDF; they are in the account's list".to_owned());
    Ok(Pdf { name: file_name(id, step), content: content.ok_or_else(too_large)? })
}
