//! Finds the sensor's tilt from a person standing upright in front of it, or else sitting so.

use bodycast_model::math::arc;
use bodycast_model::{Joint, Quat, Side, TrackedBody, Tracking, Vec3};

/// Upright frames that settle the tilt: after these, leaning is motion.
const FRAMES_WANTED: u32 = 45;
/// A standing person's shoulders are this far ahead of their ankles, as a share of the height between.
const NATURAL_LEAN: f32 = 0.02;
/// So little that a few frames of standing overrule it, without a jolt.
const TRUNK_TRUST: f32 = 0.05;
/// The cosine of the steepest tilt believed.
const STEEPEST: f32 = 0.75;

#[derive(Default)]
pub struct Leveller {
    ups: Vec3,
    frames: u32,
    /// The same from the trunk alone.
    trunks: Vec3,
    trunk_frames: u32,
}

impl Leveller {
    /// The rotation that makes +Y truly up, by what has been seen so far.
    pub fn handle_body(&mut self, body: &TrackedBody) -> Quat {
        if let Some(up) = upright_axis(body).filter(|_| self.frames < FRAMES_WANTED) {
            self.ups += up;
            self.frames += 1;
        }
        // Only its pitch is believed: people often sit askew, and cameras are seldom rolled.
        let trunk =
            (body[Joint::SpineShoulder] - body[Joint::SpineBase]).component_mul(&Vec3::new(0.0, 1.0, 1.0));
        if let Some(up) =
            trunk.try_normalize(1e-6).filter(|up| up.y > STEEPEST && self.trunk_frames < FRAMES_WANTED)
        {
            self.trunks += up;
            self.trunk_frames += 1;
        }
        arc(self.ups + self.trunks * TRUNK_TRUST, Vec3::y())
    }
}

fn upright_axis(body: &TrackedBody) -> Option<Vec3> {
    let is_seen = |side: Side| {
        [Joint::Hip, Joint::Knee, Joint::Ankle]
            .iter()
            .all(|joint| body.state(joint(side)) == Tracking::Tracked)
    };
    let line = [Joint::Ankle, Joint::Knee, Joint::Hip, Joint::Shoulder].map(|joint| body.between(joint));
    let span = line[3] - line[0];
    let path: f32 = line.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
    let forward = body.leftward(Joint::Hip).cross(&span).try_normalize(1e-6)?;
    let up = span.normalize() - forward * NATURAL_LEAN;
    (Side::BOTH.into_iter().all(is_seen) && span.norm() > 0.98 * path && up.y > STEEPEST).then_some(up)
}
