//! A camera's joints are held to everyday limits, which give way to whatever it goes on seeing.
//!
//! A misreading lasts a frame or two, and a leg held high lasts longer.

use bodycast_model::clock::Seconds;
use bodycast_model::{BODY_BONE_COUNT, Bone, Pose, Side, TimedPose, limits};
use bodycast_schemas::constants::physics::LEEWAY_SPEED;

#[derive(Default)]
pub struct Leeway {
    last_time: Option<Seconds>,
    /// Radians by which each joint may now pass its everyday limits.
    slack: [f32; BODY_BONE_COUNT],
}

impl Leeway {
    /// A joint that is guessed at, rather than seen, gains nothing.
    pub fn handle_pose(&mut self, time: Seconds, pose: &mut Pose, is_seen: impl Fn(Bone) -> bool) {
        let elapsed = self.last_time.replace(time).map_or(0.0, |last| time - last);
        let gain = LEEWAY_SPEED * elapsed.clamp(0.0, TimedPose::LONGEST_GAP) as f32;
        for bone in Bone::body().skip(1) {
            let wanted = limits::angles(bone, pose.rotations[bone]);
            let (low, high) = limits::range(bone);
            let beyond = (low - wanted).sup(&(wanted - high)).max().max(0.0);
            let slack = &mut self.slack[bone.index()];
            if is_seen(bone) && !is_extremity(bone) {
                *slack += gain;
            }
            if beyond > *slack {
                let allowed = wanted.sup(&low.add_scalar(-*slack)).inf(&high.add_scalar(*slack));
                pose.rotations[bone] = limits::rotation(bone, allowed);
            }
            *slack = slack.min(beyond);
        }
    }
}

/// Too small for a camera to be believed about.
fn is_extremity(bone: Bone) -> bool {
    Side::BOTH.into_iter().any(|side| [side.hand(), side.foot(), side.toes()].contains(&bone))
}
