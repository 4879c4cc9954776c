//! What would become of a file's rows, if it were sent in now.

use std::collections::BTreeMap;

use cardledger_bank_formats::Contents;
use cardledger_domain::bank::bank_import::{Counts, Format, Instruction};
use cardledger_domain::bank::columns::Column;
use cardledger_platform::http::paging::Pages;
use cardledger_platform::steps::intake::{Intake, accounts_of};
use cardledger_platform::{Result, Tx};
use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Serialize;

use crate::rows::RowView;

/// Each row is looked up as the import would, and all of a page must be done within a request.
const MOST_ROWS: usize = 200;

/// No file has this number.
const NO_IMPORT: u64 = 0;

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "BankFilePreview")]
pub struct PreviewView {
    format: Format,
    /// For a sheet: its header, and which column is taken for what, from 1.
    header: Option<Vec<String>>,
    columns: Option<BTreeMap<Column, usize>>,
    /// How many rows the file has. `$skip` and `$top` choose the ones that `items` and the counts are about.
    total: usize,
    items: Vec<RowView>,
    #[serde(flatten)]
    counts: Counts,
}

pub async fn show(
    tx: &mut Tx,
    pages: Pages,
    contents: Contents,
    former_until: Option<NaiveDate>,
) -> Result<PreviewView> {
    let Contents { format, instructions, reading } = contents;
    let places = pages.up_to(MOST_ROWS, MOST_ROWS)?.places(instructions.len());
    let intake = Intake { import: NO_IMPORT, format, received: tx.today().await?, former_until, is_preview: true };
    let (earlier, shown) = (&instructions[..places.start], &instructions[places.clone()]);

    // A row's result can depend on earlier ones of the same amount and account.
    let subjects: Vec<_> = shown.iter().filter_map(subject).collect();
    let bearing = earlier.iter().enumerate().filter(|(_, row)| subject(row).is_some_and(|own| subjects.contains(&own)));
    let mut bearing: Vec<_> = bearing.rev().take(MOST_ROWS).collect();
    bearing.reverse();

    let (mut trial, mut items, mut counts) = (Tx::new(&tx.app, &tx.ledger_id), Vec::new(), Counts::default());
    bearing.iter().map(|(_, row)| *row).chain(shown).for_each(|row| intake.want(&mut trial, row));
    for (index, row) in bearing.into_iter().chain(places.clone().zip(shown)) {
        let handling = intake.take(&mut trial, index, row).await?;
        if places.contains(&index) {
            counts.add(handling.result);
            items.push(RowView::new(&tx.ledger_id, row, Some(handling)).unlinked());
        }
    }
    let (header, columns) = reading.map(|reading| (reading.header, reading.columns)).unzip();
    Ok(PreviewView { format, header, columns, total: instructions.len(), items, counts })
}

fn subject(row: &Instruction) -> Option<impl PartialEq + use<>> {
    let Instruction::Transfer(transfer) = row else {
        return None;
    };
    Some((transfer.amount, accounts_of(row).first().copied()))
}
