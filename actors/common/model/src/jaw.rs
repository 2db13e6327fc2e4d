//! How far a jaw is open.

use bodycast_schemas::constants::voice::{
    JAW_OPENING, JAW_TRACKING_HOLD, MIN_TRACKED_OPENING, VOWEL_OPENINGS,
};

use crate::clock::Seconds;
use crate::{Bone, Pose, Quat, Vec3};

#[derive(Clone, Copy, Debug, Default)]
pub struct Jaw {
    tracked_until: Option<Seconds>,
}

impl Jaw {
    /// Opens it by a tracker's jaw or vowels if there are some, and otherwise by the voice.
    pub fn handle_pose(&mut self, now: Seconds, voice: Option<f32>, pose: &mut Pose) {
        let vowels = pose
            .face
            .iter()
            .zip(VOWEL_OPENINGS)
            .map(|(value, opening)| value * opening)
            .sum::<f32>()
            .min(1.0);
        let is_turned = pose.rotations[Bone::JAW].imag().norm() * 2.0 > MIN_TRACKED_OPENING * JAW_OPENING;
        if is_turned || vowels > MIN_TRACKED_OPENING {
            self.tracked_until = Some(now + JAW_TRACKING_HOLD);
        }
        let opening = if self.tracked_until > Some(now) { vowels } else { voice.unwrap_or(0.0) };
        if !is_turned && opening > 0.0 {
            pose.rotations[Bone::JAW] = Quat::from_scaled_axis(Vec3::x() * JAW_OPENING * opening);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trackers_vowels_come_before_the_voice_until_it_has_long_been_quiet() {
        let mut jaw = Jaw::default();
        let mut opening = |now: f64, vowel: f32| {
            let mut pose = Pose::relaxed(Vec3::y());
            pose.face[0] = vowel;
            jaw.handle_pose(now, Some(1.0), &mut pose);
            (pose.rotations[Bone::JAW].angle() / JAW_OPENING * 10.0).round()
        };
        assert_eq!(
            [opening(0.0, 0.0), opening(1.0, 0.4), opening(2.0, 0.0), opening(20.0, 0.0)],
            [10.0, 4.0, 0.0, 10.0]
        );
    }
}
