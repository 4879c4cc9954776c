//! Bills, reminders and collection demands as PDFs. This is a function of its own so that no other
//! carries the fonts and the PDF code.

mod canvas;
mod letter;
mod wording;

use bytes::Bytes;
use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::document::{self, Content, Document};
use cardledger_domain::values::masking::masked;
use cardledger_platform::credit_api::problem;
use cardledger_platform::http::spec::Spec;
use cardledger_platform::http::{Api, Reply, Request, Route};
use cardledger_platform::steps::accounts;
use cardledger_platform::token::Role;
use cardledger_platform::{Error, Result, Tx, keys};
use http::Method;
use http::header::CONTENT_DISPOSITION;

const DOCUMENT: &str = "/ledger/credit-account/v1/{ledger}/accounts/{accountNo}/bills/{billId}/document";

/// An item holds 400 KB, and a transaction 4 MB.
const PIECE: usize = 350_000;
const MOST_PIECES: usize = 11;

pub fn api() -> Api {
    Api {
        routes: vec![Route::new(Method::GET, DOCUMENT, &[Role::Operator, Role::Customer], fetch)],
        dialect: problem::dialect,
    }
}

pub fn describe(spec: &mut Spec) {
    spec.group::<problem::Problem>("Money on an account", "application/problem+json");
    spec.route(&Method::GET, DOCUMENT, "A bill or a reminder as a PDF").answers_file("application/pdf");
}

/// Everything on the page comes from the issued document and its entries. The bytes are kept from
/// the first fetch too, so that not even a later version's layout changes them.
async fn fetch(tx: &mut Tx, request: &Request) -> Result<Reply> {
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
    let pdf: Vec<u8> = pieces.into_iter().flat_map(|(_, piece)| piece).collect();
    Ok(Reply::bytes("application/pdf", pdf).header(CONTENT_DISPOSITION, &format!("inline; filename=\"{name}\"")))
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
