//! How each row of a file was read, and what became of it.

use std::collections::BTreeMap;

use cardledger_domain::bank::bank_import::{Handling, Import, Instruction, Outcome, RowResult};
use cardledger_domain::bank::import_record::Disposition;
use cardledger_domain::bank::recognition::Twin;
use cardledger_domain::bank::suspense::split_transfer_id;
use cardledger_domain::credit::payment::transfer_of;
use cardledger_domain::values::ledger::LedgerId;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::Money;
use cardledger_platform::credit_api::{in_ledger, links};
use cardledger_platform::http::form::{form, integer, optional};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Number, Query, Request, Route};
use cardledger_platform::steps::imports::{self, MOST_IN_A_STEP, PIECE};
use cardledger_platform::store::Page;
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Result, Tx, keys};
use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Serialize;

pub fn routes() -> Vec<Route> {
    vec![Route::get(in_ledger!("/bank-files/{bankFileId}/rows"), OPERATOR, list, "List what became of each row")]
}

form! {
    struct Filter {
        line: Option<usize> = optional("line", integer(1..=1_000_000_000)),
    }
}

/// In the order of booking, and then the rows that were passed over.
async fn list(tx: &mut Tx, request: &Request, filter: Query<Filter>, pages: Pages) -> Result<List<RowView>> {
    let (import, paging) = (crate::imports::in_path(tx, request).await?, pages.read()?);
    let count = import.rows.unwrap_or_default();
    let page = match filter.read(&())?.line {
        Some(line) => paging.cut(read(tx, &import, 0..count, |row| line_of(row) == line).await?),
        None => {
            let places = paging.places(count);
            let items = read(tx, &import, places.clone(), |_| true).await?;
            Page { next: (places.end < count && !items.is_empty()).then(String::new), items }
        }
    };
    let mut handlings = BTreeMap::new();
    if let Some(((first, _), (last, _))) = page.items.first().zip(page.items.last()) {
        let range = keys::handlings_between(import.id, first.saturating_sub(MOST_IN_A_STEP), *last);
        handlings.extend(tx.only(&range, |_| true).await?.into_iter().flat_map(|(first, step)| (first..).zip(step)));
    }
    Ok(paging.list(page.map(|(index, row)| RowView::new(&tx.ledger_id, &row, handlings.remove(&index)))))
}

/// The chosen rows among those at `places`, each with its place.
async fn read(
    tx: &Tx,
    import: &Import,
    places: std::ops::Range<usize>,
    is_chosen: impl Fn(&Instruction) -> bool,
) -> Result<Vec<(usize, Instruction)>> {
    let mut rows = Vec::new();
    for index in (places.start / PIECE..places.end.div_ceil(PIECE)).filter(|_| !places.is_empty()) {
        let piece = imports::piece(&mut Tx::new(&tx.app, &tx.ledger_id), import.id, index).await?.unwrap_or_default();
        rows.extend((index * PIECE..).zip(piece).filter(|(place, row)| places.contains(place) && is_chosen(row)));
    }
    Ok(rows)
}

fn line_of(row: &Instruction) -> usize {
    match row {
        Instruction::Transfer(transfer) => transfer.line,
        Instruction::Answer(answer) => answer.line,
        Instruction::Passed(passed) => passed.line,
    }
}

#[derive(Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "BankFileRow")]
pub struct RowView {
    /// Where it starts in the file. The payments of a batch share their entry's.
    line: usize,
    /// The day that it counts from.
    date: Option<NaiveDate>,
    booking_date: Option<NaiveDate>,
    /// Negative for money that went out.
    amount: Option<Number>,
    currency: Option<String>,
    reference: String,
    message: String,
    payer: String,
    /// Null until its turn has come.
    outcome: Option<RowResult>,
    reason: Option<String>,
    account_no: Option<String>,
    #[serde(flatten)]
    place: Place,
    /// What a duplicate was taken for, what a doubtful one may be, or what a reversal took back.
    earlier: Option<TwinView>,
}

/// Links to where the money is.
#[derive(Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Place {
    payment: Option<String>,
    unmatched_payment: Option<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "EarlierPayment")]
