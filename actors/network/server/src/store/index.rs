//! What the store holds, who pays for it, and what gives way when it is full.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use bodycast_model::clock::Seconds;
use bodycast_model::{ContentHash, MAX_AVATAR_BYTES};
use bytes::Bytes;

use super::StoreError;
use crate::shares::{Holder, Payer, Shares};

/// Charged for each entry, so that a flood of tiny ones fills the store too.
const OVERHEAD: usize = 4096;
pub const MOST_BYTES_A_PERSON: usize = 3 * MAX_AVATAR_BYTES;
/// A part that was wanted this lately may belong to an avatar that is still being uploaded.
const FRESH: Seconds = 120.0;

pub struct Entry {
    /// `None` if they are on disk.
    pub bytes: Option<Bytes>,
    pub length: usize,
    pub wanted: Seconds,
    /// Nobody, for what came from another node or from before a restart.
    pub payer: Payer,
}

impl Entry {
    fn cost(&self) -> usize {
        self.length + OVERHEAD
    }
}

pub struct Index {
    capacity: usize,
    entries: HashMap<ContentHash, Entry>,
    shares: Shares,
    bytes_in_memory: usize,
}

impl Index {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, entries: HashMap::new(), shares: Shares::default(), bytes_in_memory: 0 }
    }

    pub fn total(&self) -> usize {
        self.shares.total
    }

    pub fn bytes_in_memory(&self) -> usize {
        self.bytes_in_memory
    }

    pub fn get(&self, key: ContentHash) -> Option<&Entry> {
        self.entries.get(&key)
    }

    pub fn keys_where(&self, fits: impl Fn(&Entry) -> bool) -> Vec<ContentHash> {
        self.entries.iter().filter(|(_, entry)| fits(entry)).map(|(&key, _)| key).collect()
    }

    pub fn want(&mut self, now: Seconds, key: ContentHash) {
        self.entries.entry(key).and_modify(|entry| entry.wanted = now);
    }

    pub fn insert(&mut self, key: ContentHash, entry: Entry) {
        self.remove(key);
        self.shares.add(entry.payer, entry.cost());
        self.bytes_in_memory += entry.bytes.as_ref().map_or(0, Bytes::len);
        self.entries.insert(key, entry);
    }

    pub fn remove(&mut self, key: ContentHash) -> Option<Entry> {
        let entry = self.entries.remove(&key)?;
        self.shares.subtract(entry.payer, entry.cost());
        self.bytes_in_memory -= entry.bytes.as_ref().map_or(0, Bytes::len);
        Some(entry)
    }

    /// What must go for a new entry to fit. Nothing `worn` does. The stale go first, and then the uploads of
    /// whoever has the most, if that is more than the newcomer would have.
    pub fn room_for(
        &self,
        new: &Entry,
        worn: impl FnOnce() -> HashSet<ContentHash>,
    ) -> Result<Vec<ContentHash>, StoreError> {
        let passes = |holder: Option<Holder>, most: usize| {
            holder.is_some_and(|holder| self.shares.of(holder) + new.cost() > most)
        };
        let most_an_address = (self.capacity / 2).max(MOST_BYTES_A_PERSON);
        if passes(new.payer.person(), MOST_BYTES_A_PERSON) {
            return Err(StoreError::Quota);
        } else if passes(new.payer.address(), most_an_address) {
            return Err(StoreError::AddressQuota(most_an_address));
        }
        let mut lacking = (self.total() + new.cost()).saturating_sub(self.capacity);
        if lacking == 0 {
            return Ok(Vec::new());
        }
        let worn = worn();
        let is_stale = |entry: &Entry| new.wanted - entry.wanted > FRESH;
        let mut yielding: Vec<_> = (self.entries.iter())
            .filter(|(key, entry)| {
                !worn.contains(key) && (is_stale(entry) || self.has_more(entry.payer, new))
            })
            .collect();
        yielding.sort_by_cached_key(|(_, entry)| Reverse((is_stale(entry), self.holdings(entry.payer))));
        let mut victims = Vec::new();
        for (&key, entry) in yielding {
            victims.push(key);
            lacking = lacking.saturating_sub(entry.cost());
            if lacking == 0 {
                return Ok(victims);
            }
        }
        Err(StoreError::Full)
    }

    /// Its address's and its person's. What nobody pays for can be had again, so it counts as the most.
    fn holdings(&self, payer: Payer) -> [usize; 2] {
        [payer.address().or(payer.person()), payer.person()]
            .map(|holder| holder.map_or(usize::MAX, |holder| self.shares.of(holder)))
    }

    fn has_more(&self, payer: Payer, new: &Entry) -> bool {
        let level = usize::from(payer.address() == new.payer.address());
        self.holdings(payer)[level] > self.holdings(new.payer)[level].saturating_add(new.cost())
    }
}
