//! Tests a rig by posing it. A bone that was put in the wrong place then stands bare, or tears a piece from the trunk.

use std::f32::consts::TAU;

use bodycast_geometry::Mesh;
use bodycast_model::math::{any_perpendicular, turn_degrees};
use bodycast_model::skinning::Palette;
use bodycast_model::{Bone, Finger, Influence, Rig, RigidExt, Side, Vec3};

const SECTORS: usize = 8;
/// No sleeve is wider than this, and few skirts.
const ARM_REACH: f32 = 0.12;
const LEG_REACH: f32 = 0.35;
/// Good scans stretch under a third of this share of their edges.
const MOST_TORN: f32 = 0.015;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RigFault {
    #[error("the {} {part} does not move with its bones; stand with your arms out and your feet apart", name(*side))]
    Limb { side: Side, part: &'static str },
    #[error("the {} hand was lost; hold both still, away from the body and from walls", name(*.0))]
    Hand(Side),
    #[error("it tears when the arms are raised; hold both out, in an A")]
    Torn,
}

fn name(side: Side) -> &'static str {
    if side == Side::Left { "left" } else { "right" }
}

pub fn rig_fault(mesh: &Mesh, influences: &[Influence], rig: &Rig) -> Option<RigFault> {
    let mut pose = rig.skeleton.t_pose();
    for side in Side::BOTH {
        pose.rotations[side.upper_arm()] = turn_degrees(0.0, 0.0, 20.0 * side.sign());
    }
    let world = rig.skeleton.forward_kinematics(&pose);
    let mut posed = Vec::new();
    Palette::new(rig, &world).skin(&mesh.positions, influences, &mut posed);
    let edges: Vec<[usize; 2]> = mesh
        .triangles
        .iter()
        .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
        .map(|edge| edge.map(|end| end as usize))
        .collect();

    let is_covered = |from: Bone, to: Bone, share: f32, reach: f32| {
        let centre = world[from].origin().lerp(&world[to].origin(), share);
        let axis = (world[to].origin() - world[from].origin()).normalize();
        sectors_round(centre, axis, reach, &posed, &edges) >= SECTORS - 2
    };
    for side in Side::BOTH {
        let [_, shoulder, elbow, wrist] = side.arm();
        let is_weighted =
            influences.iter().any(|influence| influence.bones[0] == side.finger(Finger::Middle)[2]);
        if !is_covered(shoulder, elbow, 0.7, ARM_REACH)
            || ![0.3, 0.8].into_iter().all(|share| is_covered(elbow, wrist, share, ARM_REACH))
        {
            return Some(RigFault::Limb { side, part: "arm" });
        } else if !is_covered(side.lower_leg(), side.foot(), 0.7, LEG_REACH) {
            return Some(RigFault::Limb { side, part: "leg" });
        } else if !is_weighted {
            return Some(RigFault::Hand(side));
        }
    }
    let is_torn = |&&[a, b]: &&[usize; 2]| {
        (posed[a] - posed[b]).norm() > 2.0 * (mesh.positions[a] - mesh.positions[b]).norm() + 0.01
    };
    (edges.iter().filter(is_torn).count() as f32 > MOST_TORN * edges.len() as f32).then_some(RigFault::Torn)
}

/// In how many directions the surface crosses the plane through a bone.
fn sectors_round(centre: Vec3, axis: Vec3, reach: f32, positions: &[Vec3], edges: &[[usize; 2]]) -> usize {
    let first = any_perpendicular(axis);
    let mut is_crossed = [false; SECTORS];
    for edge in edges {
        let [a, b] = edge.map(|end| positions[end] - centre);
        if (a.dot(&axis) > 0.0) != (b.dot(&axis) > 0.0) {
            let crossing = a.lerp(&b, a.dot(&axis) / (a - b).dot(&axis));
            let angle = crossing.dot(&axis.cross(&first)).atan2(crossing.dot(&first)).rem_euclid(TAU);
            is_crossed[(angle / TAU * SECTORS as f32) as usize % SECTORS] |= crossing.norm() < reach;
        }
    }
    is_crossed.into_iter().filter(|&is_crossed| is_crossed).count()
}
