//! `?preview=true`: what an action would do to the balances. It is carried out in full, and nothing of it is stored.

use cardledger_domain::credit::account::{Account, Status};
pub use cardledger_platform::credit_api::Trial;
use cardledger_platform::http::{Created, Either, Number, Query};
use cardledger_platform::steps::accounts;
use cardledger_platform::{Error, Result, Tx};
use schemars::JsonSchema;
use serde::Serialize;

pub type Previewed<View> = Either<Created<View>, PreviewView>;

/// The last step of a handler, with the accounts as it has left them.
pub async fn unless_previewed<Made>(
    tx: &mut Tx,
    trial: Query<Trial>,
    changed: &[&Account],
    made: Made,
) -> Result<Either<Made, PreviewView>> {
    if !trial.read(&())?.is_preview {
        return Ok(Either::This(made));
    }
    tx.discard_writes();
    let mut effects = Vec::new();
    for after in changed {
        let before = accounts::load(tx, after.no).await?.ok_or(Error::LostRace)?;
        effects.push(Effect {
            account_no: after.no.to_string(),
            before: Standing::of(&before),
            after: Standing::of(after),
        });
    }
    tx.confirm_earlier().await.map(|()| Either::That(PreviewView { effects }))
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "ActionPreview")]
pub struct PreviewView {
    effects: Vec<Effect>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Effect {
    account_no: String,
    before: Standing,
    after: Standing,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Standing {
    status: Status,
    total_balance: Number,
    payoff_amount: Number,
    overdue_amount: Number,
    available_amount: Number,
    written_off_amount: Number,
    recovered_amount: Number,
}

impl Standing {
    fn of(account: &Account) -> Self {
        Self {
            status: account.status(),
            total_balance: account.total_balance().into(),
            payoff_amount: account.payoff_amount().into(),
            overdue_amount: account.currency().of(account.book().overdue()).into(),
            available_amount: account.available().into(),
            written_off_amount: account.currency().of(account.book().written_off()).into(),
            recovered_amount: account.currency().of(account.book().recovered()).into(),
        }
    }
}
