//! Poses the template, and says what poses are likely.

use bodycast_model::math::nalgebra::Matrix3x4;
use bodycast_model::math::{across, arc};
use bodycast_model::{Bone, Quat, Rigid, RigidExt, Side, Vec3};

use super::Template;
use crate::align::{SEGMENT_COUNT, SEGMENTS, segment_of};

/// Each segment's turn against its parent, in the template's axes. The hips never turn: cameras go round them.
pub type Turns = [Quat; SEGMENT_COUNT];
/// Where each segment is taken from the template's own pose.
pub type Moves = [Rigid; SEGMENT_COUNT];

/// How a joint is usually held by someone who stands to be seen.
#[derive(Clone, Copy)]
pub struct Stiffness {
    pub usual: Quat,
    /// Three axes, each with the standard deviation of turns about it, in radians.
    pub axes: [(Vec3, f32); 3],
}

pub fn parent_of(segment: usize) -> Option<usize> {
    SEGMENTS[segment].first_bone.parent().map(segment_of)
}

pub(super) fn pivots(template: &Template) -> [usize; SEGMENT_COUNT] {
    let mut pivots = [template.joint("pelvis"); SEGMENT_COUNT];
    pivots[segment_of(Bone::CHEST)] = template.joint("waist");
    pivots[segment_of(Bone::NECK)] = template.joint("neck");
    for side in Side::BOTH {
        let bones = [
            side.upper_arm(),
            side.lower_arm(),
            side.hand(),
            side.upper_leg(),
            side.lower_leg(),
            side.foot(),
        ];
        for (bone, joint) in bones.into_iter().zip(["shoulder", "elbow", "wrist", "hip", "knee", "ankle"]) {
            pivots[segment_of(bone)] = template.sided(side, joint);
        }
    }
    pivots
}

impl Template {
    /// `points` are the template's, in someone's shape. `root` places the hips.
    pub fn moves(&self, points: &[Vec3], turns: &Turns, root: Rigid) -> Moves {
        let mut moves = [root; SEGMENT_COUNT];
        for segment in 0..SEGMENT_COUNT {
            if let Some(parent) = parent_of(segment) {
                let pivot = points[self.pivots[segment]];
                moves[segment] = moves[parent] * Rigid::at(pivot - turns[segment] * pivot, turns[segment]);
            }
        }
        moves
    }

    /// Linear blend skinning.
    pub fn posed(&self, points: &[Vec3], moves: &Moves) -> Vec<Vec3> {
        let matrices: [Matrix3x4<f32>; SEGMENT_COUNT] =
            moves.map(|moved| moved.to_homogeneous().fixed_rows::<3>(0).into_owned());
        let mut posed = vec![Vec3::zeros(); points.len()];
        for ((posed, point), weights) in posed.iter_mut().zip(points).zip(&self.weights) {
            for &(segment, weight) in weights.iter().filter(|(_, weight)| *weight > 0.0) {
                *posed += matrices[segment] * point.push(1.0) * weight;
            }
        }
        posed
    }

    pub fn stiffnesses(&self) -> [Stiffness; SEGMENT_COUNT] {
        // The degrees are for a twist, a bend about the hinge, and a bend across that.
        let joint = |usual: Quat, along: Vec3, hinge: Vec3, degrees: [f32; 3]| {
            let along = along.normalize();
            let hinge = across(hinge, along).normalize();
            let axes = [along, hinge, along.cross(&hinge)];
            Stiffness { usual, axes: [0, 1, 2].map(|axis| (axes[axis], degrees[axis].to_radians())) }
        };
        let upright = |degrees: [f32; 3]| joint(Quat::identity(), Vec3::y(), Vec3::x(), degrees);
        let mut all = [upright([6.0, 5.0, 4.0]); SEGMENT_COUNT];
        all[segment_of(Bone::NECK)] = upright([15.0, 10.0, 8.0]);
        for side in Side::BOTH {
            let span = |from: &str, to: &str| {
                (self.points[self.sided(side, to)] - self.points[self.sided(side, from)]).normalize()
            };
            let upper_arm = span("shoulder", "elbow");
            let forearm = span("elbow", "wrist");
            let elbow_hinge = upper_arm.cross(&forearm);
            // The template's elbows are bent, and its feet far apart.
            let straighter = upper_arm.lerp(&forearm, 0.3);
            let inward = Quat::from_scaled_axis(Vec3::z() * -0.09 * side.sign());
            for (bone, stiffness) in [
                (side.upper_arm(), joint(Quat::identity(), upper_arm, elbow_hinge, [25.0, 30.0, 40.0])),
                (
                    side.lower_arm(),
                    joint(arc(forearm, straighter), straighter, elbow_hinge, [20.0, 35.0, 8.0]),
                ),
                (side.hand(), joint(Quat::identity(), forearm, elbow_hinge, [30.0, 15.0, 15.0])),
                (side.upper_leg(), joint(inward, Vec3::y(), Vec3::x(), [10.0, 15.0, 10.0])),
                (side.lower_leg(), upright([6.0, 15.0, 4.0])),
                (side.foot(), joint(inward.inverse(), Vec3::y(), Vec3::x(), [12.0, 20.0, 6.0])),
            ] {
                all[segment_of(bone)] = stiffness;
            }
        }
        all
    }
}
