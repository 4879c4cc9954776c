//! A sheet with a date, an amount and a reference, as an internet bank or a spreadsheet saves it.

mod amounts;
mod columns;
mod dates;
mod meaning;
mod names;
mod records;
mod rows;
mod table;
mod totals;

use std::collections::BTreeMap;

use cardledger_domain::bank::bank_import::{Format, Instruction, Passed};
use cardledger_domain::bank::columns::{Choice, Column};
use cardledger_domain::bank::transfer::{Dates, Means, Source, Transfer, Unclear};
use cardledger_domain::values::money::{Currency, Money};
use rust_decimal::Decimal;

use self::amounts::Amount;
use self::columns::Layout;
use self::meaning::{Direction, Status};
use self::rows::{Kind, Row};
pub use self::table::{Heading, Line, Table};
use self::totals::Totals;
use crate::numbering::{Numbering, digest, put_in_source};
use crate::refused::quote;
use crate::text::short;
use crate::{Contents, Context, MOST_RECORDS, Refused, own_account};
pub use cardledger_domain::bank::columns::{Choice as Hints, DateOrder};

/// How a sheet's columns were understood.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reading {
    pub header: Vec<String>,
    /// Each by its number, from 1.
    pub columns: BTreeMap<Column, usize>,
    /// What to remember, and by which digest of the header.
    pub choice: Option<(u64, Choice)>,
}

/// What a first look through the rows has shown about how the sheet writes things.
struct Sheet<'a> {
    layout: Layout,
    context: Context<'a>,
    dates: dates::Evidence,
    marks: amounts::Evidence,
    is_signed: bool,
    /// Whether any row is on the ledger's bank account, and the first that is on another.
    has_ours: bool,
    anothers: Option<(usize, String)>,
}

pub fn read(text: &str, context: Context<'_>) -> Result<Contents, Refused> {
    Sheet::survey(text, Layout::find(text, context)?, context, Format::Csv)?.read(text, Format::Csv)
}

/// Of a workbook's sheets, each with its name, just one may hold transactions.
pub(crate) fn read_workbook(sheets: Vec<(String, String)>, context: Context<'_>) -> Result<Contents, Refused> {
    let (mut found, mut refusal) = (Vec::new(), None::<Refused>);
    for (name, text) in &sheets {
        match Layout::find(text, context) {
            Ok(layout) => found.push((name, text, layout)),
            Err(refused) => {
                refusal = refusal.filter(|first| first.header.len() >= refused.header.len()).or(Some(refused))
            }
        }
    }
    if let [(one, ..), (other, ..), ..] = found.as_slice() {
        let (one, other) = (quote(one), quote(other));
        return Err(Refused::whole(format!(
            "Both {one} and {other} hold transactions. Send each sheet as a file of its own"
        )));
    }
    let (_, text, layout) =
        found.pop().ok_or_else(|| refusal.unwrap_or_else(|| Refused::whole("The file is empty")))?;
    Sheet::survey(text, layout, context, Format::Workbook)?.read(text, Format::Workbook)
}

impl<'a> Sheet<'a> {
    fn survey(text: &str, layout: Layout, context: Context<'a>, format: Format) -> Result<Self, Refused> {
        let (mut dates, mut count) = (dates::Evidence::new(context.today, layout.date_order()), 0);
        let (mut marks, mut balances) =
            (amounts::Evidence::new(layout.choice.decimal_mark), amounts::Evidence::new(None));
        if format == Format::Workbook {
            marks.let_amounts_speak();
        }
        let (mut is_signed, mut has_ours, mut anothers) = (layout.name(Column::Outgoing).is_some(), false, None);
        rows::visit(text, &layout, |row| {
            count += 1;
            if count > MOST_RECORDS {
                return Err(Refused::at(
                    row.line,
                    format!("The file has more than {MOST_RECORDS} rows; send it in parts"),
                ));
            }
            if row.kind != Kind::Transaction {
                return Ok(());
            }
            let amount = layout.get(row.cells, Column::Amount);
            [amount, layout.get(row.cells, Column::Outgoing)].into_iter().for_each(|amount| marks.note(amount));
            let is_balance = |name: &str| names::BALANCES.iter().any(|word| name.contains(word));
            layout.others(row.cells, is_balance).for_each(|(_, balance)| balances.note(balance));
            is_signed |= amounts::is_negative(amount);
            let account = layout.get(row.cells, Column::Account);
            match context.ledger.bank.as_ref().filter(|_| own_account::is_number(account)) {
                Some(bank) if own_account::is_own(bank, account) => has_ours = true,
                Some(_) => _ = anothers.get_or_insert_with(|| (row.line, account.to_owned())),
                None => {}
            }
            dates.note(layout.get(row.cells, layout.date)).map_err(|cause| Refused::at(row.line, cause))
        })?;
        marks.assume(balances.only().or(layout.usual_decimal_mark()));
        Ok(Self { layout, context, dates, marks, is_signed, has_ours, anothers })
    }

