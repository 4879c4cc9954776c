//! What an erasure does to one item, at once and at the end. To do either twice changes nothing.

use cardledger_domain::bank::suspense::Unmatched;
use cardledger_domain::cards::card::Card;
use cardledger_domain::credit::erasure::Particulars;
use cardledger_domain::credit::mailing::{Mailing, Obstacle, Printed};
use cardledger_domain::credit::payment::Payment;
use cardledger_domain::credit::plan::Plan;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::customer::Customer;
use cardledger_domain::values::typed::{spellings, tidy};
use cardledger_platform::steps::{account_imports, customers, mailings};
use cardledger_platform::store::Address;
use cardledger_platform::{Error, Result, Tx, keys};
use percent_encoding::percent_decode_str;
use serde_json::Value;

use crate::blanking::Blanker;
use crate::kinds::Fate;
use crate::subject::Subject;
use crate::{Held, files, walk};

/// How an account's notes start that tell of contact details, cards and bank accounts.
const PRIVATE_NOTES: [&str; 5] =
    [customers::CHANGED, "Added card", "Blocked card", "Unblocked card", "Set the consent to recurring payment"];

/// Whether the first stage has anything to do with it. The wallet itself goes last, with the erasure's own record.
pub fn goes_at_once(Held { kind, value, .. }: &Held) -> bool {
    match kind.key {
        "wallet" => false,
        "plan" => value["issued"] == false,
        "customer" => {
            value["erased_on"].is_null() || ["address", "email", "language"].iter().any(|name| !value[name].is_null())
        }
        "mailing" => ["queued", "for_paper"].iter().any(|state| !value["state"][state].is_null()),
        "new_activity" => {
            PRIVATE_NOTES.iter().any(|start| value["what"].as_str().is_some_and(|what| what.starts_with(start)))
        }
        _ => kind.fate() == Some(Fate::AtOnce),
    }
}

pub async fn at_once(tx: &mut Tx, held: Held) -> Result<()> {
    match held.kind.key {
        "customer" => {
            let cleared = Customer {
                address: None,
                email: None,
                language: None,
                erased_on: Some(tx.today().await?),
                ..held.read()?
            };
            tx.put(&held.address.key(), &cleared).map(drop)
        }
        "mailing" => {
            let mut mailing: Mailing = held.read()?;
            if mailing.next_try().is_some() {
                mailing.move_to_paper(Obstacle::NoEmail);
            }
            mailing.settle(None);
            mailings::save(tx, &mailing)
        }
        _ => delete(tx, &held).await,
    }
}

/// With what only it leads to.
async fn delete(tx: &mut Tx, held: &Held) -> Result<()> {
    match held.kind.key {
        "card" => {
            let Card { id, account, token, .. } = held.read()?;
            for key in spellings(&token).iter().chain([&tidy(&token)]).map(|spelling| keys::card_token(spelling)) {
                if tx.get(&key).await? == Some((account, id)) {
                    tx.delete(&key);
                }
            }
        }
        "plan" => tx.delete(&keys::plan_owner(held.read::<Plan>()?.id)),
        _ => {}
    }
    tx.delete(&held.address.key::<Value>());
    Ok(())
}

/// The second stage.
pub struct Ending<'a> {
    pub subject: &'a Subject,
    pub particulars: &'a Particulars,
    /// Whether they have opened an account since, which needs their name.
    pub keeps_customer: bool,
}

