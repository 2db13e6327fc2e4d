//! Stays that arrive after their owner has been erased, from a node that was cut off when they were made.

use std::sync::Arc;

use bodycast_model::clock::{self, Seconds};
use parking_lot::Mutex;
use serde::Deserialize;

use crate::ledger::{Entry, version_at};
use crate::record::{Erased, Record};

/// What a stay and its feedback both have, and when the stay began.
#[derive(Deserialize)]
struct Whose {
    name: String,
    sub: Option<String>,
    began: Option<Seconds>,
}

pub struct Latecomers {
    record: Arc<Record>,
    deletions: Mutex<Vec<Entry>>,
}

impl Latecomers {
    pub fn new(record: Arc<Record>) -> Self {
        Self { record, deletions: Mutex::default() }
    }

    pub fn handle_entry(&self, entry: &Entry) {
        let Some(Whose { name, sub, began }) = entry.read() else { return };
        let keys =
            sub.map(|sub| Erased::key_for("sub", &sub)).into_iter().chain([Erased::key_for("name", &name)]);
        let mut erasures = keys.filter_map(|key| self.record.view().erased_at(key));
        if erasures.any(|at| began.map_or(entry.version, version_at) < version_at(at)) {
            self.deletions
                .lock()
                .push(Entry::deletion(entry.key, None).after(entry.version, clock::unix_now()));
        }
    }

    pub fn poll_deletions(&self) -> Vec<Entry> {
        std::mem::take(&mut self.deletions.lock())
    }
}
