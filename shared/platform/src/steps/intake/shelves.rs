//! The known transfers that one decision has in hand.

use cardledger_domain::bank::recognition::{DAYS_APART, Known, Marks, Shelf, ShelfPage, Twin};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::money::Money;
use chrono::{Days, NaiveDate};

use crate::{Result, Tx, keys};

const PAGE: usize = 25;

/// How many shelves a name leads to. One that a bank uses every day is good for the last few only.
const MOST_NAMED: usize = 8;

/// Where a known transfer lies among those in hand. It holds until one is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct At(usize, usize);

#[derive(Default)]
pub struct Shelves {
    /// Each with its number, and whether it has changed.
    pages: Vec<(ShelfPage, usize, bool)>,
}

/// The shelves that can have a transfer from those days: the account's, and those for no account.
pub fn around(
    account: Option<AccountNo>,
    amount: Money,
    from: NaiveDate,
    to: NaiveDate,
) -> impl Iterator<Item = Shelf> {
    // A transfer lies under one of its dates, and is compared by all of them.
    let margin = Days::new(DAYS_APART + 5);
    account
        .map(Some)
        .into_iter()
        .chain([None])
        .flat_map(move |whose| Shelf::between(whose, amount, from - margin, to + margin))
}

impl Shelves {
    pub async fn load(&mut self, tx: &mut Tx, shelves: impl IntoIterator<Item = Shelf>) -> Result<()> {
        let shelves: Vec<Shelf> = shelves.into_iter().collect();
        shelves.iter().for_each(|shelf| tx.want(&keys::shelf_page(*shelf, 0)));
        for shelf in shelves {
            let mut has_next = !self.pages.iter().any(|(page, ..)| page.shelf == shelf);
            for number in 0.. {
                if !has_next {
                    break;
                }
                let empty = ShelfPage { shelf, known: Vec::new(), has_next: false };
                let page = tx.get(&keys::shelf_page(shelf, number)).await?.unwrap_or(empty);
                has_next = page.has_next;
                self.pages.push((page, number, false));
            }
        }
        Ok(())
    }

    /// Adds the accounts' shelves that the bank's names for a transfer lead to.
    pub async fn load_named(&mut self, tx: &mut Tx, marks: &Marks, amount: Money) -> Result<()> {
        let keys: Vec<_> = marks.own_names().map(|tag| keys::named(tag, amount)).collect();
        let shelves = tx.get_all(&keys).await?.concat();
        self.load(tx, shelves).await
    }

    /// The known transfers of that amount.
    pub fn of(&self, amount: Money) -> impl Iterator<Item = (At, &Known)> {
        let pages = self.pages.iter().enumerate().filter(move |(_, (page, ..))| page.shelf.amount == amount);
        pages.flat_map(|(index, (page, ..))| {
            page.known.iter().enumerate().map(move |(place, known)| (At(index, place), known))
        })
    }

    pub fn get(&self, at: At) -> &Known {
        &self.pages[at.0].0.known[at.1]
    }

    pub fn twin(&self, at: At) -> Twin {
        self.get(at).as_twin(self.pages[at.0].0.shelf)
    }

    pub fn find(&self, shelf: Shelf, id: u64) -> Option<At> {
        let mut on_it = self.of(shelf.amount).filter(|(at, _)| self.pages[at.0].0.shelf == shelf);
        on_it.find(|(_, known)| known.id == id).map(|(at, _)| at)
    }

    pub fn change(&mut self, at: At, change: impl FnOnce(&mut Known)) {
        let (page, _, has_changed) = &mut self.pages[at.0];
        let before = page.known[at.1].clone();
        change(&mut page.known[at.1]);
        *has_changed |= before != page.known[at.1];
    }

    pub fn remove(&mut self, at: At) -> Known {
        self.pages[at.0].2 = true;
        self.pages[at.0].0.known.remove(at.1)
    }

    pub async fn add(&mut self, tx: &mut Tx, shelf: Shelf, known: Known) -> Result<At> {
        self.load(tx, [shelf]).await?;
        let mut index = self.pages.iter().rposition(|(page, ..)| page.shelf == shelf).unwrap_or_default();
        let (last, number, has_changed) = &mut self.pages[index];
        if last.known.len() >= PAGE {
            (last.has_next, *has_changed) = (true, true);
            let next = (ShelfPage { shelf, known: Vec::new(), has_next: false }, *number + 1, true);
            index = self.pages.len();
            self.pages.push(next);
        }
        self.pages[index].2 = true;
        self.pages[index].0.known.push(known);
        let at = At(index, self.pages[index].0.known.len() - 1);
        self.note_names(tx, at).await.map(|()| at)
    }

    /// Takes in another report of a known transfer.
    pub async fn merge(&mut self, tx: &mut Tx, at: At, marks: &Marks) -> Result<()> {
        let names = self.get(at).marks.own_names().count();
        self.change(at, |known| known.marks.merge(marks));
        if self.get(at).marks.own_names().count() > names { self.note_names(tx, at).await } else { Ok(()) }
    }

    pub fn save(self, tx: &mut Tx) -> Result<()> {
        for (page, number, _) in self.pages.into_iter().filter(|(.., has_changed)| *has_changed) {
            let write = tx.put(&keys::shelf_page(page.shelf, number), &page)?;
            if page.shelf.account.is_some() {
                write.listed(keys::in_shelves_alike(page.shelf, number));
            }
        }
        Ok(())
    }

    /// A report that names no account finds the account's shelf by the bank's names.
    async fn note_names(&self, tx: &mut Tx, at: At) -> Result<()> {
        let shelf = self.pages[at.0].0.shelf;
        let names = self.get(at).marks.own_names().filter(|_| shelf.account.is_some());
        let keys: Vec<_> = names.map(|tag| keys::named(tag, shelf.amount)).collect();
        keys.iter().for_each(|key| tx.want(key));
        for key in &keys {
            let mut shelves = tx.get(key).await?.unwrap_or_default();
            if !shelves.contains(&shelf) {
                shelves.insert(0, shelf);
                shelves.truncate(MOST_NAMED);
                tx.put(key, &shelves)?;
            }
        }
        Ok(())
    }
}
