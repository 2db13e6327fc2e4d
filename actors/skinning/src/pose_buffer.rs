//! The poses that have arrived from one sender, as a curve through time.

use std::collections::VecDeque;

use bodycast_model::clock::Seconds;
use bodycast_model::{Pose, TimedPose};
use bodycast_schemas::constants::playout::{
    BUFFER_CAPACITY, COASTING_TIME, MAX_BRIDGED_GAP, MAX_HIPS_SPEED, MAX_HIPS_STEP, MIN_NEIGHBOUR_GAP,
};

pub struct PoseBuffer {
    /// In order of time.
    poses: VecDeque<TimedPose>,
}

impl Default for PoseBuffer {
    fn default() -> Self {
        Self { poses: VecDeque::with_capacity(BUFFER_CAPACITY) }
    }
}

impl PoseBuffer {
    /// Returns the gap since the pose before, if there is one to interpolate from.
    pub fn insert(&mut self, pose: &TimedPose) -> Option<Seconds> {
        let follows_outage = self
            .poses
            .back()
            .is_some_and(|last| pose.time - last.time > MAX_BRIDGED_GAP && pose.pose != last.pose);
        if follows_outage {
            // What came before says nothing of where the body is.
            self.poses.clear();
        } else if self.poses.len() == BUFFER_CAPACITY {
            self.poses.pop_front();
        }
        let slot = self.poses.partition_point(|held| held.time < pose.time);
        if self.poses.get(slot).is_none_or(|held| held.time != pose.time) {
            self.poses.insert(slot, *pose);
        }
        // A sender who is still sends seldom, which says nothing of the network.
        self.gap_before(slot).filter(|_| !self.is_unchanged(slot) && !self.is_unchanged(slot - 1))
    }

    pub fn oldest(&self) -> Option<Seconds> {
        self.poses.front().map(|pose| pose.time)
    }

    pub fn newest(&self) -> Option<Seconds> {
        self.poses.back().map(|pose| pose.time)
    }

    /// Whether the last two poses are the same, as they are before a sender goes quiet.
    pub fn ends_still(&self) -> bool {
        self.is_unchanged(self.poses.len().saturating_sub(1))
    }

    /// The buffer must not be empty.
    pub fn pose_at(&self, time: Seconds) -> Pose {
        let Some(from) = self.poses.partition_point(|held| held.time <= time).checked_sub(1) else {
            return self.poses[0].pose;
        };
        if let Some(gap) = self.gap_before(from + 1) {
            let bends_curve =
                |other: Option<Seconds>| other.is_some_and(|other| other > gap * MIN_NEIGHBOUR_GAP);
            let first = if bends_curve(self.gap_before(from)) { from - 1 } else { from };
            let last = if bends_curve(self.gap_before(from + 2)) { from + 2 } else { from + 1 };
            return self.interpolate(first, last, time);
        }
        let latest = &self.poses[from];
        let precedes_teleport =
            self.poses.get(from + 1).is_some_and(|next| next.time - latest.time <= MAX_BRIDGED_GAP);
        match self.gap_before(from) {
            Some(gap) if !precedes_teleport => {
                let coasted = COASTING_TIME * ((time - latest.time) / COASTING_TIME).tanh();
                let ahead = (coasted / gap.max(TimedPose::INTERVAL / 2.0)) as f32;
                Pose::mix(&[(&latest.pose, 1.0 + ahead), (&self.poses[from - 1].pose, -ahead)])
            }
            _ => latest.pose,
        }
    }

    fn is_unchanged(&self, index: usize) -> bool {
        index > 0 && self.poses[index].pose == self.poses[index - 1].pose
    }

    /// `None` unless the body moved there from the pose before.
    fn gap_before(&self, index: usize) -> Option<Seconds> {
        let from = self.poses.get(index.checked_sub(1)?)?;
        let to = self.poses.get(index)?;
        let gap = to.time - from.time;
        let is_near = (to.pose.hips - from.pose.hips).norm() <= MAX_HIPS_STEP + MAX_HIPS_SPEED * gap as f32;
        (gap <= MAX_BRIDGED_GAP && is_near).then_some(gap)
    }

    /// Lagrange's polynomial through two to four poses.
    fn interpolate(&self, first: usize, last: usize, time: Seconds) -> Pose {
        let mut terms = [(&self.poses[first].pose, 0.0); 4];
        for (term, node) in terms.iter_mut().zip(self.poses.range(first..=last)) {
            let others = self.poses.range(first..=last).filter(|other| other.time != node.time);
            let weight: f64 = others.map(|other| (time - other.time) / (node.time - other.time)).product();
            *term = (&node.pose, weight as f32);
        }
        Pose::mix(&terms[..=last - first])
    }
}
