//! Changes of terms for many accounts: a profile's, or all that are above the ceilings. The billing worker carries them out.

use cardledger_domain::credit::term_change::{Aim, BulkChange};
use cardledger_domain::credit::terms::Profile;
use cardledger_domain::values::ledger::Ledger;
use cardledger_platform::credit_api::reason::Reasoned;
use cardledger_platform::credit_api::terms::{NewChange, TermsView};
use cardledger_platform::credit_api::{in_ledger, links};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Accepted, Body, Request, Route};
use cardledger_platform::jobs::Task;
use cardledger_platform::steps::activity;
use cardledger_platform::steps::profiles::check_ceilings;
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::{DateTime, Days, NaiveDate, Utc};
use schemars::JsonSchema;
use serde::Serialize;

use crate::profiles;

/// Each is written with a note, in one transaction.
const MOST_PROFILES_LOWERED: usize = 45;

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(
            in_ledger!("/profiles/{accountProfileType}/term-changes"),
            OPERATOR,
            change_profile,
            "Change the terms of a profile and of all its accounts",
        ),
        Route::post(
            in_ledger!("/term-changes/to-ceilings"),
            OPERATOR,
            bring_down,
            "Bring all profiles and accounts down to the ceilings",
        ),
        Route::get(in_ledger!("/term-changes"), OPERATOR, list, "List the changes to many accounts"),
        Route::get(in_ledger!("/term-changes/{bulkChangeId}"), OPERATOR, read, "How far such a change has got"),
    ]
}

/// The profile has the terms at once, so an account that is opened meanwhile needs no notice of them.
async fn change_profile(tx: &mut Tx, request: &Request, body: Body<NewChange>) -> Result<Accepted<BulkChangeView>> {
    let (Profile { name, terms }, ledger) = (profiles::in_path(tx, request).await?, tx.ledger().await?);
    let (NewChange { proposal, reason }, today) = (body.read(&ledger.currency)?, tx.today().await?);
    check_ceilings(&proposal.terms, &ledger).map_err(|above| above.at("terms"))?;
    let later =
        tx.only(&keys::bulk_changes(), |change| !change.replaces_after(&name, proposal.from).is_empty()).await?;
    let in_force =
        terms.clone().with(later.iter().rev().flat_map(|change| change.replaces_after(&name, proposal.from)));
    proposal.check(&in_force, today, ledger.notice_days)?;
    let mut replaced = terms.list();
    replaced.retain(|old| proposal.terms.iter().any(|new| new.name() == old.name()));
    profiles::save(tx, Profile { name: name.clone(), terms: terms.with(&proposal.terms) }).await?;

    let terms = TermsView::in_words(&proposal.terms, ledger.currency);
    let what = format!("New terms for the accounts of {name} from {} ({terms})", proposal.from);
    let gives_notice = proposal.from >= today + Days::new(ledger.notice_days.into());
    begin(tx, Aim::Profile { name, proposal, gives_notice, replaced }, &what, reason).await
}

async fn bring_down(tx: &mut Tx, _: &Request, body: Body<Reasoned>) -> Result<Accepted<BulkChangeView>> {
    let (ledger, Reasoned { reason }) = (tx.ledger().await?, body.read(&())?);
    let above = tx.only(&keys::profiles(), |profile| !profile.terms.lowered_to(&ledger.ceilings).is_empty()).await?;
    if above.len() > MOST_PROFILES_LOWERED {
        let advice =
            format!("More than {MOST_PROFILES_LOWERED} profiles are above the ceilings; lower some of them first");
        return Err(Error::Conflict(advice));
    }
    for Profile { name, .. } in above {
        let terms = tx.follow(&keys::profile(&name)).await?.terms;
        profiles::save(tx, Profile { name, terms: terms.clone().with(&terms.lowered_to(&ledger.ceilings)) }).await?;
    }
    begin(tx, Aim::Ceilings, "Brought the accounts down to the ceilings", reason).await
}

async fn begin(tx: &mut Tx, aim: Aim, what: &str, reason: String) -> Result<Accepted<BulkChangeView>> {
    activity::note_in_ledger(tx, format!("{what}: {reason}"))?;
    let (id, now) = (tx.last(&keys::bulk_changes()).await?.map_or(1, |last| last.id + 1), tx.now());
    let change = BulkChange::new(id, aim, reason, &tx.stamp);
    tx.put(&keys::bulk_change(id), &change)?.due(now, Task::BulkChange { id });
    let view = BulkChangeView::new(&*tx.ledger().await?, change);
    Ok(Accepted::at(view.id.clone(), view))
}

async fn list(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<BulkChangeView>> {
    let (paging, ledger) = (pages.read()?, tx.ledger().await?);
    let page = paging.read(tx, &keys::bulk_changes(), |_| true).await?;
    Ok(paging.list(page.map(|change| BulkChangeView::new(&ledger, change))))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<BulkChangeView> {
    let key = keys::bulk_change(request.param("bulkChangeId").parse().unwrap_or_default());
    tx.want(&key);
    Ok(BulkChangeView::new(&*tx.ledger().await?, tx.get(&key).await?.ok_or(Error::NotFound("Change"))?))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "BulkTermChange")]
pub struct BulkChangeView {
    #[serde(rename = "@id")]
    id: String,
    made_at: DateTime<Utc>,
    made_by: Option<String>,
    reason: String,
    /// These three are null for a change down to the ceilings.
    account_profile_type: Option<String>,
    from: Option<NaiveDate>,
    terms: Option<TermsView>,
    /// `processing` or `done`.
    status: &'static str,
    /// How many of the ledger's account numbers there are to look at, once it has begun, and how many it has.
    total: Option<u64>,
    processed: u64,
    changed: u64,
    /// The accounts for which it is for the worse, and that have had a notice.
    notices: u64,
    /// The accounts for which it would have been for the worse without notice. They keep those terms.
    spared: u64,
}

impl BulkChangeView {
    fn new(ledger: &Ledger, change: BulkChange) -> Self {
        let status = if change.is_done() { "done" } else { "processing" };
        let profile = if let Aim::Profile { name, proposal, .. } = change.aim { Some((name, proposal)) } else { None };
        Self {
            id: format!("{}/term-changes/{}", links::base(&ledger.id), change.id),
            made_at: change.made.at,
            made_by: change.made.by,
            reason: change.reason,
            from: profile.as_ref().map(|(_, proposal)| proposal.from),
            terms: profile.as_ref().map(|(_, proposal)| TermsView::new(&proposal.terms, ledger.currency)),
            account_profile_type: profile.map(|(name, _)| name),
            status,
            total: change.total,
            processed: change.looked_at,
            changed: change.changed,
            notices: change.notices,
            spared: change.spared,
        }
    }
}
