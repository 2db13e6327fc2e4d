//! A joint's angles, as a twist about the bone and a swing of it, and their everyday limits.
//!
//! These guide a sender that must guess at a joint. Viewers use the wider [`crate::RangeOfMotion`].

use nalgebra::Quaternion;

use crate::pose::RELAXED;
use crate::{Bone, Pose, Quat, Vec3};

/// The lowest and highest angles about x, y and z, in radians.
pub fn range(bone: Bone) -> (Vec3, Vec3) {
    let end = |end: usize| Vec3::from(bone.row().limits.map(|range| range[end].to_radians()));
    (end(0), end(1))
}

/// Which of x, y and z runs along the bone.
pub fn twist_axis(bone: Bone) -> usize {
    bone.row().twist_axis as usize
}

/// The twist on the bone's own axis, and the swing's rotation vector on the other two.
pub fn angles(bone: Bone, rotation: Quat) -> Vec3 {
    let axis = twist_axis(bone);
    let upright: Quaternion<f32> = if rotation.w < 0.0 { -*rotation } else { *rotation };
    let along = upright.coords[axis];
    let w = upright.w;
    // Written out, since every joint of every pose passes through here several times.
    let cosine = (along * along + w * w).sqrt();
    let (sin_twist, cos_twist) = if cosine > 0.0 { (along / cosine, w / cosine) } else { (0.0, 1.0) };
    let first = upright.coords[(axis + 1) % 3];
    let second = upright.coords[(axis + 2) % 3];
    let sine = (first * first + second * second).sqrt();
    let scale = if sine > 0.0 { 2.0 * (sine / cosine).atan() / sine } else { 0.0 };
    let mut angles = Vec3::ith(axis, 2.0 * (sin_twist / cos_twist.abs()).atan());
    angles[(axis + 1) % 3] = scale * (first * cos_twist - second * sin_twist);
    angles[(axis + 2) % 3] = scale * (second * cos_twist + first * sin_twist);
    angles
}

/// The inverse of [`angles`].
pub fn rotation(bone: Bone, mut angles: Vec3) -> Quat {
    let axis = twist_axis(bone);
    let (sin_twist, cos_twist) = (std::mem::take(&mut angles[axis]) / 2.0).sin_cos();
    let swing = angles.norm();
    let (sine, cosine) = (swing / 2.0).sin_cos();
    let across = angles * if swing > 0.0 { sine / swing } else { 0.0 };
    let twist = Quaternion::from_parts(cos_twist, Vec3::ith(axis, sin_twist));
    Quat::new_unchecked(Quaternion::from_parts(cosine, across) * twist)
}

/// Brings every joint inside its limits, leaving those already there untouched.
pub fn clamp(pose: &mut Pose) {
    for bone in Bone::all().skip(1) {
        // Most trackers leave most bones relaxed, which is inside the limits.
        if pose.rotations[bone] == RELAXED[bone] {
            continue;
        }
        pose.rotations[bone] = clamped(bone, pose.rotations[bone]);
    }
}

#[inline]
pub fn clamped(bone: Bone, turn: Quat) -> Quat {
    let (low, high) = range(bone);
    let wanted = angles(bone, turn);
    let allowed = wanted.sup(&low).inf(&high);
    if allowed == wanted { turn } else { rotation(bone, allowed) }
}

/// How far, in radians, a joint is outside its limits. Negative when it is inside them.
pub fn beyond(bone: Bone, turn: Quat) -> f32 {
    let (low, high) = range(bone);
    let angles = angles(bone, turn);
    (low - angles).sup(&(angles - high)).max()
}

/// The same for the worst joint, and at least zero.
pub fn excess(pose: &Pose) -> f32 {
    Bone::all().skip(1).map(|bone| beyond(bone, pose.rotations[bone])).fold(0.0, f32::max)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::math::turn_degrees;
    use crate::{PerBone, Side};

    #[test]
    fn a_backwards_knee_is_stopped_and_a_bent_elbow_is_not() {
        let mut pose = Pose::relaxed(Vec3::y());
        pose.rotations[Side::Left.lower_leg()] = turn_degrees(-40.0, 0.0, 0.0);
        pose.rotations[Side::Right.lower_arm()] = turn_degrees(0.0, 120.0, 0.0);
        let sent = pose;
        clamp(&mut pose);
        assert!((pose.rotations[Side::Left.lower_leg()].angle().to_degrees() - 10.0).abs() < 0.1);
        assert_eq!(pose.rotations[Side::Right.lower_arm()], sent.rotations[Side::Right.lower_arm()]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn angles_give_their_rotation_back(turn in prop::array::uniform3(-3.0f32..3.0), bone in 0..22usize) {
            let bone = Bone::numbered(bone).unwrap();
            let turn = Quat::from_scaled_axis(Vec3::from(turn));
            prop_assert!(rotation(bone, angles(bone, turn)).dot(&turn).abs() > 0.99999);
        }

        #[test]
        fn any_pose_ends_inside_the_limits(turn in prop::array::uniform3(-3.0f32..3.0)) {
            let rotations = PerBone::from_fn(|_| Quat::from_scaled_axis(Vec3::from(turn)));
            let mut pose = Pose { rotations, ..Pose::relaxed(Vec3::y()) };
            clamp(&mut pose);
            prop_assert!(excess(&pose) < 0.01);
            for bone in Bone::all().filter(|&bone| beyond(bone, rotations[bone]) < 0.0) {
                prop_assert_eq!(pose.rotations[bone], rotations[bone]);
            }
        }
    }
}
