//! Bills, reminders, collection demands and notices as PDFs, for the two functions that carry the fonts.

mod canvas;
mod letter;
mod notes;
mod notice;
mod plans;
mod qr;
pub mod stored;
mod wording;

use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::book::{Movement, Step};
use cardledger_domain::credit::document::{self, Content, Document, Parties};
use cardledger_domain::credit::journal::Entry;
use cardledger_domain::credit::mailing::{MailingId, Printed};
use cardledger_domain::credit::term_change::{Notice, TermChange};
use cardledger_domain::credit::terms::Terms;
use cardledger_domain::values::customer::Customer;
use cardledger_domain::values::language::Language;
use cardledger_domain::values::masking::masked;
use cardledger_languages::Words;
use cardledger_platform::{Error, Result, Tx, keys};

use self::canvas::Canvas;
use self::notice::NoticeWording;
pub use self::wording::Gist;
use self::wording::Wording;

/// All that one document is printed from. It is as it was on the day of issue.
pub struct Paper {
    id: MailingId,
    account: Account,
    pub parties: Parties,
    matter: Matter,
}

enum Matter {
    Document { document: Box<Document>, terms: Box<Terms>, lines: Vec<Entry>, planned: Vec<Entry> },
    Notice(Box<TermChange>, Box<Notice>),
}

impl Paper {
    pub async fn load(tx: &mut Tx, id: MailingId) -> Result<Self> {
        let account = tx.get(&keys::account(id.account)).await?.ok_or(Error::NotFound("Account"))?;
        let (parties, matter) = match id.printed {
            Printed::Document(seq) => {
                let document = tx.get(&keys::document(id.account, seq)).await?.ok_or(Error::NotFound("Bill"))?;
                (document.parties.clone(), with_entries(tx, &account, document).await?)
            }
            Printed::Notice(change) => {
                let mut change =
                    tx.get(&keys::term_change(id.account, change)).await?.ok_or(Error::NotFound("Change"))?;
                let notice = change.notice.take().ok_or(Error::NotFound("Notice"))?;
                (notice.parties.clone(), Matter::Notice(Box::new(change), Box::new(notice)))
            }
        };
        Ok(Self { id, account, parties, matter })
    }

    /// For a copy that is posted, which must go to where the customer lives now.
    pub fn readdress(&mut self, Customer { name, address, .. }: Customer) {
        (self.parties.customer, self.parties.customer_address) =
            (name.as_deref().map(masked), address.map(|own| own.masked()));
    }

    /// In its own language.
    pub fn file_name(&self) -> String {
        let name = file_name(
            self.id,
            if let Matter::Document { document, .. } = &self.matter { document.step() } else { None },
        );
        let (kind, rest) = name.split_once('-').unwrap_or_default();
        format!("{}-{rest}", Words(self.parties.language).line(&format!("file.{kind}")))
    }

    pub fn gist(&self) -> Gist {
        match self.wording() {
            Worded::Document(wording) => wording.gist(),
            Worded::Notice(wording) => wording.gist(),
        }
    }

    pub fn pdf(&self) -> Result<Vec<u8>> {
        let mut canvas = Canvas::new().ok_or_else(unprintable)?;
        let title = self.draw(&mut canvas);
        canvas.into_pdf(&title, self.parties.language).ok_or_else(unprintable)
    }

    /// Returns the document's name.
    fn draw(&self, canvas: &mut Canvas) -> String {
        match self.wording() {
            Worded::Document(wording) => letter::draw(canvas, &wording),
            Worded::Notice(wording) => letter::draw_notice(canvas, &wording),
        }
    }

    fn wording(&self) -> Worded<'_> {
        let (account, parties, words) = (&self.account, &self.parties, Words(self.parties.language));
        match &self.matter {
            Matter::Document { document, terms, lines, planned } => {
                Worded::Document(Wording { account, document, terms, parties, words, lines, planned })
            }
            Matter::Notice(change, notice) => Worded::Notice(NoticeWording { account, change, notice, parties, words }),
        }
    }
}

enum Worded<'a> {
    Document(Wording<'a>),
    Notice(NoticeWording<'a>),
}

/// Several in one PDF. For printing on both sides, each begins on a sheet of its own.
pub fn batch(papers: &[Paper], is_two_sided: bool, language: Language) -> Result<Vec<u8>> {
    let mut canvas = Canvas::new().ok_or_else(unprintable)?;
    for paper in papers {
        if is_two_sided && canvas.page_count() % 2 == 1 {
            canvas.add_page();
        }
        paper.draw(&mut canvas);
    }
    canvas.into_pdf("Documents to post", language).ok_or_else(unprintable)
}

pub fn file_name(MailingId { account, printed }: MailingId, step: Option<Step>) -> String {
    match printed {
        Printed::Document(seq) => format!("{}-{}.pdf", document::type_name(step), document::number(account, seq)),
        Printed::Notice(change) => format!("notice-{account}-{change}.pdf"),
    }
}

async fn with_entries(tx: &mut Tx, account: &Account, document: Document) -> Result<Matter> {
    let bill = if let Content::Bill(bill) = &document.content { Some(bill) } else { None };
    let is_line = |entry: &Entry| bill.is_some_and(|bill| bill.entries.contains(&entry.seq)) && entry.is_transaction();
    let is_wanted = |entry: &Entry| is_line(entry) || matches!(entry.posting.movement, Some(Movement::Terms(_)));
    let range = keys::entries(account.no, Some(bill.map_or(document.date, |bill| bill.earliest)), None);
    let (lines, changes): (Vec<_>, Vec<_>) = tx.only(&range, is_wanted).await?.into_iter().partition(is_line);
    let planned = document.plan_lines().iter().map(|line| keys::entry_at(account.no, line.bought, line.purchase));
    let planned = tx.get_all(&Vec::from_iter(planned)).await?;
    let terms = Box::new(account.terms_of(&document, &changes).clone());
    Ok(Matter::Document { document: Box::new(document), terms, lines, planned })
}

fn unprintable() -> Error {
    Error::internal("a PDF could not be made")
}
