//! What one viewer sees. It outlives the display actor.

use std::collections::BTreeMap;

use bodycast_model::clock::Seconds;
use bodycast_model::{MemberId, Shown};
use bodycast_raster::{Sitter, draw_room};
use image::RgbImage;

use crate::Latencies;

/// Someone not shown for this much longer than the others has left.
const LINGER: Seconds = 0.5;

#[derive(Clone)]
pub struct Seen {
    pub shown: Shown,
    pub latencies: Latencies,
    at: Seconds,
}

#[derive(Clone, Default)]
pub struct View {
    people: BTreeMap<MemberId, Seen>,
    /// Of everyone, including those who have left.
    pub latencies: Latencies,
}

impl View {
    /// Returns the latency of what is shown, unless it is an old pose being held.
    pub fn handle_shown(&mut self, now: Seconds, shown: Shown) -> Option<Seconds> {
        let latency = shown.captured.map(|captured| (now - captured).max(0.0));
        let seen = self.people.entry(shown.id).or_insert_with(|| Seen {
            shown: shown.clone(),
            latencies: Latencies::default(),
            at: now,
        });
        (seen.shown, seen.at) = (shown, now);
        if let Some(latency) = latency {
            seen.latencies.record(latency);
            self.latencies.record(latency);
        }
        latency
    }

    /// Only those who left before others go, so an emptied room is still pictured as it last was.
    pub fn forget_leavers(&mut self) {
        let latest = self.people.values().map(|seen| seen.at).fold(f64::MIN, f64::max);
        self.people.retain(|_, seen| latest - seen.at < LINGER);
    }

    pub fn people(&self) -> impl Iterator<Item = &Seen> {
        self.people.values()
    }

    pub fn snapshot(&self) -> RgbImage {
        let sitters = self.people().map(|Seen { shown, .. }| Sitter {
            name: &shown.name,
            avatar: &shown.avatar,
            palette: &shown.palette,
            joints: &shown.joints,
            room_from_person: shown.place.room_from_person(),
        });
        draw_room(&sitters.collect::<Vec<_>>())
    }
}