    fn read(self, text: &str, format: Format) -> Result<Contents, Refused> {
        let (mut instructions, mut numbering, mut exports) = (Vec::new(), Numbering::default(), vec![0]);
        let mut totals = Totals::default();
        self.check_titles(text)?;
        rows::visit(text, &self.layout, |row| {
            let why = match row.kind {
                Kind::Transaction => {
                    self.check_account(row)?;
                    instructions.push(self.transaction(row, &mut numbering, &mut totals)?);
                    return Ok(());
                }
                Kind::Header => {
                    exports.push(instructions.len());
                    totals.start_export();
                    return Ok(());
                }
                Kind::Total => {
                    let stated = self.marks.read(self.layout.get(row.cells, Column::Amount));
                    totals.check(row.line, stated.map_err(|cause| Refused::at(row.line, cause))?.value)?;
                    "A total"
                }
                Kind::Balance => "A balance",
                Kind::Note => "It is no transaction",
            };
            instructions.push(Instruction::Passed(Box::new(Passed {
                line: row.line,
                why: why.into(),
                ..Passed::default()
            })));
            Ok(())
        })?;

        let is_no_banks = self.layout.is_no_banks();
        let Layout { header, columns, digest: layout, choice, .. } = self.layout;
        // Each export that was joined into the file is a source of its own, as they may overlap.
        let series = digest([text]);
        for (export, (start, end)) in (0..).zip(exports.iter().zip(exports[1..].iter().chain([&instructions.len()]))) {
            let source = Source { series, export, layout, is_no_banks, ..Source::default() };
            let names = if export == 0 { format!("sheet {layout}") } else { format!("sheet {series} {export}") };
            put_in_source(&mut instructions[*start..*end], source, &names);
        }
        let reading = Reading {
            header: header.iter().map(|name| columns::shown(name)).collect(),
            columns: columns.into_iter().map(|(column, place)| (column, place + 1)).collect(),
            choice: (layout != 0 && self.context.choice.is_worth_remembering()).then_some((layout, choice)),
        };
        Ok(Contents { format, instructions, reading: Some(reading) })
    }

    /// A ledger that is known by its bankgiro number alone cannot tell which account is its own, unless there is just one.
    fn check_account(&self, row: &Row<'_>) -> Result<(), Refused> {
        let Some((line, first)) = self.anothers.as_ref().filter(|_| !self.has_ours) else {
            return Ok(());
        };
        let bank = self.context.ledger.bank.as_ref();
        let can_tell = bank.is_some_and(|bank| bank.iban.is_some() || bank.account_type == "BKSE");
        let own = self.layout.get(row.cells, Column::Account);
        if !can_tell && (own == first || own.is_empty()) {
            return Ok(());
        }
        Err(self.is_anothers(*line, first))
    }

    fn transaction(
        &self,
        row: &Row<'_>,
        numbering: &mut Numbering,
        totals: &mut Totals,
    ) -> Result<Instruction, Refused> {
        let (layout, at) = (&self.layout, |cause: String| Refused::at(row.line, cause));
        let (status, direction) = (layout.status(row)?, layout.direction(row, self.is_signed)?);
        let account = layout.get(row.cells, Column::Account);
        let is_anothers = self.has_ours
            && own_account::is_number(account)
            && self.context.ledger.bank.as_ref().is_some_and(|bank| !own_account::is_own(bank, account));
        let written = self.amount(row);
        let amount = written.clone().map(|written| match direction {
            Direction::Out => written.currency().of(-written.amount().abs()),
            Direction::Signed | Direction::Neither => written,
        });
        if let (Ok(written), Ok(amount)) = (&written, &amount) {
            totals.add(written.amount(), amount.amount());
        }
        let is_out = amount.as_ref().is_ok_and(|amount| amount.amount() < Decimal::ZERO);
        let transfer = self.transfer(row, amount.clone()).map(|mut transfer| {
            // Format 1 took every row with a positive amount for a payment.
            if written.is_ok_and(|written| written.amount() > Decimal::ZERO) {
                transfer.nth = numbering.next(transfer.likeness());
            }
            transfer
        });
        let names_someone = transfer
            .as_ref()
            .is_ok_and(|transfer| !transfer.leads().is_empty() || self.context.named_lines.contains(&row.line));

        let why = match status {
            _ if is_anothers => "It is on another bank account",
            _ if direction == Direction::Neither => "It is between the owner's own balances",
            _ if is_out && (status != Status::Booked || !names_someone) => "Outgoing",
            _ if amount.as_ref().is_ok_and(|amount| amount.amount().is_zero()) => "It moves no money",
            Status::Pending => "The bank has not booked it",
            Status::Failed => "It was not carried out",
            Status::Undone if !names_someone => "The bank has undone it",
            Status::Booked | Status::Undone => {
                let unclear = if is_out {
                    Some(Unclear::Outgoing)
                } else {
                    (status == Status::Undone).then_some(Unclear::Undone)
                };
                let mut transfer = transfer.map_err(at)?;
                layout.check_currency(row, transfer.amount.currency())?;
                if unclear.is_none() {
                    self.hold_if_odd(row, &mut transfer);
                }
                let nth = if unclear.is_some() { 0 } else { transfer.nth };
                return Ok(Instruction::Transfer(Box::new(Transfer {
                    takes_back: unclear.is_some(),
                    unclear,
                    nth,
                    ..transfer
                })));
            }
        };
        let text = [Column::Reference, Column::Text].map(|column| layout.get(row.cells, column));
        Ok(Instruction::Passed(Box::new(Passed {
            line: row.line,
            is_pending: status == Status::Pending && !is_out && !is_anothers,
            why: why.into(),
            date: transfer.ok().map(|transfer| transfer.date),
            amount: amount.ok(),
            text: short(text.join(" ").trim()).into(),
        })))
    }

