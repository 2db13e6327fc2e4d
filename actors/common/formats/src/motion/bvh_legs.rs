//! Straight legs for a skeleton that is only an upper body, so that it can be read like any other.

use bodycast_model::math::aim;
use bodycast_model::{Bone, RigidExt, Side, Skeleton, Vec3};

use super::bvh::Bvh;
use crate::humanoid::{has_word, side_of};

/// Does nothing unless the hands are named, since with no legs the skeleton's shape says too little.
pub fn add_legs(bvh: &mut Bvh, frame: usize) -> Option<()> {
    let world = bvh.forward_kinematics(frame);
    let average = Skeleton::of_height(1.0);
    let arm = |side: Side| {
        let hand = bvh.joints.iter().position(|joint| {
            has_word(&joint.name, &["hand", "wrist"]) && side_of(&joint.name) == Some(side)
        })?;
        let elbow = bvh.joints[hand].parent?;
        Some([bvh.joints[elbow].parent?, elbow, hand].map(|joint| world[joint].origin()))
    };
    let [left, elbow, hand] = arm(Side::Left)?;
    let [right, ..] = arm(Side::Right)?;
    let length = |bone: Bone| average.offsets[bone].norm();
    let height = ((elbow - left).norm() + (hand - elbow).norm())
        / (length(Side::Left.lower_arm()) + length(Side::Left.hand()));
    let turn = aim((Vec3::y(), Vec3::x()), ((left + right) / 2.0 - world[0].origin(), left - right));
    for side in Side::BOTH {
        side.leg().into_iter().fold(0, |parent, bone| {
            bvh.attach(
                bone.name().to_owned(),
                parent,
                world[0].rotation.inverse() * turn * average.offsets[bone] * height,
            )
        });
    }
    Some(())
}
