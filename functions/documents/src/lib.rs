//! Bills, reminders, collection demands and notices as PDFs. This is a function of its own so that no other
//! carries the fonts and the PDF code.

mod canvas;
mod letter;
mod notice;
mod plans;
mod wording;

use bytes::Bytes;
use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::book::Movement;
use cardledger_domain::credit::document::{self, Content, Document};
use cardledger_domain::credit::journal::Entry;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::masking::masked;
use cardledger_platform::credit_api::{EITHER, in_account};
use cardledger_platform::http::{Answer, Api, Operation, Reply, Request, Route};
use cardledger_platform::keys::Printed;
use cardledger_platform::steps::{accounts, term_changes};
use cardledger_platform::{Error, Result, Tx, credit_api, keys};
use http::header::CONTENT_DISPOSITION;

use self::notice::NoticeWording;
use self::wording::Wording;

/// An item holds 400 KB, and a transaction 4 MB.
const PIECE: usize = 350_000;
const MOST_PIECES: usize = 11;

pub fn api() -> Api {
    credit_api::api().group("Money on an account", &[routes])
}

fn routes() -> Vec<Route> {
    vec![
        Route::get(in_account!("/bills/{billId}/document"), EITHER, fetch, "A bill or a reminder as a PDF"),
        Route::get(
            in_account!("/term-changes/{changeId}/notice"),
            EITHER,
            fetch_notice,
            "The notice of a change, as a PDF",
        )
        .under("Putting things right"),
    ]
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

async fn fetch(tx: &mut Tx, request: &Request) -> Result<Pdf> {
    let (account, document) = accounts::document_in_path(tx, request).await?;
    let (no, printed) = (account.no, Printed::Document(document.seq));
    let content = match stored(tx, no, printed).await? {
        Some(content) => content,
        None => render(tx, &account, &document).await.and_then(|pdf| keep(tx, no, printed, pdf))?,
    };
    Ok(Pdf {
        name: format!("{}-{}.pdf", document::type_name(document.step()), document::number(no, document.seq)),
        content,
    })
}

async fn fetch_notice(tx: &mut Tx, request: &Request) -> Result<Pdf> {
    let (account, change) = term_changes::in_path(tx, request).await?;
    let notice = change.notice.as_ref().ok_or(Error::NotFound("Notice"))?;
    let (words, printed) = (NoticeWording { account: &account, change: &change, notice }, Printed::Notice(change.id));
    let content = match stored(tx, account.no, printed).await? {
        Some(content) => content,
        None => keep(tx, account.no, printed, letter::render_notice(&words))?,
    };
    Ok(Pdf { name: format!("notice-{}.pdf", words.number()), content })
}

/// Everything on the page comes from the issued document, its entries and the terms of its day.
async fn render(tx: &mut Tx, account: &Account, document: &Document) -> Result<Option<Vec<u8>>> {
    let bill = if let Content::Bill(bill) = &document.content { Some(bill) } else { None };
    let is_line = |entry: &Entry| bill.is_some_and(|bill| bill.entries.contains(&entry.seq)) && entry.is_transaction();
    let is_wanted = |entry: &Entry| is_line(entry) || matches!(entry.posting.movement, Some(Movement::Terms(_)));
    let range = keys::entries(account.no, Some(bill.map_or(document.date, |bill| bill.earliest)), None);
    let (mut lines, changes): (Vec<_>, Vec<_>) = tx.only(&range, is_wanted).await?.into_iter().partition(is_line);
    lines.iter_mut().for_each(|line| line.posting.description = masked(&line.posting.description));
    let planned = document.plan_lines().iter().map(|line| keys::entry_at(account.no, line.bought, line.purchase));
    let planned = tx.get_all(&Vec::from_iter(planned)).await?;
    Ok(letter::render(&Wording { account, document, terms: account.terms_of(document, &changes) }, &lines, &planned))
}

async fn stored(tx: &mut Tx, no: AccountNo, printed: Printed) -> Result<Option<Vec<u8>>> {
    let pieces = tx.all(&keys::pdf_pieces(no, printed)).await?;
    match pieces.first() {
        None => Ok(None),
        // Part of the pieces is another request's commit, seen half way.
        Some((count, _)) if *count != pieces.len() => Err(Error::LostRace),
        Some(_) => Ok(Some(pieces.into_iter().flat_map(|(_, piece)| piece).collect())),
    }
}

/// The bytes are kept from the first fetch, so that not even a later version's layout changes them.
fn keep(tx: &mut Tx, no: AccountNo, printed: Printed, pdf: Option<Vec<u8>>) -> Result<Vec<u8>> {
    let pdf = pdf.ok_or_else(|| Error::internal("a PDF could not be made"))?;
    let count = pdf.len().div_ceil(PIECE);
    if count > MOST_PIECES {
        return Err(Error::Conflict(
            "The bill has too many transactions for a PDF; they are in the account's list".to_owned(),
        ));
    }
    for (index, piece) in pdf.chunks(PIECE).enumerate() {
        tx.put(&keys::pdf_piece(no, printed, index), &(count, Bytes::copy_from_slice(piece)))?;
    }
    Ok(pdf)
}