pub struct TwinView {
    date: NaiveDate,
    amount: Number,
    account_no: Option<String>,
    /// `payment`, `keyed-payment`, `in-suspense`, `lump-sum` or `other`.
    kind: &'static str,
    #[serde(flatten)]
    place: Place,
    /// The file that brought it, if one did.
    bank_file: Option<String>,
}

impl Place {
    fn of(ledger: &LedgerId, disposition: Option<&Disposition>) -> Self {
        match disposition {
            Some(Disposition::Booked(no, reference)) => {
                Self { payment: Some(links::payment(ledger, *no, reference)), ..Self::default() }
            }
            Some(Disposition::InSuspense(id)) => {
                Self { unmatched_payment: Some(links::unmatched(ledger, *id)), ..Self::default() }
            }
            _ => Self::default(),
        }
    }
}

impl TwinView {
    pub fn new(ledger: &LedgerId, Twin { date, amount, disposition, account, known }: Twin) -> Self {
        let (kind, account, transfer) = match &disposition {
            Disposition::Booked(no, reference) => {
                let transfer = transfer_of(reference);
                (if transfer.is_some() { "payment" } else { "keyed-payment" }, Some(*no), transfer)
            }
            Disposition::InSuspense(id) => ("in-suspense", account, Some(*id)),
            Disposition::Split => ("lump-sum", None, None),
            Disposition::Ignored | Disposition::Handled => ("other", account, None),
        };
        let import = transfer.or(known.map(|(_, id)| id)).map(|id| split_transfer_id(id).0);
        // What a preview has made up along the way is in file 0, and has no link.
        let place = Place::of(ledger, Some(&disposition).filter(|_| import != Some(0)));
        let bank_file = import.filter(|import| *import > 0).map(|import| links::bank_file(ledger, import));
        Self { date, amount: amount.into(), account_no: account.map(|no| no.to_string()), kind, place, bank_file }
    }
}

impl RowView {
    pub fn new(ledger: &LedgerId, row: &Instruction, handling: Option<Handling>) -> Self {
        let with = |amount: Option<Money>| Self {
            line: line_of(row),
            amount: amount.map(Into::into),
            currency: amount.map(|amount| amount.currency().code().to_lowercase()),
            ..Self::default()
        };
        let (read, handling) = match row {
            Instruction::Transfer(transfer) => {
                let (reference, payer) =
                    (transfer.reference.to_string(), transfer.payer.as_deref().unwrap_or_default().into());
                let (date, booking_date, message) = (Some(transfer.date), transfer.dates.booking, transfer.message());
                (
                    Self { date, booking_date, reference, message, payer, ..with(Some(transfer.signed_amount())) },
                    handling,
                )
            }
            Instruction::Answer(answer) => {
                let (amount, message) = (answer.order.map(|(_, amount)| Number(amount)), describe(&answer.outcome));
                (
                    Self {
                        date: Some(answer.date),
                        amount,
                        reference: answer.payer.to_string(),
                        message,
                        ..with(None)
                    },
                    handling,
                )
            }
            Instruction::Passed(passed) => (
                Self { date: passed.date, message: passed.text.to_string(), ..with(passed.amount) },
                Some(passed.handling()),
            ),
        };
        let [reference, message, payer] = [&read.reference, &read.message, &read.payer].map(|text| masked(text));
        let read = Self { reference, message, payer, ..read };
        let Some(Handling { result, account, disposition, why, earlier }) = handling else {
            return read;
        };
        Self {
            outcome: Some(result),
            reason: why,
            account_no: account.map(|no| no.to_string()),
            place: Place::of(ledger, disposition.as_ref()),
            earlier: earlier.map(|twin| TwinView::new(ledger, twin)),
            ..read
        }
    }

    /// For a row that has not been booked.
    pub fn unlinked(self) -> Self {
        Self { place: Place::default(), ..self }
    }
}

fn describe(outcome: &Outcome) -> String {
    match outcome {
        Outcome::OrderRetried => "The debit will be tried again".to_owned(),
        Outcome::OrderFailed { why, .. } => format!("The debit failed. {why}"),
        Outcome::MandateActive => "The mandate is active".to_owned(),
        Outcome::MandateStopped => "The mandate is stopped".to_owned(),
        Outcome::MandateEnded(why) => format!("The mandate has ended. {why}"),
    }
}
