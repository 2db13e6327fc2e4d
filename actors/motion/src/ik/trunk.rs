//! The trunk that hangs from a tracked head.
//!
//! After Parger, Mueller, Schmalstieg and Steinberger, "Human Upper-Body Inverse Kinematics for Increased
//! Embodiment in Consumer-Grade Virtual Reality" (2018): the hands tell the way that the chest faces, and the
//! head's height how far it leans.

use bodycast_model::math::{blend, ease, heading, wrapped, yaw};
use bodycast_model::{Bone, Headset, Pose, Quat, Rigid, RigidExt, Skeleton, Vec3, limits};
use bodycast_schemas::constants::ik;

use super::ramp;

/// In the person's own space.
pub struct Trunk {
    pub hips: Quat,
    pub chest: Quat,
}

/// The way that the body faces, from the way it faced before. It follows sooner while it walks.
pub fn follow(before: Option<f32>, elapsed: f32, headset: &Headset, speed: f32) -> f32 {
    let looking = heading(headset.eyes.rotation);
    let mut wanted = looking;
    if let [Some(left), Some(right)] = &headset.hands {
        let leftward = yaw(-looking) * (left.wrist.origin() - right.wrist.origin());
        let weight =
            ik::HANDS_WEIGHT * ramp(ik::HANDS_APART_RAMP, leftward.x) * ramp(ik::HANDS_SPEED_RAMP, speed);
        wanted += weight * (-leftward.z).atan2(leftward.x);
    }
    let before = before.unwrap_or(looking);
    let error = wrapped(wanted - before);
    let rate =
        (ik::SLOWEST_FOLLOW_RATE + ramp(ik::FOLLOW_RAMP, error.abs()) + speed).min(ik::FASTEST_FOLLOW_RATE);
    let followed = before + error * ease(elapsed * rate, ik::FOLLOW_LAG);
    looking + wrapped(followed - looking).clamp(-ik::FURTHEST_HEAD_TURN, ik::FURTHEST_HEAD_TURN)
}

/// For when no tracker sees the trunk.
pub fn estimate(skeleton: &Skeleton, head: &Rigid, facing: f32, hips_turn: f32) -> Trunk {
    let crouch = (1.0 - head.origin().y / skeleton.rest_position(Bone::HEAD).y).max(0.0);
    let head_turn = wrapped(heading(head.rotation) - facing);
    let tilt = limits::angles(Bone::HEAD, yaw(-facing - head_turn) * head.rotation);
    let forward = (ik::CROUCH_LEAN * crouch).min(ik::MOST_CROUCH_LEAN) + (ik::NOD_LEAN + crouch) * tilt.x;
    let lean = Vec3::new(forward, 0.0, ik::ROLL_LEAN * tilt.z);
    let chest_facing = facing + ik::CHEST_WITH_HEAD * head_turn + ik::CHEST_WITH_HIPS * hips_turn;
    Trunk {
        hips: yaw(facing) * Quat::from_scaled_axis(lean * ik::HIPS_LEAN) * yaw(hips_turn),
        chest: yaw(chest_facing) * Quat::from_scaled_axis(lean),
    }
}

/// Bends the spine and the neck evenly, and moves the hips so that the head is exactly where it is tracked.
pub fn hang(skeleton: &Skeleton, pose: &mut Pose, head: &Rigid, Trunk { hips, chest }: Trunk) {
    pose.rotations[Bone::HIPS] = hips;
    let mut parent = hips;
    let bones = [Bone::SPINE, Bone::CHEST, Bone::UPPER_CHEST, Bone::NECK, Bone::HEAD];
    for (bone, share) in bones.into_iter().zip(ik::SPINE_SHARES) {
        let goal = if bone.is_under(Bone::NECK) { head.rotation } else { chest };
        pose.rotations[bone] = limits::clamped(bone, blend(Quat::identity(), parent.inverse() * goal, share));
        parent *= pose.rotations[bone];
    }
    pose.hips += head.origin() - skeleton.forward_kinematics(pose)[Bone::HEAD].origin();
}
