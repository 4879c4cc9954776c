//! Reading ranges of items, a page at a time.

use futures_util::FutureExt;
use futures_util::future::try_join_all;
use serde::de::DeserializeOwned;

use super::item::{self, Item, text};
use super::{Address, Range, Table, Tx};
use crate::{Error, Result};

/// The most items asked of DynamoDB at a time.
const LARGEST_READ: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Ascending,
    Descending,
}

/// Which part of a range to read.
#[derive(Clone, Debug)]
pub struct Window {
    pub order: Order,
    /// Starts behind this sort key. It only narrows the range, so it can come from anyone.
    pub after: Option<String>,
    pub skip: usize,
    pub size: usize,
}

impl Window {
    pub fn first(size: usize) -> Self {
        Self { order: Order::Ascending, after: None, skip: 0, size }
    }

    pub fn last(size: usize) -> Self {
        Self { order: Order::Descending, ..Self::first(size) }
    }
}

pub struct Page<T> {
    pub items: Vec<T>,
    /// Where the next page starts, if there is one.
    pub next: Option<String>,
}

impl<T> Page<T> {
    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Page<U> {
        Page { items: self.items.into_iter().map(convert).collect(), next: self.next }
    }
}

impl Tx {
    /// The whole range. Only for ranges that something keeps short.
    pub async fn all<T: DeserializeOwned>(&mut self, range: &Range<T>) -> Result<Vec<T>> {
        Ok(self.page(range, Window::first(usize::MAX), |_| true).await?.items)
    }

    /// What `keep` accepts of the whole range, for reading only. It holds on to nothing else.
    pub async fn only<T: DeserializeOwned>(&self, range: &Range<T>, keep: impl Fn(&T) -> bool) -> Result<Vec<T>> {
        let (mut kept, mut after) = (Vec::new(), None);
        loop {
            let page = Self::new(&self.app, &self.ledger_id)
                .page(range, Window { after, ..Window::first(LARGEST_READ - 1) }, |_| true)
                .await?;
            kept.extend(page.items.into_iter().filter(&keep));
            after = page.next;
            if after.is_none() {
                return Ok(kept);
            }
        }
    }

    /// A whole range of one partition with the items' addresses, for reading only.
    pub async fn located<T: DeserializeOwned>(&self, range: &Range<T>) -> Result<Vec<(Address, T)>> {
        let page = Self::new(&self.app, &self.ledger_id).keyed_page(range, Window::first(usize::MAX), |_| true).await?;
        Ok(page.items.into_iter().map(|(sort, value)| (Address::in_main(&range.partitions[0], sort), value)).collect())
    }

    pub async fn last<T: DeserializeOwned>(&mut self, range: &Range<T>) -> Result<Option<T>> {
        let last = self.read(range, Order::Descending, None, 1).await?.0.into_iter().next();
        last.as_ref().map(item::decode).transpose()
    }

    /// The items in the window, counting only those that `keep` accepts.
    pub async fn page<T: DeserializeOwned>(
        &mut self,
        range: &Range<T>,
        window: Window,
        keep: impl Fn(&T) -> bool,
    ) -> Result<Page<T>> {
        Ok(self.keyed_page(range, window, keep).await?.map(|(_, value)| value))
    }

    /// The same, each with its sort key.
    pub async fn keyed_page<T: DeserializeOwned>(
        &mut self,
        range: &Range<T>,
        window: Window,
        keep: impl Fn(&T) -> bool,
    ) -> Result<Page<(String, T)>> {
        let Window { order, mut after, mut skip, size } = window;
        let (mut items, mut last_kept) = (Vec::new(), None);
        // One item more than the page shows whether there is a next.
        let mut limit = size.saturating_add(skip).saturating_add(1).min(LARGEST_READ);
        loop {
            let (read, ended) = self.read(range, order, after.as_deref(), limit).await?;
            for item in read {
                after = Some(sort_key(range, &item).to_owned());
                let value = item::decode(&item)?;
                if !keep(&value) {
                    continue;
                }
                if skip > 0 {
                    skip -= 1;
                } else if items.len() == size {
                    return Ok(Page { items, next: last_kept });
                } else {
                    items.push((sort_key(range, &item).to_owned(), value));
                    last_kept.clone_from(&after);
                    self.note_seen(range, item);
                }
            }
            if ended {
                return Ok(Page { items, next: None });
            }
            limit = (limit * 2).min(LARGEST_READ);
        }
    }

