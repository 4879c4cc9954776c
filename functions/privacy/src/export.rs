//! A copy of all that is held about a customer.

use std::collections::BTreeMap;

use cardledger_personal_data::export::{self, Export};
use cardledger_platform::credit_api::EITHER;
use cardledger_platform::http::form::{form, integer, optional};
use cardledger_platform::http::paging::link_with;
use cardledger_platform::http::{Accepted, Either, Query, Request, Route};
use cardledger_platform::{Result, Tx};
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use crate::{PATIENCE, customer_in_path};

/// In bytes. Lambda returns 6 MB, with every quote escaped.
const LARGEST_PART: usize = 4_000_000;

pub fn routes() -> Vec<Route> {
    let path = "/ledger/customers/v1/{ledger}/customer/{customerNo}/export";
    vec![Route::get(path, EITHER, read, "All that is held about a customer")]
}

form! {
    struct Part {
        skip: usize = optional("$skip", integer(0..=1_000_000_000)).or(|()| 0),
    }
}

async fn read(tx: &mut Tx, request: &Request, part: Query<Part>) -> Result<Either<ExportView, Accepted<Searching>>> {
    let (customer, Part { skip }) = (customer_in_path(tx, request).await?, part.read(&())?);
    let Some(Export { searched_at, lists }) =
        export::of(tx, &customer, &request.caller, tx.app.patience(PATIENCE)).await?
    else {
        return Ok(Either::That(Accepted::at(request.path.clone(), Searching { status: "searching" })));
    };
    let mut view =
        ExportView { customer_no: customer, made_at: tx.now(), searched_at, records: BTreeMap::new(), next: None };
    let (all, mut size) =
        (lists.into_iter().flat_map(|(list, records)| records.into_iter().map(move |record| (list, record))), 0);
    for (place, (list, record)) in all.enumerate().skip(skip) {
        size += record.to_string().len();
        if size > LARGEST_PART {
            view.next = Some(link_with(request, "$skip", &place.to_string()));
            break;
        }
        view.records.entry(list).or_default().push(record);
    }
    Ok(Either::This(view))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "CustomerExport")]
struct ExportView {
    customer_no: String,
    made_at: DateTime<Utc>,
    /// Authorizations, card charges, vouchers, events and the bank's rows are those that there were then.
    searched_at: DateTime<Utc>,
    /// Lists of records as they are stored. Their fields are for reading, and can differ between releases.
    records: BTreeMap<&'static str, Vec<Value>>,
    /// The rest, of a very large one.
    next: Option<String>,
}

/// The table is large, and a worker is searching it. Ask again later.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "CustomerExportUnderWay")]
struct Searching {
    status: &'static str,
}
