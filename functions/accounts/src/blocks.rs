//! Blocks that staff put on an account.

use cardledger_domain::credit::account::{Account, Block};
use cardledger_domain::credit::book::Cause;
use cardledger_domain::values::ledger::LedgerId;
use cardledger_platform::credit_api::reason::{Remark, reason};
use cardledger_platform::credit_api::{EITHER, in_account, links};
use cardledger_platform::http::form::{form, one_of, required};
use cardledger_platform::http::{Body, Created, Empty, Request, Route};
use cardledger_platform::steps::{accounts, activity};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx};
use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Serialize;

const CAUSES: &[(&str, Cause)] = &[("fraud", Cause::Fraud), ("deceased", Cause::Deceased), ("other", Cause::Other)];

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(
            in_account!("/blocks"),
            OPERATOR,
            block,
            "Stop new purchases; for a death, letters, fees and debits too",
        ),
        Route::get(in_account!("/blocks/{blockId}"), EITHER, read, "A block"),
        Route::delete(in_account!("/blocks/{blockId}"), OPERATOR, lift, "Lift a block"),
    ]
}

form! {
    struct NewBlock {
        cause: Cause = required("type", one_of(CAUSES)),
        reason: String = reason(),
    }.closed(&[])
}

async fn block(tx: &mut Tx, request: &Request, body: Body<NewBlock>) -> Result<Created<BlockView>> {
    let mut account = accounts::in_path(tx, request).await?;
    let NewBlock { cause, reason } = body.read(&())?;
    let (block, effects) = account.block(cause, &tx.stamp)?;
    activity::note_why(tx, account.no, &format!("Blocked the account ({})", name(cause)), Some(&reason))?;
    accounts::save(tx, &account, effects).await?;
    let view = BlockView::new(&tx.ledger_id, &account, block);
    Ok(Created::at(view.id.clone(), view))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<BlockView> {
    let (account, block) = find(tx, request).await?;
    Ok(BlockView::new(&tx.ledger_id, &account, block))
}

async fn lift(tx: &mut Tx, request: &Request, body: Body<Remark>) -> Result<Empty> {
    let ((mut account, block), Remark { reason }) = (find(tx, request).await?, body.read(&())?);
    let effects = account.unblock(block, &tx.stamp)?;
    activity::note_why(tx, account.no, &format!("Lifted the block ({})", name(block.cause)), reason.as_deref())?;
    accounts::save(tx, &account, effects).await?;
    Ok(Empty)
}

async fn find(tx: &mut Tx, request: &Request) -> Result<(Account, Block)> {
    let (account, id) = (accounts::in_path(tx, request).await?, request.param("blockId").parse().ok());
    let block = account.blocks().iter().copied().find(|block| Some(block.id) == id);
    Ok((account, block.ok_or(Error::NotFound("Block"))?))
}

fn name(cause: Cause) -> &'static str {
    CAUSES.iter().find(|(_, known)| *known == cause).map_or("unreachable", |(name, _)| name)
}

/// Its reason is in the account's activity, which the customer sees only in an export of their data.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Block")]
pub struct BlockView {
    #[serde(rename = "@id")]
    id: String,
    r#type: Cause,
    since: NaiveDate,
}

impl BlockView {
    pub fn new(ledger: &LedgerId, account: &Account, Block { id, cause, since }: Block) -> Self {
        Self { id: format!("{}/blocks/{id}", links::account(ledger, account.no)), r#type: cause, since }
    }
}
