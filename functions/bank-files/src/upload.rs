//! Reading a file that is sent in, with what the sender says about it.

use std::collections::{BTreeMap, BTreeSet};

use cardledger_bank_formats::{Contents, Context};
use cardledger_domain::bank::columns::{Choice, Column, DateOrder};
use cardledger_platform::credit_api::problem::Problem;
use cardledger_platform::http::form::{Reader, decimal_mark, fields, form, one_of, optional, text};
use cardledger_platform::http::{FileKind, Request};
use cardledger_platform::keys::Counter;
use cardledger_platform::{Result, Tx, keys};
use serde_json::json;

use crate::old_references;

const DATE_ORDERS: &[(&str, DateOrder)] =
    &[("ymd", DateOrder::YearMonthDay), ("dmy", DateOrder::DayMonthYear), ("mdy", DateOrder::MonthDayYear)];

pub struct BankFile;

impl FileKind for BankFile {
    const EXAMPLE: &str = "date;amount;reference\n2027-01-15;200,00;100000199\n";
}

form! {
    pub struct Options {
        pub is_preview: bool = optional("preview", one_of(&[("true", true), ("false", false)])).or(|()| false),
        pub choice: Choice = choice(),
    }
}

pub async fn read(tx: &mut Tx, request: &Request, file: &[u8], choice: &Choice) -> Result<Contents> {
    tx.want(&keys::layouts());
    tx.want(&keys::counter(Counter::AccountImports));
    let (ledger, today) = (tx.ledger().await?, tx.today().await?);
    let layouts = tx.get(&keys::layouts()).await?.unwrap_or_default();
    let read = |named_lines: &BTreeSet<usize>| -> Result<Contents> {
        let contents = cardledger_bank_formats::read(
            file,
            Context { ledger: &ledger, today, choice, layouts: &layouts, named_lines },
        );
        Ok(contents
            .map_err(|refused| Problem::bad_file(&request.origin, refused.to_string(), refused.header).reply())?)
    };
    let mut contents = read(&BTreeSet::new())?;
    if tx.get(&keys::counter(Counter::AccountImports)).await?.is_some() {
        // A row that was passed over for naming nobody is read anew if it has an old reference.
        let named_lines = old_references::apply(tx, &mut contents.instructions).await?;
        if !named_lines.is_empty() && contents.reading.is_some() {
            contents = read(&named_lines)?;
            old_references::apply(tx, &mut contents.instructions).await?;
        }
    }
    Ok(contents)
}

fn choice() -> Reader<Choice> {
    let words = |name: &'static str| optional(name, text(100));
    fields!(Choice {
        columns: columns(),
        incoming: words("incoming"),
        outgoing: words("outgoing"),
        booked: words("booked"),
        unbooked: words("unbooked"),
        date_order: optional("dateOrder", one_of(DATE_ORDERS)),
        decimal_mark: optional("decimalMark", decimal_mark()),
    })
}

/// Each has an option of its own. The first that is wrong is the one reported.
fn columns() -> Reader<BTreeMap<Column, String>> {
    let none = Reader::new(|| json!({}), |_, ()| Ok(BTreeMap::new()));
    Column::ALL.into_iter().fold(none, |earlier, (column, option)| {
        earlier.then(optional(option, text(100))).map(move |(mut columns, name)| {
            columns.extend(name.map(|name| (column, name)));
            columns
        })
    })
}