impl Ending<'_> {
    fn blanker(&self) -> Blanker<'_> {
        Blanker::new(self.subject, self.particulars)
    }

    pub async fn apply(&self, tx: &mut Tx, held: Held) -> Result<()> {
        let Particulars { pseudonym, plans, .. } = self.particulars;
        let (own, mut value) = (held.address.clone(), held.value.clone());
        let address = match held.kind.key {
            "customer" if self.keeps_customer => return Ok(()),
            "customer" => return customers::delete(tx, &held.read()?).await,
            "imported" => return self.forget_imports(tx).await,
            "customer_account" if self.subject.has(held.read()?) => {
                keys::customer_account(pseudonym, held.read()?).address
            }
            "plan" if plans.contains(&held.read::<Plan>()?.id) => {
                let Plan { id, .. } = held.read()?;
                tx.put(&keys::plan_owner(id), pseudonym)?.unconditionally();
                keys::plan(pseudonym, id).address
            }
            _ if held.kind.partition == "customer" && !self.subject.scope.is_whole => return Ok(()),
            "plan" => return delete(tx, &held).await,
            "new_activity" if !self.subject.has(account_of(&held)?) => {
                value["what"] = walk::about_a_move(&held).unwrap_or_default().into();
                return rewrite(tx, &held, &own, &value);
            }
            "invoice" | "credit_note" => self.invoice_address(&own),
            "import_piece" | "outgoing_piece" | "handlings" | "shelf_page" | "import_record" | "unmatched"
            | "payment" => {
                return self.blank_shared(tx, held).await;
            }
            _ if held.kind.fate() == Some(Fate::Blanked) => own.clone(),
            _ => return delete(tx, &held).await,
        };
        delete_pdf(tx, &held).await?;
        self.blanker().blank(&mut value);
        rewrite(tx, &held, &address, &value)
    }

    /// For the kinds of which a search also finds other customers', or which have other customers' in them.
    async fn blank_shared(&self, tx: &mut Tx, held: Held) -> Result<()> {
        let (mut address, mut value, blanker) = (held.address.clone(), held.value.clone(), self.blanker());
        let json = |sealed| serde_json::to_value(sealed).map_err(Error::internal);
        match held.kind.key {
            "import_piece" => {
                value = files::without_their_rows(tx, self.subject, &held).await?.map_or(Ok(value), json)?
            }
            "outgoing_piece" => {
                value = files::without_their_mandates(tx, self.subject, &held).await?.map_or(Ok(value), json)?
            }
            "payment" if self.subject.has(account_of(&held)?) => {
                blanker.blank(&mut value);
                let payment: Payment =
                    serde_json::from_value(value.clone()).map_err(|_| Error::internal("a payment is damaged"))?;
                address = keys::payment(account_of(&held)?, &payment.reference).address;
            }
            // Money that still waits for a person cannot be placed without its words.
            "unmatched"
                if held
                    .read()
                    .is_ok_and(|one: Unmatched| one.resolved.is_some() && self.subject.has_unmatched(&one)) =>
            {
                let Unmatched { id, .. } = held.read()?;
                blanker.blank(&mut value);
                value["words"] = json(tx.seal(&keys::unmatched(id), "\n\n").await?)?;
                let key = keys::suspense_entry(id, id * 2 + 1).address.key::<Value>();
                if let Some(mut entry) = tx.get(&key).await? {
                    blanker.blank(&mut entry);
                    tx.rewrite(&key, &key, &entry)?;
                }
            }
            _ => _ = blanker.recode_links(&mut value),
        }
        rewrite(tx, &held, &address, &value)
    }

    /// The number is the last part of the partition, escaped.
    fn invoice_address(&self, Address { partition, sort, .. }: &Address) -> Address {
        let (seller, number) = partition.rsplit_once('#').unwrap_or_default();
        Address::in_main(
            format!("{seller}#{}", self.blanker().code(&percent_decode_str(number).decode_utf8_lossy())),
            sort,
        )
    }

    async fn forget_imports(&self, tx: &mut Tx) -> Result<()> {
        let customer = &self.particulars.customer;
        let (ended, kept): (Vec<_>, Vec<_>) =
            account_imports::imported(tx, customer).await?.into_iter().partition(|one| self.subject.has(one.account));
        for reference in ended.iter().filter_map(|one| one.old_reference.as_ref()) {
            tx.delete(&account_imports::reference_key(tx, reference).await?);
        }
        account_imports::put_imported(tx, customer, &kept).await
    }
}

fn account_of(held: &Held) -> Result<AccountNo> {
    held.number(1)
        .and_then(|no| AccountNo::parse(&no.to_string()))
        .ok_or_else(|| Error::internal("an item is no account's"))
}

fn rewrite(tx: &mut Tx, held: &Held, address: &Address, value: &Value) -> Result<()> {
    let is_same = (&held.address, &held.value) == (address, value);
    if is_same { Ok(()) } else { tx.rewrite(&held.address.key(), &address.key(), value) }
}

/// It is drawn anew, without the customer, if anybody asks for it again.
async fn delete_pdf(tx: &mut Tx, held: &Held) -> Result<()> {
    let number = |name: &str| held.value[name].as_u64().and_then(|number| number.try_into().ok()).unwrap_or_default();
    let printed = match held.kind.key {
        "document" => Printed::Document(number("seq")),
        "term_change" => Printed::Notice(number("id")),
        _ => return Ok(()),
    };
    for (address, _) in tx.located(&keys::whole_pdf(account_of(held)?, printed)).await? {
        tx.delete(&address.key::<Value>());
    }
    Ok(())
}
