//! Chooses each bone's steps against its parent as decoded, so errors do not add up along a limb.
//!
//! The format leaves this choice to the encoder.

use std::f32::consts::TAU;

use bodycast_model::math::nalgebra::Quaternion;
use bodycast_model::{BODY_BONE_COUNT, Bone, PerBone, Pose, Quat, Skeleton, Vec3, limits};
use bodycast_schemas::constants::pose_codec::{AIM_DAMPING, STICKINESS};

use super::channels::{CHANNELS, FIRST_EXPRESSION, Steps, first_of};

pub struct Quantiser {
    offsets: PerBone<Vec3>,
    /// From each bone's origin to the joint that it should point at, over its damped length squared.
    reaches: PerBone<Vec3>,
}

impl Quantiser {
    pub fn new(skeleton: &Skeleton) -> Self {
        let reach = |bone: Bone| {
            let child = bone.children().find(|child| child.index() < BODY_BONE_COUNT);
            let reach = child
                .filter(|_| bone != Bone::HIPS)
                .map_or_else(Vec3::zeros, |child| skeleton.offsets[child]);
            reach / (reach.norm_squared() + AIM_DAMPING)
        };
        Self { offsets: skeleton.offsets, reaches: PerBone::from_fn(reach) }
    }

    /// With `continuous`, a twist goes on past half a turn rather than jumping to the other end.
    pub fn quantise(&self, pose: &Pose, last: &Steps, continuous: bool) -> Steps {
        let mut steps = *last;
        let turn = |steps: &mut Steps, bone: Bone, rotation: Quat| {
            let first = first_of(bone.index());
            let axis = limits::twist_axis(bone);
            let mut angles = limits::angles(bone, rotation);
            let turns = (last.value(first + axis) - angles[axis]) / TAU;
            if continuous && turns.abs() > 0.5 {
                angles[axis] += TAU * turns.round();
            }
            follow(steps, first, angles.as_slice());
        };
        follow(&mut steps, 0, pose.hips.as_slice());
        // In each bone's own space: the small turn from it as decoded to the truth, and the same for its origin.
        let root = (Quat::identity(), pose.hips - steps.vector(0));
        let mut errors = [root; BODY_BONE_COUNT];
        for bone in Bone::body() {
            let (above, offset_error) = bone.parent().map_or(root, |parent| errors[parent.index()]);
            let rotation = pose.rotations[bone];
            let reach = self.reaches[bone];
            let swung = (above.imag() * 2.0_f32.copysign(above.w)).cross(&self.offsets[bone]);
            let wanted = above * rotation;
            let offset_error = rotation.inverse_transform_vector(&(offset_error + swung));
            // Its length is a hair over one, which makes no difference to its angles.
            let aim = Quat::new_unchecked(Quaternion::from_parts(1.0, reach.cross(&offset_error) / 2.0));
            turn(&mut steps, bone, wanted * aim);
            errors[bone.index()] = (steps.rotation(bone).inverse() * wanted, offset_error);
        }
        let relaxed = Pose::relaxed(pose.hips);
        for bone in Bone::all().skip(BODY_BONE_COUNT) {
            if pose.rotations[bone] == relaxed.rotations[bone] {
                steps.0[first_of(bone.index())..][..3].fill(0);
            } else {
                turn(&mut steps, bone, pose.rotations[bone]);
            }
        }
        follow(&mut steps, FIRST_EXPRESSION, &pose.face.map(|value| value.clamp(0.0, 1.0)));
        steps
    }
}

fn follow(steps: &mut Steps, first: usize, values: &[f32]) {
    for ((steps, channel), value) in steps.0[first..].iter_mut().zip(&CHANNELS[first..]).zip(values) {
        let wanted = (value * 1e6 - channel.origin as f32) / channel.step as f32;
        if (wanted - *steps as f32).abs() > STICKINESS {
            *steps = (wanted + 0.5_f32.copysign(wanted)) as i32;
        }
    }
}
