//! Mails bills, letters and notices, and moves to the paper list those that cannot go that way.
//!
//! An attempt is stored before SES is called, so a second copy of the message finds nothing due, and sends nothing.

mod message;
mod ses;

use cardledger_domain::credit::mailing::{Mailing, MailingId, Obstacle, Outcome, State};
use cardledger_platform::jobs::{Job, Task};
use cardledger_platform::steps::mailings;
use cardledger_platform::{App, Error, Result, Tx, keys, transact};
use cardledger_printing::{Paper, stored};
use futures_util::future::BoxFuture;

use self::message::Mail;
use self::ses::Answer;

pub fn run<'a>(app: &'a App, job: &'a Job) -> BoxFuture<'a, Result<()>> {
    Box::pin(async move {
        match job.task {
            Task::Mail { id } => mail(app, job, id).await,
            Task::Bounce { id } => transact!(app, &job.ledger, |tx| {
                change(tx, id, |mailing| _ = mailing.move_to_paper(Obstacle::Bounced)).await
            }),
            _ => Err(Error::internal("not a job for mail")),
        }
    })
}

async fn mail(app: &App, job: &Job, id: MailingId) -> Result<()> {
    let Some((mail, begun)) = transact!(app, &job.ledger, |tx| begin(tx, id).await)? else {
        return Ok(());
    };
    let Some(Answer { outcome, code }) = ses::send(app, &mail, &job.ledger, id).await? else {
        tracing::warn!("no answer from SES");
        return Ok(());
    };
    transact!(app, &job.ledger, |tx| change(tx, id, |mailing| mailing.learn(&begun, outcome, app.now())).await)?;
    match outcome {
        Outcome::Fault => Err(Error::Unavailable(format!("SES does not send: {code}"))),
        Outcome::Refused | Outcome::Busy => {
            tracing::warn!(code, "mail not taken");
            Ok(())
        }
        Outcome::Accepted => Ok(()),
    }
}

/// What to send, if anything is to be sent now, and the state that is stored for this attempt.
async fn begin(tx: &mut Tx, id: MailingId) -> Result<Option<(Mail, State)>> {
    tx.want_settings();
    tx.want(&keys::account(id.account));
    let now = tx.now();
    let Some(mut mailing) =
        tx.get(&keys::mailing(id)).await?.filter(|mailing| mailing.next_try().is_some_and(|due| due <= now))
    else {
        return Ok(None);
    };
    let mail = match mailing.begin_attempt(now) {
        true => compose(tx, &mailing).await?.map_err(|obstacle| mailing.move_to_paper(obstacle)).ok(),
        false => None,
    };
    mailings::save(tx, &mailing).map(|()| mail.map(|mail| (mail, mailing.state)))
}

/// From and to the addresses of today.
async fn compose(tx: &mut Tx, mailing: &Mailing) -> Result<Result<Mail, Obstacle>> {
    let customer = tx.get(&keys::customer(&mailing.customer)).await?.unwrap_or_default();
    let (sender, to) = match (tx.ledger().await?.mail.clone(), customer.email) {
        (None, _) => return Ok(Err(Obstacle::NoSender)),
        (_, None) => return Ok(Err(Obstacle::NoEmail)),
        (Some(sender), Some(to)) => (sender, to),
    };
    let paper = Paper::load(tx, mailing.id).await?;
    let page = format!("{}/my?ledger={}", tx.app.setting("SITE_URL")?, tx.ledger_id);
    let pdf = stored::fetch(tx, mailing.id, Some(&paper)).await?;
    Ok(pdf.map(|pdf| Mail::new(&paper, pdf, sender, to, mailing.id.account, &page)).ok_or(Obstacle::TooLarge))
}

async fn change(tx: &mut Tx, id: MailingId, alter: impl Fn(&mut Mailing)) -> Result<()> {
    let Some(mut mailing) = tx.get(&keys::mailing(id)).await? else {
        return Ok(());
    };
    let before = mailing.state.clone();
    alter(&mut mailing);
    if mailing.state == before { Ok(()) } else { mailings::save(tx, &mailing) }
}
