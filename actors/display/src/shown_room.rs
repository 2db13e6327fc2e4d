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
    is_counted: bool,
}

#[derive(Clone, Default)]
pub struct ShownRoom {
    people: BTreeMap<MemberId, Seen>,
    /// Of everyone, including those who have left.
    pub latencies: Latencies,
}

impl ShownRoom {
    pub fn handle_shown(&mut self, now: Seconds, shown: Shown) {
        if let Some(seen) = self.people.get_mut(&shown.id) {
            (seen.shown, seen.at, seen.is_counted) = (shown, now, false);
        } else {
            self.people.insert(
                shown.id,
                Seen { shown, latencies: Latencies::default(), at: now, is_counted: false },
            );
        }
    }

    /// Says that everyone's latest pose has reached the eye. `counted` hears of each, with its latency unless it is
    /// an old one being held. Poses that were replaced before then were never seen, and do not count.
    pub fn handle_displayed(&mut self, now: Seconds, mut counted: impl FnMut(&Shown, Option<Seconds>)) {
        for seen in self.people.values_mut().filter(|seen| !seen.is_counted) {
            let latency = seen.shown.captured.map(|captured| (now - captured).max(0.0));
            latency.iter().for_each(|&latency| {
                [&mut seen.latencies, &mut self.latencies].into_iter().for_each(|all| all.record(latency))
            });
            seen.is_counted = true;
            counted(&seen.shown, latency);
        }
    }

    /// Only those who left before others go, so an emptied room is still pictured as it last was.
    pub fn forget_leavers(&mut self) {
        let latest = self.people.values().map(|seen| seen.at).fold(f64::MIN, f64::max);
        self.people.retain(|_, seen| latest - seen.at < LINGER);
    }

    pub fn people(&self) -> impl Iterator<Item = &Seen> {
        self.people.values()
    }

    /// Those who are still being shown.
    pub(crate) fn present(&self) -> impl Iterator<Item = &Seen> {
        let now = bodycast_model::clock::now();
        self.people().filter(move |seen| now - seen.at < LINGER)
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
