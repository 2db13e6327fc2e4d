//! Walking by keys or sticks, alone or shared with a tracker.

use bodycast_model::math::{ease, heading, turn_degrees, yaw};
use bodycast_model::{Bone, Pose, RigidExt, Side, Skeleton};
use bodycast_schemas::constants::ik;

use super::gait::Gait;
use super::legs::{dip, stand_on};

#[derive(Default)]
pub struct Walker {
    pub gait: Gait,
    /// How much of the pose is the gait's rather than a tracker's.
    gait_share: f32,
    /// The same for the swing of the arms.
    swing_share: f32,
}

impl Walker {
    pub fn walk_untracked(&mut self, skeleton: &Skeleton, elapsed: f32, pose: Pose) -> Pose {
        self.gait_share = 1.0;
        self.swing_share = 1.0;
        self.walk(skeleton, elapsed, pose)
    }

    /// The gait has the legs while the person walks. Arms swing only if the tracker has lost them.
    pub fn walk_tracked(
        &mut self,
        skeleton: &Skeleton,
        elapsed: f32,
        tracked: Pose,
        speed: f32,
        is_present: bool,
    ) -> Pose {
        let wanted_gait = if speed > ik::TAKEOVER_SPEED { 1.0 } else { 0.0 };
        let wanted_swing = if is_present { 0.0 } else { 1.0 };
        let share = ease(elapsed, ik::TAKEOVER_LAG);
        self.gait_share += (wanted_gait - self.gait_share) * share;
        self.swing_share += (wanted_swing - self.swing_share) * share;
        let walked = self.walk(skeleton, elapsed, tracked);
        if self.gait_share < ik::LEAST_GAIT_SHARE { tracked } else { tracked.blend(&walked, self.gait_share) }
    }

    /// Gives the pose legs that step wherever its hips go.
    fn walk(&mut self, skeleton: &Skeleton, elapsed: f32, mut pose: Pose) -> Pose {
        let facing = heading(pose.rotations[Bone::HIPS]);
        let feet = self.gait.handle_hips(skeleton, elapsed, pose.hips, facing);
        let turn = self.gait.hips_turn();
        pose.rotations[Bone::HIPS] = yaw(turn) * pose.rotations[Bone::HIPS];
        for bone in [Bone::SPINE, Bone::CHEST, Bone::UPPER_CHEST, Bone::NECK] {
            pose.rotations[bone] *= yaw(-turn / 4.0);
        }
        pose.hips.y -= dip(skeleton, &pose, &feet);
        stand_on(skeleton, &mut pose, &feet);
        let stride = (yaw(-facing) * (feet[0].ankle.origin() - feet[1].ankle.origin())).z / 2.0;
        for side in Side::BOTH {
            let swing = turn_degrees(ik::ARM_SWING * self.swing_share * stride * side.sign(), 0.0, 0.0);
            pose.rotations[side.upper_arm()] = swing * pose.rotations[side.upper_arm()];
        }
        pose
    }
}
