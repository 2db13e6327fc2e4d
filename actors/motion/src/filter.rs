//! Casiez, Roussel and Vogel, "1€ Filter" (2012): smooth when slow, and prompt when fast.

use std::f32::consts::TAU;

use bodycast_model::{Joint, TrackedBody, TrackedFrame, Tracking, Vec3};

/// Hertz, for a joint at rest.
const REST_CUTOFF: f32 = 1.3;
/// Hertz added for each metre a second.
const CUTOFF_GAIN: f32 = 3.2;
const VELOCITY_CUTOFF: f32 = 1.5;
/// A joint that the tracker only guesses is followed this much more slowly.
const INFERRED_TRUST: f32 = 0.5;

/// Metres from where its joint was heading beyond which a reading is an outlier.
const OUTLIER_DISTANCE: f32 = 0.18;
/// Metres added to that for each second since the last reading.
const OUTLIER_SPEED: f32 = 3.0;
/// Seconds for which outliers are ignored. If they last longer, the joint really has moved.
const OUTLIER_HOLD: f32 = 0.09;
/// Seconds for which a lost joint is taken to be where it was, so that a flicker does not drop a limb.
const LOST_HOLD: f32 = 0.5;

#[derive(Default)]
pub struct JointFilter {
    last: Option<TrackedFrame>,
    velocities: [Vec3; Joint::COUNT],
    /// Seconds for which each joint has been lost.
    unseen: [f32; Joint::COUNT],
    /// Seconds for which each has been far from where it was heading.
    astray: [f32; Joint::COUNT],
}

impl JointFilter {
    pub fn handle_frame(&mut self, frame: &TrackedFrame) -> TrackedBody {
        let TrackedFrame { time, body } = self.last.get_or_insert(*frame);
        let elapsed = ((frame.time - *time) as f32).max(1e-3);
        let share = |cutoff: f32| 1.0 / (1.0 + 1.0 / (TAU * cutoff * elapsed));
        let mut states = frame.body.states;
        for (joint, velocity) in self.velocities.iter_mut().enumerate() {
            self.unseen[joint] =
                if states[joint] == Tracking::Lost { self.unseen[joint] + elapsed } else { 0.0 };
            if states[joint] == Tracking::Lost
                && body.states[joint] != Tracking::Lost
                && self.unseen[joint] < LOST_HOLD
            {
                states[joint] = Tracking::Inferred;
            }
            let trust = match frame.body.states[joint] {
                Tracking::Lost => continue,
                Tracking::Inferred => INFERRED_TRUST,
                Tracking::Tracked => 1.0,
            };
            let step = frame.body.positions[joint] - body.positions[joint];
            if body.states[joint] == Tracking::Lost {
                body.positions[joint] = frame.body.positions[joint];
                *velocity = Vec3::zeros();
            } else if (step - *velocity * elapsed).norm() > OUTLIER_DISTANCE + OUTLIER_SPEED * elapsed
                && self.astray[joint] < OUTLIER_HOLD
            {
                self.astray[joint] += elapsed;
            } else {
                if step.norm() <= OUTLIER_DISTANCE {
                    self.astray[joint] = 0.0;
                }
                *velocity = velocity.lerp(&(step / elapsed), share(VELOCITY_CUTOFF));
                body.positions[joint] += step * share(trust * (REST_CUTOFF + CUTOFF_GAIN * velocity.norm()));
            }
        }
        *time = frame.time;
        body.states = states;
        *body
    }
}
