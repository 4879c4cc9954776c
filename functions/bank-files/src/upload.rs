//! Reading a file that is sent in, with what the sender says about it.

use cardledger_bank_formats::{Contents, Context};
use cardledger_domain::bank::columns::{Choice, Column, DateOrder};
use cardledger_platform::credit_api::problem::Problem;
use cardledger_platform::http::fields::{Checked, one_of, text};
use cardledger_platform::http::{All, Json, Request};
use cardledger_platform::{Result, Tx, keys};

const DATE_ORDERS: &[(&str, DateOrder)] =
    &[("ymd", DateOrder::YearMonthDay), ("dmy", DateOrder::DayMonthYear), ("mdy", DateOrder::MonthDayYear)];
const DECIMAL_MARKS: &[(&str, char)] = &[("comma", ','), ("point", '.')];

/// Returns whether only a preview is wanted, too.
pub async fn read(tx: &mut Tx, request: &Request) -> Result<(bool, Contents)> {
    let preview = request.query.or("preview", false, one_of(&[("true", true), ("false", false)]));
    let (is_preview, choice) = (preview, choice(&request.query)).all()?;
    tx.want(&keys::layouts());
    let (ledger, today) = (tx.ledger().await?, tx.today().await?);
    let layouts = tx.get(&keys::layouts()).await?.unwrap_or_default();
    let context = Context { ledger: &ledger, today, choice: &choice, layouts: &layouts };
    let contents = cardledger_bank_formats::read(&request.body, context)
        .map_err(|refused| Problem::bad_file(&request.origin, refused.to_string(), refused.header).reply())?;
    Ok((is_preview, contents))
}

fn choice(query: &Json) -> Checked<Choice> {
    let named = |(column, option): (Column, &str)| {
        query.optional(option, text(100)).map(|name| name.map(|name| (column, name))).transpose()
    };
    let words = |name: &str| query.optional(name, text(100));
    let (columns, (incoming, outgoing, booked, unbooked), date_order, decimal_mark) = (
        Column::ALL.into_iter().filter_map(named).collect(),
        (words("incoming"), words("outgoing"), words("booked"), words("unbooked")).all(),
        query.optional("dateOrder", one_of(DATE_ORDERS)),
        query.optional("decimalMark", one_of(DECIMAL_MARKS)),
    )
        .all()?;
    Ok(Choice { columns, incoming, outgoing, booked, unbooked, date_order, decimal_mark })
}
