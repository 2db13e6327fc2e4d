//! Plays one sender's poses smoothly, through jitter, loss and outages.

use std::collections::VecDeque;

use bodycast_model::clock::Seconds;
use bodycast_model::math::minimum_jerk;
use bodycast_model::{Bone, Pose, TimedPose};

use crate::lag::Lag;
use crate::steady::Steadier;
use crate::track::Track;

/// Playback runs slow or fast to close the gap to the wanted lag in about so long, within these bounds.
const SLEW_TIME: Seconds = 0.4;
const GENTLEST_SLEW: f64 = 0.08;
const HARDEST_SLEW: f64 = 0.35;
/// The speed of playback past the newest pose. Slowing down keeps a guess short, and so nearer the truth.
const GUESSING_SPEED: f64 = 0.35;
/// A lag further than this from the wanted one is set outright.
const RESYNC: Seconds = 0.4;
/// How far past the newest pose the body is taken to go on moving, or to go on standing still.
const LONGEST_GUESS: Seconds = 0.15;
const LONGEST_STILL: Seconds = 1.2;
/// How long the body takes to get from a wrong guess back to the truth.
const RETURN: Seconds = 0.16;
const MOST_MISTAKES: usize = 8;
/// Metres. From further off than this the hips jump back, since sliding there would look worse.
const FURTHEST_RETURN: f32 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freshness {
    /// A later instant than was last shown.
    Live,
    /// Nothing newer has arrived in time.
    Held,
}

/// What the curve gave when news came, and what the news says it should have been.
struct Mistake {
    noticed: Seconds,
    shown: Pose,
    truth: Pose,
}

pub struct Playout {
    track: Track,
    arrivals: Lag,
    /// The viewer's clock less the motion time being shown, so no clocks need agree.
    lag: Seconds,
    wanted_lag: Seconds,
    /// The viewer's clock at the last poll, and what the curve gave then.
    polled: Option<(Seconds, TimedPose)>,
    /// Whether a pose has come that changes the curve where it was last shown.
    is_outdated: bool,
    /// Oldest first. Each fades on its own, so a run of them cannot keep the first from fading.
    mistakes: VecDeque<Mistake>,
    steadier: Steadier,
}

impl Default for Playout {
    fn default() -> Self {
        Self {
            track: Track::default(),
            arrivals: Lag::default(),
            lag: 0.0,
            wanted_lag: 0.0,
            polled: None,
            is_outdated: false,
            steadier: Steadier::default(),
            mistakes: VecDeque::with_capacity(MOST_MISTAKES),
        }
    }
}

impl Playout {
    /// `motion_began` is when the sender's time was zero, on the viewer's clock. It need only be roughly right.
    pub fn handle_pose(&mut self, now: Seconds, pose: &TimedPose, motion_began: Seconds) {
        if let (Some((_, newest)), Some((_, shown))) = (self.track.span(), &self.polled) {
            self.is_outdated |=
                shown.time >= newest || (shown.time - TimedPose::LONGEST_GAP..newest).contains(&pose.time);
        }
        let gap = self.track.insert(pose);
        self.wanted_lag = self.arrivals.handle_arrival(now - pose.time, gap, motion_began);
    }

    /// Writes the pose to show at `now`. Returns `None` until the first one has arrived.
    pub fn poll_pose(&mut self, now: Seconds, out: &mut TimedPose) -> Option<Freshness> {
        let (oldest, newest) = self.track.span()?;
        let (last_poll, last_time) =
            self.polled.as_ref().map_or((now, f64::MIN), |(at, shown)| (*at, shown.time));
        let (elapsed, is_still) = ((now - last_poll).abs(), self.track.ends_still());
        let (error, furthest) = (
            self.wanted_lag - self.lag,
            newest + if is_still { LONGEST_STILL } else { LONGEST_GUESS.min(newest - oldest) },
        );
        self.lag += if self.polled.is_none()
            || error.abs() > RESYNC
            || last_time >= furthest
            || (is_still && last_time >= newest)
        {
            error
        } else if last_time >= newest {
            (1.0 - GUESSING_SPEED) * elapsed
        } else {
            let slew = (error.abs() / SLEW_TIME).clamp(GENTLEST_SLEW, HARDEST_SLEW) * elapsed;
            error.clamp(-slew, slew)
        };
        out.time = (now - self.lag).max(oldest).min(furthest).max(last_time);

        if std::mem::take(&mut self.is_outdated)
            && let Some((_, shown)) = &self.polled
        {
            // After a hold, time leaps on, and the body sets out from where it was held.
            let then = shown.time.max(out.time - 2.0 * elapsed);
            let mut mistake =
                Mistake { noticed: last_poll, shown: shown.pose, truth: self.track.pose_at(then) };
            if (mistake.shown.hips - mistake.truth.hips).norm() > FURTHEST_RETURN {
                mistake.shown.hips = mistake.truth.hips;
            }
            if mistake.shown != mistake.truth {
                self.mistakes.drain(..usize::from(self.mistakes.len() == MOST_MISTAKES));
                self.mistakes.push_back(mistake);
            }
        }
        out.pose = self.track.pose_at(out.time);
        self.polled = Some((now, *out));
        self.mistakes.retain(|mistake| now - mistake.noticed < RETURN);
        for Mistake { noticed, shown, truth } in self.mistakes.iter().rev() {
            let left = 1.0 - minimum_jerk(((now - noticed) / RETURN) as f32);
            // As a turn rather than a sum, so that it means the same once the limb has moved on.
            let mended = Pose::mix(&[(truth, 1.0 - left), (shown, left)]);
            out.pose.hips += mended.hips - truth.hips;
            Bone::all().for_each(|bone| {
                out.pose.rotations[bone] =
                    mended.rotations[bone] * truth.rotations[bone].inverse() * out.pose.rotations[bone]
            });
            out.pose.face = std::array::from_fn(|slot| {
                (out.pose.face[slot] + mended.face[slot] - truth.face[slot]).clamp(0.0, 1.0)
            });
        }
        self.steadier.handle_pose(elapsed as f32, &mut out.pose);
        Some(if out.time > last_time { Freshness::Live } else { Freshness::Held })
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
                playout.handle_pose(arrival, &pose, 0.0);
            }
            playout.poll_pose(now, &mut out).map(|freshness| (now, out, freshness))
        });
        polls.collect()
    }

    #[test]
    fn a_steady_link_is_interpolated_one_frame_behind() {
        for (now, shown, freshness) in &play(|_| Some(0.01))[20..] {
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
        let (now, shown, _) = *play(|time| Some(if time < 1.0 { 0.15 } else { 0.01 })).last().unwrap();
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
        assert!(shown.iter().all(|(_, shown, _)| !(3.1..5.95).contains(&shown.pose.hips.x)));
    }
}
