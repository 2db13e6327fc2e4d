//! The poses that have arrived from one sender, as a curve through time.

use std::collections::VecDeque;

use bodycast_model::clock::Seconds;
use bodycast_model::{Pose, TimedPose};

/// A second's worth.
const CAPACITY: usize = 32;
/// The longest gap that is moved across. It bridges a lost pose at the lowest rate.
const LONGEST_BRIDGE: Seconds = 0.45;
/// Metres, and more for each second. Hips that move further were put somewhere else, as when a clip loops.
const FURTHEST_STEP: f32 = 0.4;
const FASTEST_HIPS: f32 = 4.5;
/// A neighbour bends the curve only if its own gap is at least this share of the one being crossed.
/// A nearer one's noise would be magnified.
const NEAREST_NEIGHBOUR: f64 = 0.2;
/// Past the newest pose, movement dies away over about this long.
const COASTING: Seconds = 0.08;

/// In order of time.
pub struct Track(VecDeque<TimedPose>);

impl Default for Track {
    fn default() -> Self {
        Self(VecDeque::with_capacity(CAPACITY))
    }
}

impl Track {
    /// Returns the gap since the pose before, if there is one to move on from.
    pub fn insert(&mut self, pose: &TimedPose) -> Option<Seconds> {
        // After an outage, what came before says nothing of where the body is.
        if self.0.back().is_some_and(|last| pose.time - last.time > LONGEST_BRIDGE && pose.pose != last.pose)
        {
            self.0.clear();
        } else if self.0.len() == CAPACITY {
            self.0.pop_front();
        }
        let slot = self.0.partition_point(|held| held.time < pose.time);
        if self.0.get(slot).is_none_or(|held| held.time != pose.time) {
            self.0.insert(slot, *pose);
        }
        // A sender who is still sends seldom, which says nothing of the network.
        let is_repeat = |index: usize| index > 0 && self.0[index].pose == self.0[index - 1].pose;
        self.gap_after(slot.checked_sub(1)?).filter(|_| !is_repeat(slot) && !is_repeat(slot - 1))
    }

    pub fn span(&self) -> Option<(Seconds, Seconds)> {
        Some((self.0.front()?.time, self.0.back()?.time))
    }

    /// Whether the last two poses are the same, as they are before a sender goes quiet.
    pub fn ends_still(&self) -> bool {
        self.0.len().checked_sub(2).is_some_and(|before| self.0[before].pose == self.0[before + 1].pose)
    }

    /// The track must not be empty.
    pub fn pose_at(&self, time: Seconds) -> Pose {
        let Some(from) = self.0.partition_point(|held| held.time <= time).checked_sub(1) else {
            return self.0[0].pose;
        };
        let (last, before) = (&self.0[from], from.checked_sub(1).and_then(|before| self.gap_after(before)));
        match (before, self.gap_after(from)) {
            (_, Some(gap)) => {
                let bends = |other: Option<Seconds>| usize::from(other > Some(gap * NEAREST_NEIGHBOUR));
                self.through(from - bends(before), from + 1 + bends(self.gap_after(from + 1)), time)
            }
            (Some(before), None)
                if from + 1 == self.0.len() || self.0[from + 1].time - last.time > LONGEST_BRIDGE =>
            {
                let ahead = (COASTING * ((time - last.time) / COASTING).tanh()
                    / before.max(TimedPose::INTERVAL / 2.0)) as f32;
                Pose::mix(&[(&last.pose, 1.0 + ahead), (&self.0[from - 1].pose, -ahead)])
            }
            _ => last.pose,
        }
    }

    fn gap_after(&self, index: usize) -> Option<Seconds> {
        let (from, to) = (self.0.get(index)?, self.0.get(index + 1)?);
        let gap = to.time - from.time;
        (gap <= LONGEST_BRIDGE
            && (to.pose.hips - from.pose.hips).norm() <= FURTHEST_STEP + FASTEST_HIPS * gap as f32)
            .then_some(gap)
    }

    /// Lagrange's polynomial through two to four poses.
    fn through(&self, first: usize, last: usize, time: Seconds) -> Pose {
        let mut terms = [(&self.0[first].pose, 0.0); 4];
        for (term, node) in terms.iter_mut().zip(self.0.range(first..=last)) {
            let others = self.0.range(first..=last).filter(|other| other.time != node.time);
            *term = (
                &node.pose,
                others.map(|other| (time - other.time) / (node.time - other.time)).product::<f64>() as f32,
            );
        }
        Pose::mix(&terms[..=last - first])
    }
}
