//! An avatar as the tracker sees it: points spread over its skin.

use bodycast_model::math::{bounds, unit_or};
use bodycast_model::{
    Avatar, BODY_BONE_COUNT, Bone, Influence, PerBone, Pose, Rig, Rigid, RigidExt, Skeleton, Vec3,
};

use super::pose_params::PoseParams;
use crate::ik::standing;

/// About three centimetres apart.
const SAMPLES: usize = 2000;

#[derive(Clone, Copy)]
pub struct SkinSample {
    pub position: Vec3,
    pub normal: Vec3,
    /// The one that moves it most.
    pub bone: Bone,
}

pub struct BodyModel {
    pub rig: Rig,
    pub height: f32,
    /// Arms down.
    pub rest: PoseParams,
    /// As the avatar was scanned.
    pub bound: PoseParams,
    samples: Vec<BoundSample>,
}

struct BoundSample {
    /// In the bind pose.
    sample: SkinSample,
    second_bone: Bone,
    second_weight: f32,
}

struct Triangle<'a> {
    /// Twice its area.
    area: f32,
    centre: Vec3,
    normal: Vec3,
    influences: [&'a Influence; 3],
}

impl BodyModel {
    pub fn new(avatar: &Avatar, scale: f32) -> Self {
        let skeleton =
            Skeleton { offsets: PerBone::from_fn(|bone| avatar.rig.skeleton.offsets[bone] * scale) };
        let bind = PerBone::from_fn(|bone| {
            Rigid::at(avatar.rig.bind[bone].origin() * scale, avatar.rig.bind[bone].rotation)
        });
        let mut samples = spread_over(avatar);
        for skinned in &mut samples {
            skinned.sample.position *= scale;
        }
        let (low, high) = bounds(samples.iter().map(|skinned| skinned.sample.position));
        let bound = Pose::from_world_rotations(
            bind[Bone::HIPS].origin(),
            &PerBone::from_fn(|bone| Some(bind[bone].rotation)),
        );
        let rest = PoseParams::of(&standing(&skeleton));
        let bound = PoseParams::of(&bound);
        Self {
            rig: Rig { skeleton, bind, range: Default::default(), springs: Default::default() },
            height: high.y - low.y,
            rest,
            bound,
            samples,
        }
    }

    pub fn forward_kinematics(&self, params: &PoseParams) -> PerBone<Rigid> {
        self.rig.skeleton.forward_kinematics(&params.pose())
    }

    /// The samples that face `eye`.
    pub fn facing(&self, world: &PerBone<Rigid>, eye: Vec3, out: &mut Vec<SkinSample>) {
        let moves: [_; BODY_BONE_COUNT] = std::array::from_fn(|slot| {
            let moved = world.0[slot] * self.rig.bind.0[slot].inverse();
            (moved.rotation.to_rotation_matrix().into_inner(), moved.origin())
        });
        out.clear();
        for &BoundSample { sample, second_bone, second_weight } in &self.samples {
            let SkinSample { position, normal, bone } = sample;
            let (turn, shift) = &moves[bone.index()];
            let (other_turn, other_shift) = &moves[second_bone.index()];
            let first = turn * position + shift;
            let normal = turn * normal;
            if normal.dot(&(eye - first)) > 0.0 {
                out.push(SkinSample {
                    position: first.lerp(&(other_turn * position + other_shift), second_weight),
                    normal,
                    bone,
                });
            }
        }
    }
}

/// One for each equal share of the surface, at the middle of the triangle where that share runs out.
fn spread_over(avatar: &Avatar) -> Vec<BoundSample> {
    let mut triangles = Vec::new();
    for surface in &avatar.surfaces {
        let normals = surface.normals(&surface.positions);
        triangles.extend(surface.triangles.iter().map(|triangle| {
            let corners = triangle.map(|corner| corner as usize);
            let [a, b, c] = corners.map(|corner| surface.positions[corner]);
            let normal = unit_or(corners.iter().map(|&corner| normals[corner]).sum(), Vec3::y());
            Triangle {
                area: (b - a).cross(&(c - a)).norm(),
                centre: (a + b + c) / 3.0,
                normal,
                influences: corners.map(|corner| &surface.influences[corner]),
            }
        }));
    }
    let share = triangles.iter().map(|triangle| triangle.area).sum::<f32>() / SAMPLES as f32;
    let mut covered = 0.0;
    let chosen = triangles.into_iter().filter(|triangle| {
        covered += triangle.area / share;
        let is_due = covered >= 1.0;
        if is_due {
            covered -= 1.0;
        }
        is_due
    });
    let samples = chosen.map(|Triangle { centre, normal, influences, .. }| {
        // Fingers and the jaw are not fitted, so they stay as they were bound.
        let in_body = |bone: Bone| {
            std::iter::successors(Some(bone), |bone| bone.parent())
                .find(|bone| bone.index() < BODY_BONE_COUNT)
        };
        let weights = influences.iter().flat_map(|influence| influence.iter());
        let Influence { bones, weights } =
            Influence::from_weights(weights.filter_map(|(bone, weight)| Some((in_body(bone)?, weight))));
        BoundSample {
            sample: SkinSample { position: centre, normal, bone: bones[0] },
            second_bone: bones[1],
            second_weight: f32::from(weights[1]) / (f32::from(weights[0]) + f32::from(weights[1])),
        }
    });
    samples.collect()
}