    fn hold_if_odd(&self, row: &Row<'_>, transfer: &mut Transfer) {
        let is_autogiro = || row.cells.iter().any(|cell| names::simple(cell).starts_with("autogiro"));
        if self.layout.is_typed_as_outgoing(row) {
            transfer.hold = Some("Its amount says that money came in, and its type that it went out".into());
        } else if self.context.ledger.autogiro.is_some() && is_autogiro() && transfer.leads().is_empty() {
            (transfer.means, transfer.hold) = (Some(Means::Debit), Some(crate::autogiro::DEPOSIT.into()));
        }
    }

    /// An IBAN above the header is that of the whole sheet.
    fn check_titles(&self, text: &str) -> Result<(), Refused> {
        let bank = self.context.ledger.bank.as_ref().filter(|bank| bank.iban.is_some());
        let Some(bank) = bank.filter(|_| !self.has_ours && !self.layout.choice.columns.contains_key(&Column::Account))
        else {
            return Ok(());
        };
        let cells = text[..self.layout.start].lines().zip(1..).flat_map(|(line, number)| {
            line.split([';', ',', '\t', '|', ':', '"']).map(move |cell| (number, cell.trim()))
        });
        let ibans: Vec<_> = cells.filter(|(_, cell)| cell.parse::<iban::Iban>().is_ok()).collect();
        match ibans.first().filter(|_| !ibans.iter().any(|(_, iban)| own_account::is_own(bank, iban))) {
            Some((line, iban)) => Err(self.is_anothers(*line, iban)),
            None => Ok(()),
        }
    }

    fn is_anothers(&self, line: usize, account: &str) -> Refused {
        let advice = "To read it all the same, give accountColumn as none";
        self.layout.refusal(line, format!("{}. {advice}", own_account::is_another(account)))
    }

    /// Negative if it is written so, or stands in the column for money out.
    fn amount(&self, row: &Row<'_>) -> Result<Money, String> {
        let [amount, outgoing] = [Column::Amount, Column::Outgoing].map(|column| self.layout.get(row.cells, column));
        let is_something = |text: &str| text.contains(|symbol: char| ('1'..='9').contains(&symbol));
        let is_out = !is_something(amount) && (is_something(outgoing) || (amount.is_empty() && !outgoing.is_empty()));
        let text = if is_out { outgoing } else { amount };
        let Amount { value, currency: written } = self.marks.read(text)?;
        let code = Some(self.layout.get(row.cells, Column::Currency)).filter(|code| !code.is_empty());
        let stated =
            code.map(|code| Currency::parse(code).map_err(|_| format!("{} is not a currency code", quote(code))));
        let currency =
            stated.transpose()?.or(written).or(self.layout.currency()).unwrap_or(self.context.ledger.currency);
        Money::new(if is_out { -value.abs() } else { value }, currency)
            .map_err(|bad| format!("The amount {} cannot be used. {bad}", quote(text)))
    }

    fn transfer(&self, row: &Row<'_>, amount: Result<Money, String>) -> Result<Transfer, String> {
        let (layout, amount) = (&self.layout, amount?);
        let read = |column: Column| self.dates.read(layout.get(row.cells, column));
        let (booking, value) = (read(Column::BookingDate).ok(), read(Column::ValueDate).ok());
        // A row that has been undone may have lost its booking date.
        let is_empty = layout.get(row.cells, layout.date).is_empty();
        let any =
            || layout.others(row.cells, |name| name.contains("date")).find_map(|(_, cell)| self.dates.read(cell).ok());
        let date = read(layout.date).or_else(|cause| booking.or_else(any).filter(|_| is_empty).ok_or(cause))?;
        let [reference, text, more_text] = layout.words(row)?.map(Into::into);
        Ok(Transfer {
            line: row.line,
            dates: Dates { booking, value, other: booking.or(value).is_none().then_some(date) },
            reference,
            text,
            more_text,
            particulars: layout.particulars(row),
            payer: Some(short(layout.get(row.cells, Column::Payer))).filter(|name| !name.is_empty()).map(Into::into),
            ..Transfer::new(date, amount.currency().of(amount.amount().abs()))
        })
    }
}