    /// Lets an item that came from a query be written like one that was fetched by its key.
    fn note_seen<T>(&mut self, range: &Range<T>, item: Item) {
        if let (false, [partition]) = (range.in_listing, range.partitions.as_slice()) {
            let address = Address::in_main(partition, sort_key(range, &item));
            self.seen.entry(address).or_insert(Some(item.into()));
        }
    }

    /// About `limit` items that come next behind `after`, and whether the range ends with them.
    async fn read<T>(
        &self,
        range: &Range<T>,
        order: Order,
        after: Option<&str>,
        limit: usize,
    ) -> Result<(Vec<Item>, bool)> {
        let share = limit.min(2 * limit / range.partitions.len() + 10);
        let shards = try_join_all(
            range.partitions.iter().map(|partition| self.read_partition(range, partition, order, after, share)),
        )
        .await?;
        let compare = |a: &str, b: &str| if order == Order::Ascending { a.cmp(b) } else { b.cmp(a) };
        // Past the last item of a shard that has more, the merged order is not known yet.
        let unfinished = shards.iter().filter(|shard| shard.len() >= share).filter_map(|shard| shard.last());
        let horizon = unfinished.map(|item| sort_key(range, item)).min_by(|a, b| compare(a, b)).map(str::to_owned);
        let mut items: Vec<Item> = shards.into_iter().flatten().collect();
        items.retain(|item| horizon.as_ref().is_none_or(|horizon| compare(sort_key(range, item), horizon).is_le()));
        items.sort_by(|a, b| compare(sort_key(range, a), sort_key(range, b)));
        Ok((items, horizon.is_none()))
    }

    async fn read_partition<T>(
        &self,
        range: &Range<T>,
        partition: &str,
        order: Order,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Vec<Item>> {
        let (from, to) = match (order, after) {
            (Order::Ascending, Some(after)) => (after.max(&range.from), range.to.as_str()),
            (Order::Descending, Some(after)) => (range.from.as_str(), after.min(&range.to)),
            (_, None) => (range.from.as_str(), range.to.as_str()),
        };
        if from > to {
            return Ok(Vec::new());
        }
        let (partition_name, sort_name) = attribute_names(range);
        let query = self
            .app
            .aws
            .dynamodb()
            .query()
            .table_name(Table::Main.name(&self.app)?)
            .set_index_name(range.in_listing.then(|| item::LISTING_INDEX.to_owned()))
            .consistent_read(!range.in_listing)
            .key_condition_expression(format!("{partition_name} = :partition AND {sort_name} BETWEEN :from AND :to"))
            .expression_attribute_values(":partition", text(item::in_ledger(&self.ledger_id, partition)))
            .expression_attribute_values(":from", text(from))
            .expression_attribute_values(":to", text(to))
            .scan_index_forward(order == Order::Ascending);
        let (mut items, mut start): (Vec<Item>, Option<Item>) = (Vec::new(), None);
        loop {
            let wanted = i32::try_from(limit - items.len() + usize::from(after.is_some())).map_err(Error::internal)?;
            let answer = query
                .clone()
                .limit(wanted)
                .set_exclusive_start_key(start)
                .send()
                .boxed()
                .await
                .map_err(|error| Error::unavailable("querying", error))?;
            items.extend(
                answer.items.unwrap_or_default().into_iter().filter(|item| Some(sort_key(range, item)) != after),
            );
            start = answer.last_evaluated_key;
            if start.is_none() || items.len() >= limit {
                return Ok(items);
            }
        }
    }
}

fn attribute_names<T>(range: &Range<T>) -> (&'static str, &'static str) {
    if range.in_listing { (item::LISTING_PARTITION, item::LISTING_SORT) } else { (item::PARTITION, item::SORT) }
}

fn sort_key<'a, T>(range: &Range<T>, item: &'a Item) -> &'a str {
    item::text_of(item, attribute_names(range).1).unwrap_or_default()
}
