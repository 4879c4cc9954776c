//! The documents that need paper: their list, a batch to print, and marking it sent.

use cardledger_domain::BadValue;
use cardledger_domain::credit::mailing::{Mailing, MailingId, Printed};
use cardledger_domain::values::customer::{Address, Customer};
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::stamp::Stamp;
use cardledger_platform::credit_api::delivery::DeliveryView;
use cardledger_platform::credit_api::{in_ledger, links};
use cardledger_platform::http::form::{Checked, Reader, form, list, one_of, optional, parsed, required};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Body, Invalid, Query, Request, Route};
use cardledger_platform::steps::{activity, mailings};
use cardledger_platform::store::{Order, Page};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use cardledger_printing::{Paper, batch, stored};
use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use crate::pdf::Pdf;

const LARGEST_BATCH: usize = 50;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(in_ledger!("/undelivered-documents"), OPERATOR, waiting, "List what needs paper, the oldest first"),
        Route::get(in_ledger!("/undelivered-documents/batch"), OPERATOR, print, "Several of them as one PDF"),
        Route::post(in_ledger!("/undelivered-documents/sent"), OPERATOR, mark_sent, "Mark them as posted"),
        Route::post(
            in_ledger!("/undelivered-documents/dropped"),
            OPERATOR,
            mark_dropped,
            "Take them off the list unsent",
        ),
    ]
}

form! {
    struct Batch {
        ids: Vec<MailingId> = required("ids", parsed(with_commas).like("1000001-1").check(|ids, ()| one_batch(ids))),
        is_two_sided: bool = optional("sides", one_of(&[("1", false), ("2", true)])).or(|()| false),
    }
}

form! {
    struct Chosen {
        ids: Vec<MailingId> = required("ids", listed_ids()),
    }.closed(&[])
}

fn listed_ids() -> Reader<Vec<MailingId>> {
    let ids = list(LARGEST_BATCH, parsed(MailingId::parse).like("1000001-1"));
    ids.with(|| json!({ "minItems": 1, "uniqueItems": true })).check(|ids, ()| one_batch(ids))
}

fn with_commas(ids: &str) -> Result<Vec<MailingId>, BadValue> {
    ids.split(',').map(|id| MailingId::parse(id.trim())).collect()
}

fn one_batch(ids: Vec<MailingId>) -> Checked<Vec<MailingId>> {
    let is_fit =
        (1..=LARGEST_BATCH).contains(&ids.len()) && ids.iter().enumerate().all(|(at, id)| !ids[..at].contains(id));
    is_fit.then_some(ids).ok_or_else(|| Invalid::new(format!("Must name 1 to {LARGEST_BATCH} documents, each once")))
}

