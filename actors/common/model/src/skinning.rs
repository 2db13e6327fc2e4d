//! Kavan, Collins, Žára and O'Sullivan, "Geometric Skinning with Approximate Dual Quaternion Blending" (2008).
//!
//! Unlike blended matrices, it keeps the volume of bent elbows and twisted wrists.

use nalgebra::{DualQuaternion, UnitDualQuaternion, Vector4};

use crate::{BONE_COUNT, Influence, PerBone, Rig, Rigid, RigidExt, SpringInfluence, Vec3};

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
        for (bone, weight) in influence.iter() {
            let [bone_real, bone_dual] = self.bones[bone.index()];
            // q and -q are the same turn; only those on one side of the sphere may be averaged.
            let weight = weight.copysign(bone_real.dot(&pivot));
            real += bone_real * weight;
            dual += bone_dual * weight;
        }
        let axis = real.xyz();
        let shift = dual.xyz();
        let turned = axis.cross(&(axis.cross(&position) + position * real.w));
        let shifted = shift * real.w - axis * dual.w + axis.cross(&shift);
        position + (turned + shifted) * (2.0 / real.norm_squared())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::turn_degrees;
    use crate::{Side, Skeleton};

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
