//! What one viewer sees. It outlives the display actor.

use std::collections::BTreeMap;

use bodycast_model::clock::Seconds;
use bodycast_model::{MemberId, Shown};
use bodycast_raster::{SnapshotPerson, draw_room};
use image::RgbImage;

use crate::Latencies;

/// Someone not shown for this much longer than the others has left.
const LINGER: Seconds = 0.5;

#[derive(Clone)]
pub struct ShownPerson {
    pub shown: Shown,
    pub latencies: Latencies,
    at: Seconds,
    is_counted: bool,
}

#[derive(Clone, Default)]
pub struct ShownRoom {
    people: BTreeMap<MemberId, ShownPerson>,
    /// Of everyone, including those who have left.
    pub latencies: Latencies,
}

impl ShownRoom {
    pub fn handle_shown(&mut self, now: Seconds, shown: Shown) {
        if let Some(person) = self.people.get_mut(&shown.id) {
            person.shown = shown;
            person.at = now;
            person.is_counted = false;
        } else {
            self.people.insert(
                shown.id,
                ShownPerson { shown, latencies: Latencies::default(), at: now, is_counted: false },
            );
        }
    }

    /// Says that everyone's latest pose has reached the eye. `counted` hears of each, with its latency unless it is
    /// an old one being held. Poses that were replaced before then were never seen, and do not count.
    pub fn handle_displayed(&mut self, now: Seconds, mut counted: impl FnMut(&Shown, Option<Seconds>)) {
        for person in self.people.values_mut().filter(|person| !person.is_counted) {
            let latency = person.shown.captured.map(|captured| (now - captured).max(0.0));
            if let Some(latency) = latency {
                person.latencies.record(latency);
                self.latencies.record(latency);
            }
            person.is_counted = true;
            counted(&person.shown, latency);
        }
    }

    /// Only those who left before others go, so an emptied room is still pictured as it last was.
    pub fn forget_leavers(&mut self) {
        let latest = self.people.values().map(|person| person.at).fold(f64::MIN, f64::max);
        self.people.retain(|_, person| latest - person.at < LINGER);
    }

    pub fn people(&self) -> impl Iterator<Item = &ShownPerson> {
        self.people.values()
    }

    /// Those who are still being shown.
    pub(crate) fn present(&self) -> impl Iterator<Item = &ShownPerson> {
        let now = bodycast_model::clock::now();
        self.people().filter(move |person| now - person.at < LINGER)
    }

    pub fn snapshot(&self) -> RgbImage {
        let people = self.people().map(|ShownPerson { shown, .. }| SnapshotPerson {
            name: &shown.name,
            avatar: &shown.avatar,
            face: &shown.face,
            palette: &shown.palette,
            pose: &shown.pose,
            joints: &shown.joints,
            room_from_person: shown.place.room_from_person(),
        });
        draw_room(&people.collect::<Vec<_>>())
    }
}