async fn waiting(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<UndeliveredView>> {
    let paging = pages.read()?;
    let Page { items, next } = tx.page(&keys::undelivered(), paging.window(Order::Ascending), |_| true).await?;
    // The index can be a moment behind, and what has just been posted must not be printed again.
    let mut current = tx.get_all(&Vec::from_iter(items.iter().map(|mailing| keys::mailing(mailing.id)))).await?;
    current.retain(Mailing::needs_paper);
    Ok(paging.list(Page { items: views(tx, &current).await?, next }))
}

/// One that has been posted can be printed again.
async fn print(tx: &mut Tx, _: &Request, asked: Query<Batch>) -> Result<Pdf> {
    let (Batch { ids, is_two_sided }, mut papers) = (asked.read(&())?, Vec::new());
    ids.iter().for_each(|id| tx.want(&keys::account(id.account)));
    let mailings = on_paper(tx, &ids).await?;
    mailings.iter().for_each(|mailing| tx.want(&keys::customer(&mailing.customer)));
    for mailing in mailings {
        let mut paper = Paper::load(tx, mailing.id).await?;
        paper.readdress(customer_of(tx, &mailing).await?);
        papers.push(paper);
    }
    let content = batch(&papers, is_two_sided, tx.ledger().await?.language)?;
    if content.len() > stored::LARGEST {
        return Err(Error::Conflict("The batch is too large for one PDF; ask for fewer documents".to_owned()));
    }
    Ok(Pdf { name: format!("to-post-{}.pdf", tx.today().await?), content })
}

async fn mark_sent(tx: &mut Tx, _: &Request, body: Body<Chosen>) -> Result<SettledView> {
    settle(tx, body, Some(tx.stamp.clone())).await
}

async fn mark_dropped(tx: &mut Tx, _: &Request, body: Body<Chosen>) -> Result<SettledView> {
    settle(tx, body, None).await
}

async fn settle(tx: &mut Tx, body: Body<Chosen>, posted: Option<Stamp>) -> Result<SettledView> {
    let (mut mailings, mut settled) = (on_paper(tx, &body.read(&())?.ids).await?, Vec::new());
    for mailing in &mut mailings {
        if mailing.settle(posted.as_ref()) {
            mailings::save(tx, mailing)?;
            settled.push(mailing.id.to_string());
        }
    }
    if !settled.is_empty() {
        let done = if posted.is_some() { "Posted" } else { "Dropped" };
        activity::note_in_ledger(tx, format!("{done} the documents {}", settled.join(", ")))?;
    }
    Ok(SettledView { items: views(tx, &mailings).await? })
}

async fn on_paper(tx: &mut Tx, ids: &[MailingId]) -> Result<Vec<Mailing>> {
    let mailings = tx.get_all(&Vec::from_iter(ids.iter().copied().map(keys::mailing))).await?;
    let is_for_paper = |id: MailingId| mailings.iter().any(|mailing| mailing.id == id && mailing.obstacle().is_some());
    match ids.iter().find(|id| !is_for_paper(**id)) {
        Some(id) => {
            Err(Error::Conflict(format!("Document {id} is not to go on paper: it is unknown, mailed or withdrawn")))
        }
        None => Ok(mailings),
    }
}

async fn customer_of(tx: &mut Tx, mailing: &Mailing) -> Result<Customer> {
    Ok(tx.get(&keys::customer(&mailing.customer)).await?.unwrap_or_default())
}

fn can_be_posted(has_name: bool, Address { addressee, street, zip_code, city, .. }: Address) -> bool {
    (has_name || addressee.is_some()) && (zip_code.is_some() || street.and(city).is_some())
}

async fn views(tx: &mut Tx, mailings: &[Mailing]) -> Result<Vec<UndeliveredView>> {
    for mailing in mailings {
        tx.want(&keys::customer(&mailing.customer));
        tx.want(&keys::account(mailing.id.account));
    }
    let mut views = Vec::new();
    for mailing in mailings {
        let (Customer { name, address, .. }, no) = (customer_of(tx, mailing).await?, mailing.id.account);
        views.push(UndeliveredView {
            id: mailing.id.to_string(),
            r#type: mailing.type_name(),
            date: mailing.date,
            account_no: no.to_string(),
            customer_no: mailing.customer.clone(),
            customer_name: name.as_deref().map(masked),
            has_address: address.is_some_and(|address| can_be_posted(name.is_some(), address)),
            outdated: mailing.is_outdated(tx.follow(&keys::account(no)).await?.earliest_due()),
            document: match mailing.id.printed {
                Printed::Document(seq) => format!("{}/document", links::bill(&tx.ledger_id, no, seq, mailing.step)),
                Printed::Notice(change) => links::notice(&tx.ledger_id, no, change),
            },
            delivery: DeliveryView::new(mailing),
        });
    }
    Ok(views)
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "UndeliveredDocument")]
pub struct UndeliveredView {
    id: String,
    /// `bill`, `reminder`, `collection` or `notice`.
    r#type: &'static str,
    date: NaiveDate,
    account_no: String,
    customer_no: String,
    customer_name: Option<String>,
    /// Whether the customer has a name today, and a postcode or a street and a town.
    has_address: bool,
    /// A letter about bills that are no longer overdue.
    outdated: bool,
    document: String,
    delivery: DeliveryView,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "SettledDocuments")]
pub struct SettledView {
    items: Vec<UndeliveredView>,
}
