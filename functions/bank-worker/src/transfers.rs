//! Booking one transfer: on its account, against the payment that it takes back, or in suspense.

use cardledger_domain::account::{Account, AccountNo};
use cardledger_domain::bank_import::{Counts, Format, Transfer};
use cardledger_domain::card_number::ungrouped;
use cardledger_domain::mandate;
use cardledger_domain::payment::Payment;
use cardledger_domain::sighting::Fate;
use cardledger_domain::suspense::{Resolution, Unmatched, payment_reference};
use cardledger_platform::store::Window;
use cardledger_platform::{Result, Tx, accounts, keys, suspense};
use secrecy::ExposeSecret;

use crate::recognition;

/// How many of the newest payments in suspense a reversal without the bank's reference looks among.
const SUSPENSE_SEARCHED: usize = 500;

pub struct Arrival<'a> {
    pub transfer: &'a Transfer,
    pub format: Format,
    pub import: u64,
    pub id: u64,
}

impl Arrival<'_> {
    pub async fn take(&self, tx: &mut Tx, counts: &mut Counts) -> Result<()> {
        if let Some(fate) = recognition::recognise(tx, self.transfer, self.format).await? {
            counts.duplicates += 1;
            return self.match_late(tx, fate).await;
        }
        let fate =
            if self.transfer.takes_back { self.take_back(tx, counts).await? } else { self.pay(tx, counts).await? };
        recognition::remember(tx, self.transfer, self.format, &fate).await
    }

    async fn pay(&self, tx: &mut Tx, counts: &mut Counts) -> Result<Fate> {
        let Transfer { amount, date, debit, .. } = *self.transfer;
        let (why, waits_for) = match self.account(tx).await? {
            Err(why) => (why, None),
            Ok(account) if date > account.today() => ("Waiting for its value date".to_owned(), Some(account.no)),
            Ok(account) if account.check_value_date(date).is_err() => {
                (format!("Its value date is before account {} can take it", account.no), None)
            }
            Ok(mut account) => {
                let payment = Payment::new(&payment_reference(self.id), amount, date);
                accounts::book_payment(tx, &mut account, Payment { by_debit: debit.is_some(), ..payment }).await?;
                counts.booked += 1;
                return Ok(Fate::Booked(account.no, payment_reference(self.id)));
            }
        };
        *if waits_for.is_some() { &mut counts.scheduled } else { &mut counts.unmatched } += 1;
        self.hold(tx, why, waits_for).await
    }

    /// A second report can have the reference that the first lacked.
    async fn match_late(&self, tx: &mut Tx, fate: Fate) -> Result<()> {
        if let (Fate::InSuspense(id), false) = (fate, self.transfer.takes_back)
            && let Some(mut unmatched) =
                tx.get(&keys::unmatched(id)).await?.filter(|held| held.resolved.is_none() && held.why == NO_ACCOUNT)
            && let Ok(mut account) = self.account(tx).await?
            && account.check_value_date(unmatched.date).is_ok()
        {
            suspense::assign(tx, &mut unmatched, &mut account, self.transfer.amount).await?;
        }
        Ok(())
    }

    async fn take_back(&self, tx: &mut Tx, counts: &mut Counts) -> Result<Fate> {
        let mut original = recognition::original(tx, self.transfer).await?;
        if original.is_none() && self.transfer.hold.is_none() {
            original = self.find_original(tx).await?;
        }
        if let Some(original) = original
            && undo(tx, original).await?
        {
            counts.reversed += 1;
            return Ok(Fate::Handled);
        }
        counts.unmatched += 1;
        self.hold(
            tx,
            self.transfer.hold.as_deref().unwrap_or("Money was taken back, and its payment was not found").to_owned(),
            None,
        )
        .await
    }

    async fn find_original(&self, tx: &mut Tx) -> Result<Option<Fate>> {
        let Transfer { amount, date, debit, .. } = *self.transfer;
        if let Ok(account) = self.account(tx).await? {
            // A debit that the bank had to retry was paid some days after its own date.
            for by in [debit.map(|(_, debited)| debited), Some(date)].into_iter().flatten() {
                let found = suspense::find_payment(tx, &account, amount, by).await?;
                if let Some(payment) = found.filter(|payment| by == date || (by - payment.date).num_days() < 7) {
                    return Ok(Some(Fate::Booked(account.no, payment.reference)));
                }
            }
        }
        let held = tx.page(&keys::suspense(), Window::last(SUSPENSE_SEARCHED), |_| true).await?.items;
        for held in held
            .into_iter()
            .filter(|held| held.amount == amount && held.date <= date && !self.transfer.reference.is_empty())
        {
            let words = tx.open(&keys::unmatched(held.id), &held.words).await?;
            if words.expose_secret().lines().next().map(ungrouped) == Some(ungrouped(&self.transfer.reference)) {
                return Ok(Some(Fate::InSuspense(held.id)));
            }
        }
        Ok(None)
    }

    /// The account that the transfer is for, or why there is none.
    async fn account(&self, tx: &mut Tx) -> Result<Result<Account, String>> {
        if let Some(why) = &self.transfer.hold {
            return Ok(Err(why.to_string()));
        }
        if self.transfer.amount.currency() != tx.ledger().await?.currency {
            return Ok(Err("It is in another currency".to_owned()));
        }
        let mut numbers = Vec::new();
        if let Some(no) = self.transfer.debit.and_then(|(payer, _)| mandate::account_of(payer)) {
            numbers.extend(tx.get(&keys::mandate(no)).await?.map(|_| no));
        }
        for lead in self.transfer.leads() {
            match lead.document {
                Some(seq) if tx.get(&keys::document(lead.account, seq)).await?.is_none() => {}
                _ => numbers.push(lead.account),
            }
        }
        for no in numbers {
            if let Some(account) = accounts::load(tx, no).await? {
                return Ok(Ok(account));
            }
        }
        Ok(Err(NO_ACCOUNT.to_owned()))
    }

    async fn hold(&self, tx: &mut Tx, why: String, waits_for: Option<AccountNo>) -> Result<Fate> {
        let Transfer { date, amount, takes_back, reference, text, payer, .. } = self.transfer;
        let words = tx
            .seal(&keys::unmatched(self.id), &format!("{reference}\n{text}\n{}", payer.as_deref().unwrap_or_default()))
            .await?;
        let amount = if *takes_back { amount.currency().of(-amount.amount()) } else { *amount };
        suspense::save(
            tx,
            &Unmatched {
                id: self.id,
                import: self.import,
                date: *date,
                amount,
                words,
                why,
                waits_for,
                by_debit: self.transfer.debit.is_some(),
                resolved: None,
            },
        )
        .await?;
        Ok(Fate::InSuspense(self.id))
    }
}

const NO_ACCOUNT: &str = "No account has its reference";

/// Takes a payment back from wherever it is now. Returns whether there was one.
async fn undo(tx: &mut Tx, original: Fate) -> Result<bool> {
    let (no, reference) = match original {
        Fate::Booked(no, reference) => (no, reference),
        Fate::InSuspense(id) => {
            let mut held = tx.follow(&keys::unmatched(id)).await?;
            match &held.resolved {
                Some((_, Resolution::Assigned(no))) => (*no, held.reference()),
                Some((_, Resolution::Dismissed(_))) => return Ok(false),
                None => {
                    return suspense::resolve(tx, &mut held, Resolution::Dismissed("The bank took it back".to_owned()))
                        .await
                        .map(|()| true);
                }
            }
        }
        Fate::Split | Fate::Handled => return Ok(false),
    };
    let (Some(mut account), Some(mut payment)) =
        (accounts::load(tx, no).await?, tx.get(&keys::payment(no, &reference)).await?)
    else {
        return Ok(false);
    };
    if account.check_value_date(payment.date).is_err() {
        return Ok(false);
    }
    accounts::return_payment(tx, &mut account, &mut payment).await.map(|()| true)
}
