//! Holds one sender's poses just long enough to hide the network's jitter.

use std::collections::VecDeque;

use bodycast_model::TimedPose;
use bodycast_model::clock::Seconds;

const CAPACITY: usize = 64;
/// Arrivals that the delay is chosen from: about four seconds.
const HISTORY: usize = 128;
/// The share of poses that should arrive in time.
const COVERAGE: f64 = 0.95;
const MARGIN: Seconds = 0.002;
/// Poses later than this, against the promptest of the last few, were held up by a stall. Waiting that
/// long for every pose would be worse than the stall.
const LARGEST_JITTER: Seconds = 0.25;
const LAST_FEW: usize = 16;
/// How much slower or faster than real time playback may run while the delay changes.
const SLEW: f64 = 0.08;
/// A delay further than this from the wanted one is set outright.
const RESYNC: Seconds = 0.4;
/// Assumed until two poses have arrived.
const USUAL_INTERVAL: Seconds = 1.0 / 30.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freshness {
    /// A later instant than was last shown.
    Live,
    /// Nothing newer has arrived in time.
    Held,
}

pub struct Playout {
    /// In order of time.
    poses: VecDeque<TimedPose>,
    /// For each recent pose, the least lag at which playback would not have had to wait for it.
    needs: VecDeque<Seconds>,
    /// The viewer's clock less the motion time being shown, so no clocks need agree.
    lag: Seconds,
    wanted_lag: Seconds,
    /// The viewer's clock and the motion time at the last poll.
    polled: Option<(Seconds, Seconds)>,
}

impl Default for Playout {
    fn default() -> Self {
        Self {
            poses: VecDeque::with_capacity(CAPACITY),
            needs: VecDeque::with_capacity(HISTORY),
            lag: 0.0,
            wanted_lag: 0.0,
            polled: None,
        }
    }
}

impl Playout {
    pub fn handle_pose(&mut self, now: Seconds, pose: &TimedPose) {
        if self.poses.len() == CAPACITY {
            self.poses.pop_front();
        }
        let slot = self.poses.partition_point(|held| held.time < pose.time);
        if self.poses.get(slot).is_some_and(|held| held.time == pose.time) {
            return;
        }
        let gap = slot
            .checked_sub(1)
            .map(|before| pose.time - self.poses[before].time)
            .filter(|&gap| gap <= TimedPose::LONGEST_GAP);
        self.poses.insert(slot, *pose);

        if self.needs.len() == HISTORY {
            self.needs.pop_front();
        }
        self.needs.push_back(now - pose.time + gap.unwrap_or(USUAL_INTERVAL));
        let promptest = self.needs.iter().rev().take(LAST_FEW).copied().fold(f64::MAX, f64::min);
        let (mut needs, jitter) =
            ([0.0; HISTORY], self.needs.iter().filter(|&&need| need <= promptest + LARGEST_JITTER));
        let count = needs.iter_mut().zip(jitter).map(|(slot, need)| *slot = *need).count();
        // Rounding down keeps one straggler among the first few poses from setting the delay.
        let rank = ((count - 1) as f64 * COVERAGE) as usize;
        self.wanted_lag = *needs[..count].select_nth_unstable_by(rank, f64::total_cmp).1 + MARGIN;
    }

    /// Writes the pose to show at `now`. Returns `None` until the first one has arrived.
    pub fn poll_pose(&mut self, now: Seconds, out: &mut TimedPose) -> Option<Freshness> {
        let newest = self.poses.back()?.time;
        let (last_poll, last_shown) = self.polled.unwrap_or((now, f64::MIN));
        let (error, slew) = (self.wanted_lag - self.lag, SLEW * (now - last_poll).abs());
        self.lag +=
            if self.polled.is_none() || error.abs() > RESYNC { error } else { error.clamp(-slew, slew) };

        let playhead = (now - self.lag).max(last_shown).min(newest);
        while self.poses.get(1).is_some_and(|next| next.time <= playhead) {
            self.poses.pop_front();
        }
        *out = self.poses.get(1).map_or(self.poses[0], |next| self.poses[0].toward(next, playhead));
        self.polled = Some((now, out.time));
        Some(if out.time > last_shown { Freshness::Live } else { Freshness::Held })
    }
}

#[cfg(test)]
mod tests {
    use bodycast_model::{Pose, Vec3};
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Sends a walk along x at 1 m/s for ten seconds. Returns the clock, what is shown, and how fresh.
    fn play(mut delay_of: impl FnMut(Seconds) -> Option<Seconds>) -> Vec<(Seconds, TimedPose, Freshness)> {
        let walking = |time: Seconds| TimedPose { time, pose: Pose::relaxed(Vec3::x() * time as f32) };
        let sent = (0..300).map(|frame| f64::from(frame) / 30.0);
        let mut in_flight: Vec<_> =
            sent.filter_map(|time| Some((time + delay_of(time)?, walking(time)))).collect();
        in_flight.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut playout, mut out) = (Playout::default(), walking(0.0));
        let polls = (0..600).map(|tick| f64::from(tick) / 60.0 + 0.004).filter_map(|now| {
            while let Some((arrival, pose)) = in_flight.pop_if(|(arrival, _)| *arrival <= now) {
                playout.handle_pose(arrival, &pose);
            }
            playout.poll_pose(now, &mut out).map(|freshness| (now, out, freshness))
        });
        polls.collect()
    }

    #[test]
    fn a_steady_link_is_interpolated_one_frame_behind() {
        for (now, shown, freshness) in &play(|_| Some(0.01))[5..] {
            assert_eq!(*freshness, Freshness::Live);
            assert!((shown.pose.hips.x - shown.time as f32).abs() < 1e-4 && now - shown.time < 0.047);
        }
    }

    #[test]
    fn jitter_loss_and_reordering_rarely_stall_and_never_run_backwards() {
        let mut random = StdRng::seed_from_u64(1);
        let shown = play(|_| random.random_bool(0.95).then(|| random.random_range(0.02..0.09)));
        assert!(shown.is_sorted_by(|a, b| a.1.time <= b.1.time));
        assert!(shown[120..].iter().filter(|(.., freshness)| *freshness == Freshness::Held).count() < 15);
    }

    #[test]
    fn the_delay_falls_again_when_the_link_improves() {
        let (now, shown, _) = *play(|time| Some(if time < 2.0 { 0.15 } else { 0.01 })).last().unwrap();
        assert!(now - shown.time < 0.05);
    }

    #[test]
    fn a_backlog_after_a_stall_is_skipped_rather_than_played_late() {
        let shown = play(|time| Some(0.01 + if (3.0..5.0).contains(&time) { 5.0 - time } else { 0.0 }));
        assert!(shown.iter().filter(|(now, ..)| *now > 5.1).all(|(now, shown, _)| now - shown.time < 0.15));
    }

    #[test]
    fn after_an_outage_the_body_jumps_rather_than_slides() {
        let shown = play(|time| (!(3.0..6.0).contains(&time)).then_some(0.01));
        assert!(shown.iter().all(|(_, shown, _)| !(3.01..5.99).contains(&shown.pose.hips.x)));
    }
}
