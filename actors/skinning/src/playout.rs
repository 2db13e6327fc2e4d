//! Plays one sender's poses smoothly, through jitter, loss and outages.

use bodycast_model::TimedPose;
use bodycast_model::clock::Seconds;
use bodycast_schemas::constants::playout::{
    EXTRAPOLATION_SPEED, MAX_EXTRAPOLATION, MAX_SLEW, MAX_STILL, MIN_SLEW, RESYNC_THRESHOLD, SLEW_TIME,
};

use crate::delay_estimator::DelayEstimator;
use crate::pose_buffer::PoseBuffer;
use crate::prediction_error::PredictionErrors;
use crate::quantisation_filter::QuantisationFilter;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freshness {
    /// A later instant than was last shown.
    Live,
    /// Nothing newer has arrived in time.
    Held,
}

struct Poll {
    /// On the viewer's clock.
    at: Seconds,
    /// What the curve gave then.
    sampled: TimedPose,
}

#[derive(Default)]
pub struct Playout {
    buffer: PoseBuffer,
    estimator: DelayEstimator,
    errors: PredictionErrors,
    filter: QuantisationFilter,
    /// The viewer's clock less the motion time being shown, so no clocks need agree.
    delay: Seconds,
    target_delay: Seconds,
    /// The motion time of their latest face.
    newest_face: Option<Seconds>,
    last_poll: Option<Poll>,
    /// Whether a pose has come that changes the curve where it was last sampled.
    is_outdated: bool,
}

impl Playout {
    /// `motion_began` is when the sender's time was zero, on the viewer's clock. It need only be roughly right.
    pub fn handle_pose(&mut self, now: Seconds, pose: &TimedPose, motion_began: Seconds) {
        if let Some(newest) = self.buffer.newest()
            && let Some(Poll { sampled, .. }) = &self.last_poll
        {
            let was_extrapolating = sampled.time >= newest;
            let fills_gap = (sampled.time - TimedPose::LONGEST_GAP..newest).contains(&pose.time);
            self.is_outdated |= was_extrapolating || fills_gap;
        }
        let gap = self.buffer.insert(pose);
        self.target_delay = self.estimator.handle_arrival(now - pose.time, gap, motion_began);
    }

    /// Their face is shown at the pose's instant, so it has a say in the delay, and keeps time going while the body is still.
    pub fn handle_face_arrival(
        &mut self,
        now: Seconds,
        time: Seconds,
        gap: Option<Seconds>,
        motion_began: Seconds,
    ) {
        self.newest_face = Some(self.newest_face.map_or(time, |newest| newest.max(time)));
        self.target_delay = self.estimator.handle_arrival(now - time, gap, motion_began);
    }

    /// Writes the pose to show at `now`. Returns `None` until the first one has arrived.
    pub fn poll_pose(&mut self, now: Seconds, out: &mut TimedPose) -> Option<Freshness> {
        let last_time = self.last_poll.as_ref().map_or(f64::MIN, |poll| poll.sampled.time);
        let elapsed = self.last_poll.as_ref().map_or(0.0, |poll| (now - poll.at).abs());
        out.time = self.advance(now, elapsed, last_time)?;

        if std::mem::take(&mut self.is_outdated)
            && let Some(poll) = &self.last_poll
        {
            // After a hold, time leaps on, and the body sets out from where it was held.
            let actual = self.buffer.pose_at(last_time.max(out.time - 2.0 * elapsed));
            self.errors.add(poll.at, poll.sampled.pose, actual);
        }
        out.pose = self.buffer.pose_at(out.time);
        self.last_poll = Some(Poll { at: now, sampled: *out });
        self.errors.apply_to(&mut out.pose, now);
        self.filter.handle_pose(elapsed as f32, &mut out.pose);
        Some(if out.time > last_time { Freshness::Live } else { Freshness::Held })
    }

    /// Moves the delay toward its target, and returns the motion time to show.
    fn advance(&mut self, now: Seconds, elapsed: Seconds, last_time: Seconds) -> Option<Seconds> {
        let oldest = self.buffer.oldest()?;
        let newest = self.buffer.newest()?.max(self.newest_face.unwrap_or(f64::MIN));
        let is_still = self.buffer.ends_still();
        let furthest = newest + if is_still { MAX_STILL } else { MAX_EXTRAPOLATION.min(newest - oldest) };
        // While the body is not moving, a leap in time does not show.
        let is_at_rest = last_time >= if is_still { newest } else { furthest };

        let error = self.target_delay - self.delay;
        if self.last_poll.is_none() || error.abs() > RESYNC_THRESHOLD || is_at_rest {
            self.delay += error;
        } else if last_time >= newest {
            self.delay += (1.0 - EXTRAPOLATION_SPEED) * elapsed;
        } else {
            let slew = (error.abs() / SLEW_TIME).clamp(MIN_SLEW, MAX_SLEW) * elapsed;
            self.delay += error.clamp(-slew, slew);
        }
        Some((now - self.delay).max(oldest).min(furthest).max(last_time))
    }
}
