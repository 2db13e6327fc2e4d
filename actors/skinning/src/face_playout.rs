//! One sender's faces, as a curve through time. The pose's playout says which instant to show.

use std::collections::VecDeque;

use bodycast_model::clock::Seconds;
use bodycast_model::{Blendshape, FaceRegions, TimedFace, TimedPose, TrackedFace};
use bodycast_schemas::constants::face_stream::{
    FACE_TIMEOUT, LONGEST_AWAITED_GAP, MOST_SMOOTHING_LAG, RELEASE_TIME, RELEASED_WEIGHT, STEP_SMOOTHING_TIME,
};
use bodycast_schemas::constants::playout::{BUFFER_CAPACITY, MAX_BRIDGED_GAP};

pub struct FacePlayout {
    /// In order of time.
    faces: VecDeque<TimedFace>,
    shown: TimedFace,
}

impl Default for FacePlayout {
    fn default() -> Self {
        Self { faces: VecDeque::new(), shown: TimedFace { time: f64::MIN, tracked: TrackedFace::NONE } }
    }
}

impl FacePlayout {
    /// Returns the gap since the face before, if that is worth waiting out.
    pub fn handle_face(&mut self, face: &TimedFace) -> Option<Seconds> {
        if self.faces.len() == BUFFER_CAPACITY {
            self.faces.pop_front();
        }
        let slot = self.faces.partition_point(|held| held.time < face.time);
        if self.faces.get(slot).is_none_or(|held| held.time != face.time) {
            self.faces.insert(slot, *face);
        }
        let gap = face.time - self.faces[slot.checked_sub(1)?].time;
        (gap <= LONGEST_AWAITED_GAP && !self.is_unchanged(slot - 1)).then_some(gap)
    }

    /// The face at a motion time, which should not run backward. A region that is lost relaxes before it is given up.
    pub fn poll_face(&mut self, time: Seconds) -> TrackedFace {
        let sent = self.face_at(time);
        let elapsed = (time - self.shown.time).clamp(0.0, FACE_TIMEOUT) as f32;
        let smoothing = (-elapsed / STEP_SMOOTHING_TIME).exp();
        let release = (-elapsed / RELEASE_TIME).exp();
        let before = self.shown.tracked;
        let mut shown = sent;
        for shape in Blendshape::all().filter(|shape| before.regions.contains(shape.region())) {
            if sent.regions.contains(shape.region()) {
                let lag = (before.face[shape] - sent.face[shape]) * smoothing;
                shown.face[shape] += lag.clamp(-MOST_SMOOTHING_LAG, MOST_SMOOTHING_LAG);
            } else if before.face[shape] * release > RELEASED_WEIGHT {
                shown.face[shape] = before.face[shape] * release;
                shown.regions = shown.regions.with(shape.region());
            }
        }
        self.shown = TimedFace { time, tracked: shown };
        shown
    }

    fn is_unchanged(&self, index: usize) -> bool {
        index > 0 && self.faces[index].tracked == self.faces[index - 1].tracked
    }

    fn face_at(&self, time: Seconds) -> TrackedFace {
        let next = self.faces.partition_point(|held| held.time <= time);
        let Some(from) = next.checked_sub(1).map(|index| &self.faces[index]) else {
            return TrackedFace::NONE;
        };
        if from.tracked.regions == FaceRegions::NONE || time - from.time > FACE_TIMEOUT {
            return TrackedFace::NONE;
        }
        let Some(to) = self.faces.get(next).filter(|to| to.tracked.regions == from.tracked.regions) else {
            return from.tracked;
        };
        // A still face is sent seldom, and stays as it is until just before the next.
        let was_still = self.is_unchanged(next - 1);
        let gap = to.time - from.time;
        let span = if was_still || gap > MAX_BRIDGED_GAP { gap.min(TimedPose::INTERVAL) } else { gap };
        let share = (1.0 - (to.time - time) / span).max(0.0);
        TrackedFace { face: from.tracked.face.blend(&to.tracked.face, share as f32), ..from.tracked }
    }
}
