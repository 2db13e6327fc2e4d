//! What the relay knows of one sender's streams, all of it from the records' headers.

use std::ops::Range;

use bodycast_model::clock::Seconds;
use bodycast_model::{MemberId, Vec2};

use super::budget::{Costs, REDUNDANT};
use super::voices::VoiceFeed;
use bodycast_model::{RateLimit, TokenBucket};
use bodycast_protocol::record::Record;
use bodycast_protocol::redundancy::{Recent, References};

/// Assumed of a newcomer's poses until they have been measured. Many have no face tracker.
const USUAL_COSTS: Costs = [300.0, 700.0, 1100.0, 3500.0];
const COST_MEMORY: Seconds = 1.5;
/// Layer 0 is never thinned, so it is rationed: in bytes, with each record counted as at least so many.
const KEYS: TokenBucket = TokenBucket::new(RateLimit { per_second: 1500.0, burst: 3000.0 });
const SMALLEST_KEY: usize = 150;
/// A sender who has been silent for longer has nothing worth showing a newcomer.
const FRESH: Seconds = 2.0;

pub struct Feed {
    pub id: MemberId,
    /// In the room.
    pub spot: Vec2,
    pub poses: LayeredFeed,
    pub faces: LayeredFeed,
    pub voice: VoiceFeed,
}

impl Feed {
    pub fn new(id: MemberId, spot: Vec2) -> Self {
        Self {
            id,
            spot,
            poses: LayeredFeed::new(USUAL_COSTS),
            faces: LayeredFeed::new(Costs::default()),
            voice: VoiceFeed::default(),
        }
    }
}

/// One sender's poses, or their faces.
pub struct LayeredFeed {
    pub costs: Costs,
    /// Bytes at each level of service since the costs were last measured.
    tally: [usize; 4],
    references: References,
    recent: Recent,
    keys: TokenBucket,
    heard: Seconds,
}

/// One record in a batch. What it rests on lies just before it.
pub struct Written {
    pub layer: u8,
    pub references: usize,
    pub record: Range<usize>,
}

impl LayeredFeed {
    fn new(costs: Costs) -> Self {
        Self {
            costs,
            tally: [0; 4],
            references: References::default(),
            recent: Recent::default(),
            keys: KEYS,
            heard: f64::MIN,
        }
    }

    /// Whatever sender the record claims, it is written as `sender`'s. `None` for a repeat.
    pub fn handle_record(
        &mut self,
        now: Seconds,
        sender: MemberId,
        record: &Record<'_>,
        batch: &mut Vec<u8>,
    ) -> Option<Written> {
        if !self.recent.is_new(record) {
            return None;
        }
        let layer =
            if record.layer == 0 && !self.keys.take(now, record.payload.len().max(SMALLEST_KEY) as f64) {
                2
            } else {
                record.layer.min(2)
            };
        let references = batch.len();
        let start = self.references.write_with(&Record { sender, layer, ..*record }, batch);
        self.tally[usize::from(layer)..usize::from(REDUNDANT)]
            .iter_mut()
            .for_each(|bytes| *bytes += batch.len() - start);
        self.tally[usize::from(REDUNDANT)] += batch.len() - references;
        self.heard = now;
        Some(Written { layer, references, record: start..batch.len() })
    }

    pub fn measure(&mut self, elapsed: Seconds) {
        let share = (elapsed / COST_MEMORY).min(1.0) as f32;
        for (cost, bytes) in self.costs.iter_mut().zip(std::mem::take(&mut self.tally)) {
            *cost += (bytes as f32 / elapsed as f32 - *cost) * share;
        }
    }

    /// The records that let a newcomer show this sender at once.
    pub fn opening(&self, now: Seconds) -> &[u8] {
        if now - self.heard < FRESH { self.references.bytes() } else { &[] }
    }
}
