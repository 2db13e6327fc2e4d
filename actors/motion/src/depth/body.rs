//! An avatar as the tracker sees it: points spread over its skin.

use bodycast_model::math::{bounds, unit_or};
use bodycast_model::{
    Avatar, BODY_BONE_COUNT, Bone, Influence, PerBone, Pose, Rig, Rigid, RigidExt, Skeleton, Vec3,
};

use super::stance::Stance;
use crate::embody::standing;

/// About three centimetres apart.
const SPOTS: usize = 2000;

#[derive(Clone, Copy)]
pub struct Spot {
    pub position: Vec3,
    pub normal: Vec3,
    /// The one that moves it most.
    pub bone: Bone,
}

pub struct Body {
    pub rig: Rig,
    pub height: f32,
    /// Arms down.
    pub rest: Stance,
    /// As the avatar was scanned.
    pub bound: Stance,
    /// In the bind pose, each with its second bone and that one's share.
    spots: Vec<(Spot, Bone, f32)>,
}

impl Body {
    pub fn new(avatar: &Avatar, scale: f32) -> Self {
        let skeleton =
            Skeleton { offsets: PerBone::from_fn(|bone| avatar.rig.skeleton.offsets[bone] * scale) };
        let bind = PerBone::from_fn(|bone| {
            Rigid::at(avatar.rig.bind[bone].origin() * scale, avatar.rig.bind[bone].rotation)
        });
        let mut spots = spread_over(avatar);
        spots.iter_mut().for_each(|(spot, ..)| spot.position *= scale);
        let (low, high) = bounds(spots.iter().map(|(spot, ..)| spot.position));
        let bound = Pose::from_world_rotations(
            bind[Bone::HIPS].origin(),
            &PerBone::from_fn(|bone| Some(bind[bone].rotation)),
        );
        let rest = Stance::of(&standing(&skeleton));
        let bound = Stance::of(&bound);
        Self { rig: Rig { skeleton, bind }, height: high.y - low.y, rest, bound, spots }
    }

    pub fn forward_kinematics(&self, stance: &Stance) -> PerBone<Rigid> {
        self.rig.skeleton.forward_kinematics(&stance.pose())
    }

    /// The spots that face `eye`.
    pub fn facing(&self, world: &PerBone<Rigid>, eye: Vec3, out: &mut Vec<Spot>) {
        let moves: [_; BODY_BONE_COUNT] = std::array::from_fn(|slot| {
            let moved = world.0[slot] * self.rig.bind.0[slot].inverse();
            (moved.rotation.to_rotation_matrix().into_inner(), moved.origin())
        });
        out.clear();
        for &(Spot { position, normal, bone }, second, share) in &self.spots {
            let (turn, shift) = &moves[bone.index()];
            let (other_turn, other_shift) = &moves[second.index()];
            let first = turn * position + shift;
            let normal = turn * normal;
            if normal.dot(&(eye - first)) > 0.0 {
                out.push(Spot {
                    position: first.lerp(&(other_turn * position + other_shift), share),
                    normal,
                    bone,
                });
            }
        }
    }
}

/// One for each equal share of the surface, at the middle of the triangle where that share runs out.
fn spread_over(avatar: &Avatar) -> Vec<(Spot, Bone, f32)> {
    let mut triangles = Vec::new();
    for surface in &avatar.surfaces {
        let normals = surface.normals(&surface.positions);
        triangles.extend(surface.triangles.iter().map(|triangle| {
            let corners = triangle.map(|corner| corner as usize);
            let [a, b, c] = corners.map(|corner| surface.positions[corner]);
            let normal = unit_or(corners.iter().map(|&corner| normals[corner]).sum(), Vec3::y());
            (
                (b - a).cross(&(c - a)).norm(),
                (a + b + c) / 3.0,
                normal,
                corners.map(|corner| &surface.influences[corner]),
            )
        }));
    }
    let share = triangles.iter().map(|(area, ..)| area).sum::<f32>() / SPOTS as f32;
    let mut covered = 0.0;
    let chosen = triangles.into_iter().filter(|(area, ..)| {
        covered += area / share;
        let is_due = covered >= 1.0;
        covered -= f32::from(is_due);
        is_due
    });
    let spots = chosen.map(|(_, position, normal, influences)| {
        // Fingers and the jaw are not fitted, so they stay as they were bound.
        let in_body = |bone: Bone| {
            std::iter::successors(Some(bone), |bone| bone.parent())
                .find(|bone| bone.index() < BODY_BONE_COUNT)
        };
        let weights = influences.iter().flat_map(|influence| influence.iter());
        let Influence { bones, weights } =
            Influence::from_weights(weights.filter_map(|(bone, weight)| Some((in_body(bone)?, weight))));
        (
            Spot { position, normal, bone: bones[0] },
            bones[1],
            f32::from(weights[1]) / (f32::from(weights[0]) + f32::from(weights[1])),
        )
    });
    spots.collect()
}
