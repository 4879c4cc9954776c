//! Bills, reminders and collection demands as PDFs. This is a function of its own so that no other
//! carries the fonts and the PDF code.

mod canvas;
mod letter;
mod wording;

use bytes::Bytes;
use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::document::{self, Content, Document};
use cardledger_domain::values::masking::masked;
use cardledger_platform::credit_api::{EITHER, in_account};
use cardledger_platform::http::{Answer, Api, Operation, Reply, Request, Route};
use cardledger_platform::steps::accounts;
use cardledger_platform::{Error, Result, Tx, credit_api, keys};
use http::header::CONTENT_DISPOSITION;

/// An item holds 400 KB, and a transaction 4 MB.
const PIECE: usize = 350_000;
const MOST_PIECES: usize = 11;

pub fn api() -> Api {
    credit_api::api().group("Money on an account", &[routes])
}

fn routes() -> Vec<Route> {
    vec![Route::get(in_account!("/bills/{billId}/document"), EITHER, fetch, "A bill or a reminder as a PDF")]
}

struct Pdf {
    name: String,
    content: Vec<u8>,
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

/// Everything on the page comes from the issued document and its entries. The bytes are kept from
/// the first fetch too, so that not even a later version's layout changes them.
async fn fetch(tx: &mut Tx, request: &Request) -> Result<Pdf> {
    let (account, document) = accounts::document_in_path(tx, request).await?;
    let mut pieces = tx.all(&keys::pdf_pieces(account.no, document.seq)).await?;
    if pieces.first().is_none_or(|(count, _)| *count != pieces.len()) {
        let pdf = render(tx, &account, &document).await?;
        let count = pdf.len().div_ceil(PIECE);
        if count > MOST_PIECES {
            return Err(Error::Conflict(
                "The bill has too many transactions for a PDF; they are in the account's list".to_owned(),
            ));
        }
        // Part of the pieces is another request's commit, seen half way.
        if !pieces.is_empty() {
            return Err(Error::LostRace);
        }
        pieces = pdf.chunks(PIECE).map(|piece| (count, Bytes::copy_from_slice(piece))).collect();
        for (index, piece) in pieces.iter().enumerate() {
            tx.put(&keys::pdf_piece(account.no, document.seq, index), piece)?;
        }
    }
    let name = format!("{}-{}.pdf", document::type_name(document.step()), document::number(account.no, document.seq));
    Ok(Pdf { name, content: pieces.into_iter().flat_map(|(_, piece)| piece).collect() })
}

async fn render(tx: &mut Tx, account: &Account, document: &Document) -> Result<Vec<u8>> {
    let mut lines = match &document.content {
        Content::Bill(bill) => {
            let range = keys::entries(account.no, Some(bill.earliest), Some(document.date));
            tx.only(&range, |entry| bill.entries.contains(&entry.seq) && entry.is_transaction()).await?
        }
        Content::Reminder(_) => Vec::new(),
    };
    lines.iter_mut().for_each(|line| line.posting.description = masked(&line.posting.description));
    letter::render(account, document, &lines).ok_or_else(|| Error::internal("a PDF could not be made"))
}
