//! The trunk that hangs from a tracked head.
//!
//! After Parger, Mueller, Schmalstieg and Steinberger, "Human Upper-Body Inverse Kinematics for Increased
//! IkSolver in Consumer-Grade Virtual Reality" (2018): the hands tell the way that the chest faces, and the
//! head's height how far it leans.

use bodycast_model::math::{blend, ease, heading, smoothstep, wrapped, yaw};
use bodycast_model::{Bone, Headset, Pose, Quat, Rigid, RigidExt, Skeleton, Vec3, limits};

/// Radians that the head may turn before the body has to follow.
const FURTHEST_GLANCE: f32 = 0.9;

/// The way that the body faces, from the way it faced before. It follows sooner while it walks.
pub fn follow(before: Option<f32>, elapsed: f32, headset: &Headset, speed: f32) -> f32 {
    let looking = heading(headset.eyes.rotation);
    let mut wanted = looking;
    if let [Some(left), Some(right)] = &headset.hands {
        let leftward = yaw(-looking) * (left.wrist.origin() - right.wrist.origin());
        // Hands that are close together or crossed say nothing, and nor do those that swing with each step.
        let belief = 0.5 * smoothstep(0.1, 0.45, leftward.x) * smoothstep(0.8, 0.3, speed);
        wanted += belief * (-leftward.z).atan2(leftward.x);
    }
    let before = before.unwrap_or(looking);
    let off = wrapped(wanted - before);
    let urge = (0.15 + smoothstep(0.2, 0.8, off.abs()) + speed).min(1.5);
    looking
        + wrapped(before + off * ease(elapsed * urge, 0.25) - looking)
            .clamp(-FURTHEST_GLANCE, FURTHEST_GLANCE)
}

/// The rotations of the hips and of the chest, where no tracker sees them.
pub fn guess(skeleton: &Skeleton, head: &Rigid, facing: f32, hips_turn: f32) -> [Quat; 2] {
    let crouch = (1.0 - head.origin().y / skeleton.rest_position(Bone::HEAD).y).max(0.0);
    let glance = wrapped(heading(head.rotation) - facing);
    let tilt = (yaw(-facing - glance) * head.rotation).scaled_axis();
    let lean = (1.6 * crouch).min(0.7) + (0.2 + crouch) * tilt.x;
    let leaning = |share: f32| Quat::from_scaled_axis(Vec3::new(lean, 0.0, 0.3 * tilt.z) * share);
    [
        yaw(facing) * leaning(0.4) * yaw(hips_turn),
        yaw(facing + 0.25 * glance + 0.3 * hips_turn) * leaning(1.0),
    ]
}

/// Bends the spine and the neck evenly, and moves the hips so that the head is exactly where it is tracked.
pub fn hang(skeleton: &Skeleton, pose: &mut Pose, head: &Rigid, [hips, chest]: [Quat; 2]) {
    pose.rotations[Bone::HIPS] = hips;
    let mut parent = hips;
    let steps = [
        (Bone::SPINE, chest, 0.4),
        (Bone::CHEST, chest, 0.55),
        (Bone::UPPER_CHEST, chest, 1.0),
        (Bone::NECK, head.rotation, 0.5),
        (Bone::HEAD, head.rotation, 1.0),
    ];
    for (bone, goal, share) in steps {
        pose.rotations[bone] = limits::clamped(bone, blend(Quat::identity(), parent.inverse() * goal, share));
        parent *= pose.rotations[bone];
    }
    pose.hips += head.origin() - skeleton.forward_kinematics(pose)[Bone::HEAD].origin();
}
