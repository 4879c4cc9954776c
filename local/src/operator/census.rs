//! Finding the records that are missing where nothing points to them, by counting the table from both sides.

use std::collections::BTreeMap;

use cardledger_domain::bank::import_record::{Disposition, ImportRecord};
use cardledger_domain::bank::recognition::ShelfPage;
use cardledger_domain::bank::suspense::Unmatched;
use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::authorization::Authorization;
use cardledger_domain::credit::book::Movement;
use cardledger_domain::credit::journal::{Entry, Heading};
use cardledger_domain::credit::payment::{Payment, transfer_of};
use cardledger_domain::credit::settlement::{Payable, Settlement};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_platform::store::item::{self, Item};
use cardledger_platform::{App, Result, Tx, keys};
use rust_decimal::Decimal;

use super::verify::kind_of;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    /// By the partition of the payee's standing.
    Payee(String, &'static str),
    Account(AccountNo, &'static str),
    /// One from a bank file.
    Transfer(u64),
}

/// For each ledger and subject: what the books have, and what the records have. Only a payee's can shrink.
#[derive(Default)]
pub struct Census(BTreeMap<(String, Subject), [Decimal; 2]>);

const BOOKS: usize = 0;
const RECORDS: usize = 1;

impl Census {
    pub async fn count(&mut self, app: &App, item: &Item) -> Result<()> {
        let (ledger, partition, sort) = kind_of(item)?;
        let one = Decimal::ONE;
        let mut add = |subject: Subject, side: usize, amount: Decimal| {
            let is_once = matches!(subject, Subject::Transfer(_));
            let sum = &mut self.0.entry((ledger.to_string(), subject)).or_default()[side];
            *sum = if is_once { one } else { *sum + amount };
        };
        for (payee, what, side, amount) in owed(partition, sort, item)? {
            add(Subject::Payee(payee, what), side, amount);
        }
        match (partition, sort) {
            ("account", "account") => {
                let account: Account = item::decode(item)?;
                add(Subject::Account(account.no, "authorizations"), BOOKS, account.authorization_count().into());
            }
            ("account", "entry") => {
                let Entry { account: Some(no), posting, .. } = item::decode(item)? else { return Ok(()) };
                // Only what a seller books has the day of an authorization.
                let (sum, count) = match (&posting.movement, posting.reserve_date) {
                    (Some(Movement::Purchase(_)), Some(_)) => ("captured money", Some("invoice numbers")),
                    (Some(Movement::Credit(_) | Movement::Refund(_)), Some(_)) => {
                        ("credited money", Some("credit notes"))
                    }
                    (Some(Movement::Concede { .. }), _) => ("credited money", None),
                    (Some(Movement::Uphold { .. }), _) => ("money charged back", None),
                    _ => return Ok(()),
                };
                add(Subject::Account(no, sum), BOOKS, posting.legs.get(Heading::Sellers).abs());
                count.into_iter().for_each(|count| add(Subject::Account(no, count), BOOKS, one));
            }
            ("authorization", _) => {
                let authorization: Authorization = item::decode(item)?;
                let of = |what: &'static str| Subject::Account(authorization.account, what);
                add(of("authorizations"), RECORDS, one);
                add(of("captured money"), RECORDS, authorization.captured().amount());
                add(of("credited money"), RECORDS, authorization.credited().amount());
                add(of("money charged back"), RECORDS, authorization.charged_back().amount());
            }
            ("invoice", _) => {
                let what = if sort == "credit" { "credit notes" } else { "invoice numbers" };
                let authorization = Tx::new(app, &ledger).get(&keys::authorization(item::decode(item)?)).await?;
                authorization.into_iter().for_each(|found| add(Subject::Account(found.account, what), RECORDS, one));
            }
            _ => transfers(partition, sort, item)?
                .into_iter()
                .for_each(|(id, side)| add(Subject::Transfer(id), side, one)),
        }
        Ok(())
    }

    pub fn is_even(&self) -> bool {
        self.differences(self).is_empty()
    }

    /// On a live stack the two sides are counted at different moments. A side is short only if a `later` count of it
    /// still does not reach this count of the other.
    pub fn differences(&self, later: &Self) -> Vec<String> {
        let difference = |(key, first): (&(String, Subject), &[Decimal; 2])| {
            let ([books, records], ledger) = (later.0.get(key).copied().unwrap_or_default(), &key.0);
            match &key.1 {
                // A settlement moves its payables, so one count can meet them twice or never. Two do not err alike.
                Subject::Payee(payee, what) => (books != records && books - records == first[BOOKS] - first[RECORDS])
                    .then(|| {
                        format!("{ledger}#{payee}: the journal has {books} {what}, but its own records have {records}")
                    }),
                // Money in suspense that has been settled needs no record, and may lose it meanwhile.
                Subject::Transfer(id) => (records < first[BOOKS].min(books))
                    .then(|| format!("{ledger}#transfer#{id}: it is in the books, but would not be known in a file")),
                Subject::Account(no, what) => (records < first[BOOKS] || books < first[RECORDS]).then(|| {
                    format!("{ledger}#account#{no}: it has {books} in {what}, but the sellers' records have {records}")
                }),
            }
        };
        self.0.iter().filter_map(difference).collect()
    }
}

/// What an item says that a payee is owed or has been paid, and on which side.
fn owed(partition: &str, sort: &str, item: &Item) -> Result<Vec<(String, &'static str, usize, Decimal)>> {
    let own = item::text_of(item, item::PARTITION).and_then(|key| key.split_once('#')).unwrap_or_default().1;
    let sales = |payee: &str, side: usize, amount: Decimal| {
        [(payee.to_owned(), "entries", side, Decimal::ONE), (payee.to_owned(), "owed", side, amount)]
    };
    Ok(match (partition, sort) {
        ("account" | "payee", "entry") => {
            let Entry { posting, .. } = item::decode(item)?;
            let Some(payee) = posting.payee.as_ref().filter(|_| posting.is_payable()) else { return Ok(Vec::new()) };
            let (name, amount) = (keys::standing(payee).address.partition, posting.legs.get(payee.heading()));
            if partition == "payee" { vec![(name, "paid", BOOKS, amount)] } else { sales(&name, BOOKS, -amount).into() }
        }
        ("payable", _) => {
            let name = own.rsplit_once('#').unwrap_or_default().0.replacen("payable", "payee", 1);
            sales(&name, RECORDS, item::decode::<Payable>(item)?.amount).into()
        }
        ("payee", "gathered") => {
            let (_, payables): (usize, Vec<Payable>) = item::decode(item)?;
            payables.iter().flat_map(|payable| sales(own, RECORDS, payable.amount)).collect()
        }
        ("payee", "settlement") => vec![(own.to_owned(), "paid", RECORDS, item::decode::<Settlement>(item)?.amount)],
        _ => Vec::new(),
    })
}

/// The bank's transfers that an item has, and on which side.
fn transfers(partition: &str, sort: &str, item: &Item) -> Result<Vec<(u64, usize)>> {
    let record = |disposition: &Disposition| match disposition {
        Disposition::Booked(_, reference) => transfer_of(reference).map(|id| (id, RECORDS)),
        Disposition::InSuspense(id) => Some((*id, RECORDS)),
        _ => None,
    };
    Ok(match (partition, sort) {
        ("account", "payment") => item::decode::<Payment>(item)?.transfer().map(|id| (id, BOOKS)).into_iter().collect(),
        ("unmatched", "unmatched") => {
            let unmatched: Unmatched = item::decode(item)?;
            unmatched.resolved.is_none().then_some((unmatched.id, BOOKS)).into_iter().collect()
        }
        ("known", _) => {
            item::decode::<ShelfPage>(item)?.known.iter().filter_map(|known| record(&known.disposition)).collect()
        }
        ("sighting", "sighting") => record(&item::decode::<ImportRecord>(item)?.disposition).into_iter().collect(),
        _ => Vec::new(),
    })
}
