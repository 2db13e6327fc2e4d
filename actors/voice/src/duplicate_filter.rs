//! Tells a record's first arrival from its redundant copies, even after it has been played.

use bodycast_model::clock::Seconds;
use bodycast_schemas::constants::voice::{DUPLICATE_HISTORY, FRAME_DURATION};

pub struct DuplicateFilter {
    /// A ring.
    times: [Seconds; DUPLICATE_HISTORY],
    next_slot: usize,
}

impl Default for DuplicateFilter {
    fn default() -> Self {
        Self { times: [f64::NEG_INFINITY; DUPLICATE_HISTORY], next_slot: 0 }
    }
}

impl DuplicateFilter {
    /// Whether this is the first record for its time.
    pub fn admit(&mut self, time: Seconds) -> bool {
        if self.times.iter().any(|seen| (seen - time).abs() < FRAME_DURATION / 2.0) {
            return false;
        }
        self.times[self.next_slot] = time;
        self.next_slot = (self.next_slot + 1) % DUPLICATE_HISTORY;
        true
    }
}
