//! Thins a fast tracker's poses to the rate at which they are sent.

use bodycast_schemas::constants::pose_codec::PACING_SLACK;

use crate::TimedPose;
use crate::clock::Seconds;

#[derive(Clone, Copy)]
pub struct Pacer {
    due: Seconds,
}

impl Default for Pacer {
    fn default() -> Self {
        Self { due: f64::MIN }
    }
}

impl Pacer {
    /// Whether to send the pose captured at `time`.
    pub fn handle_time(&mut self, time: Seconds) -> bool {
        let is_due = time >= self.due - PACING_SLACK;
        if is_due {
            // Following the tracker part of the way keeps one that runs a little fast from losing a pose.
            let early = (self.due - time).max(-PACING_SLACK);
            self.due = time + early / 2.0 + TimedPose::INTERVAL;
        }
        is_due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_tracker_ends_near_thirty_poses_a_second_or_at_its_own_rate() {
        for (rate, least, most) in [
            (15, 15, 15),
            (30, 30, 30),
            (31, 31, 31),
            (50, 25, 31),
            (60, 30, 30),
            (90, 30, 30),
            (120, 30, 31),
            (240, 30, 35),
        ] {
            let mut pacer = Pacer::default();
            let sent =
                (0..10 * rate).filter(|&frame| pacer.handle_time(f64::from(frame) / f64::from(rate))).count();
            assert!((least..=most).contains(&(sent / 10)), "{rate} Hz gave {sent}");
        }
    }
}
