//! Kavan, Collins, Žára and O'Sullivan, "Geometric Skinning with Approximate Dual Quaternion Blending" (2008).
//!
//! Unlike blended matrices, it keeps the volume of bent elbows and twisted wrists. It also blows an armpit
//! up like a balloon, so skin is drawn part of the way back to where blended matrices would put it.

use bodycast_schemas::constants::skinning::{LARGEST_BULGE, TRUNK_BULGE, TRUNK_WEIGHT};
use nalgebra::{DualQuaternion, UnitDualQuaternion, Vector4};

use crate::{BONE_COUNT, Bone, Influence, PerBone, Rig, Rigid, RigidExt, Side, SpringInfluence, Vec3};

/// Between bones whose quaternions have a product over this, the two ways differ by under a millimetre.
const ALIGNED: f32 = 0.995;

#[derive(Clone, Debug)]
pub struct Palette {
    /// Each bone's move from the bind pose: a dual quaternion's real and dual part, as x, y, z, w.
    bones: [[Vector4<f32>; 2]; BONE_COUNT],
    /// Each spring joint's move within the bind pose. Empty while they are at rest.
    pub springs: Vec<Rigid>,
}

impl Palette {
    pub fn new(rig: &Rig, world_from_bone: &PerBone<Rigid>) -> Self {
        let moves = PerBone::from_fn(|bone| {
            let moved =
                UnitDualQuaternion::from_isometry(&(world_from_bone[bone] * rig.bind[bone].inverse()));
            [moved.real.coords, moved.dual.coords]
        });
        Self { bones: moves.0, springs: Vec::new() }
    }

    /// The same, carried into another space, as a shader reads it.
    pub fn placed(&self, outer_from_person: &Rigid) -> [[[f32; 4]; 2]; BONE_COUNT] {
        let outer = UnitDualQuaternion::from_isometry(outer_from_person).into_inner();
        self.bones.map(|[real, dual]| {
            let moved = outer * DualQuaternion::from_real_and_dual(real.into(), dual.into());
            [moved.real.coords.into(), moved.dual.coords.into()]
        })
    }

    /// Moves `positions` with their spring joints, which comes before `skin`.
    pub fn swing(&self, positions: &mut [Vec3], influences: &[SpringInfluence]) {
        for (position, influence) in positions.iter_mut().zip(influences) {
            let pull = |(joint, weight): (usize, f32)| {
                Some((self.springs.get(joint)?.apply(*position) - *position) * weight)
            };
            let offset: Vec3 = influence.iter().filter_map(pull).sum();
            *position += offset;
        }
    }

    /// Moves each of the bind pose's `positions` into `out`.
    pub fn skin(&self, positions: &[Vec3], influences: &[Influence], out: &mut Vec<Vec3>) {
        out.clear();
        out.extend(
            positions.iter().zip(influences).map(|(position, influence)| self.moved(*position, influence)),
        );
    }

    #[inline]
    fn moved(&self, position: Vec3, influence: &Influence) -> Vec3 {
        let pivot = self.bones[influence.bones[0].index()][0];
        let mut real = Vector4::zeros();
        let mut dual = Vector4::zeros();
        let mut alignment = 1.0_f32;
        for (bone, weight) in influence.iter() {
            let [bone_real, bone_dual] = self.bones[bone.index()];
            // q and -q are the same turn; only those on one side of the sphere may be averaged.
            let weight = weight.copysign(bone_real.dot(&pivot));
            alignment = alignment.min(bone_real.dot(&pivot).abs());
            real += bone_real * weight;
            dual += bone_dual * weight;
        }
        let round = carried([real, dual], position);
        if alignment > ALIGNED {
            return round;
        }
        let mut flat = Vec3::zeros();
        let mut on_trunk = 0.0;
        for (bone, weight) in influence.iter() {
            flat += carried(self.bones[bone.index()], position) * weight;
            if bone < Bone::NECK || Side::BOTH.map(Side::shoulder).contains(&bone) {
                on_trunk += weight;
            }
        }
        let kept = 1.0 + (TRUNK_BULGE - 1.0) * (on_trunk / TRUNK_WEIGHT).min(1.0);
        flat + ((round - flat) * kept).cap_magnitude(LARGEST_BULGE)
    }
}

/// The dual quaternion need not be of unit length.
#[inline]
fn carried([real, dual]: [Vector4<f32>; 2], position: Vec3) -> Vec3 {
    let axis = real.xyz();
    let shift = dual.xyz();
    let turned = axis.cross(&(axis.cross(&position) + position * real.w));
    let shifted = shift * real.w - axis * dual.w + axis.cross(&shift);
    position + (turned + shifted) * (2.0 / real.norm_squared())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Skeleton;
    use crate::math::turn_degrees;

    #[test]
    fn an_armpit_stays_near_the_line_from_chest_to_raised_arm() {
        let skeleton = Skeleton::of_height(1.75);
        let arm = Side::Left.upper_arm();
        let mut pose = skeleton.t_pose();
        pose.rotations[arm] = turn_degrees(0.0, 0.0, -60.0);
        let rig = Rig::bound_in(skeleton, &pose);
        pose.rotations[arm] = turn_degrees(0.0, 0.0, 80.0);
        let palette = Palette::new(&rig, &rig.skeleton.forward_kinematics(&pose));
        let armpit = rig.bind[arm].origin() - Vec3::y() * 0.15;
        let shares =
            [0.0, 0.5, 1.0].map(|share| Influence::from_weights([(arm, share), (Bone::CHEST, 1.0 - share)]));
        let mut out = Vec::new();
        palette.skin(&[armpit; 3], &shares, &mut out);
        // Dual quaternions alone put it 10 cm out.
        assert!((out[1] - (out[0] + out[2]) / 2.0).norm() < 0.027);
    }

    #[test]
    fn a_twisted_wrist_keeps_its_girth() {
        let skeleton = Skeleton::of_height(1.75);
        let mut pose = skeleton.t_pose();
        let rig = Rig::bound_in(skeleton, &pose);
        pose.hips.x += 5.0;
        pose.rotations[Side::Left.hand()] = turn_degrees(150.0, 0.0, 0.0);
        let world = rig.skeleton.forward_kinematics(&pose);
        let on_wrist = rig.bind[Side::Left.hand()].origin() + Vec3::y() * 0.03;
        let half_each = Influence::from_weights([(Side::Left.hand(), 1.0), (Side::Left.lower_arm(), 1.0)]);
        let mut out = Vec::new();
        Palette::new(&rig, &world).skin(&[on_wrist], &[half_each], &mut out);
        assert!(((out[0] - world[Side::Left.hand()].origin()).norm() - 0.03).abs() < 1e-4);
    }
}
