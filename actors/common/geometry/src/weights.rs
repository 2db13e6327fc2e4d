//! Skin weights by diffusion over the surface, after Baran and Popović, "Automatic Rigging and
//! Animation of 3D Characters" (2007). Weight cannot jump a gap, so the trunk never follows a hand.

use std::collections::VecDeque;

use bodycast_model::{BONE_COUNT, Bone, Influence, PerBone, Rigid, Side};

use crate::{BodyPart, BoneCapsule, Mannequin, Mesh, OrientedPoint, diffuse};

/// The distance over which one bone gives way to the next, as a share of the body's radius there.
const BLEND_RADII: f32 = 0.42;
/// Weaker weights are dropped: they are invisible, and cost bytes.
const MIN_WEIGHT: f32 = 0.03;

/// The bones that move each vertex of a closed body that stands round the bones at `bind`.
pub fn skin_weights(mesh: &Mesh, bind: &PerBone<Rigid>) -> Vec<Influence> {
    let vertices = mesh.positions.iter().zip(mesh.normals());
    let surface: Vec<_> = vertices.map(|(&position, normal)| OrientedPoint { position, normal }).collect();
    let mannequin = Mannequin::new(bind).fitted(&surface);
    let parts = surface.iter().map(|point| mannequin.capsule_at(point.position, point.normal).part).collect();
    let capsules: Vec<&BoneCapsule> = (without_islands(mesh, parts).into_iter().zip(&mesh.positions))
        .map(|(part, &point)| mannequin.fine_capsule_in(part, point))
        .collect();
    let constraint_weights: Vec<f32> =
        capsules.iter().map(|capsule| (BLEND_RADII * blend_radius(capsule)).powi(-2)).collect();
    let own: Vec<[f32; BONE_COUNT]> = capsules
        .iter()
        .map(|capsule| PerBone::from_fn(|bone| if bone == capsule.bone { 1.0 } else { 0.0 }).0)
        .collect();
    let strong = |weights: [f32; BONE_COUNT]| Bone::all().zip(weights.map(|weight| weight - MIN_WEIGHT));
    diffuse(mesh, &constraint_weights)
        .apply(&own)
        .into_iter()
        .map(|weights| Influence::from_weights(strong(weights)))
        .collect()
}

fn blend_radius(capsule: &BoneCapsule) -> f32 {
    match capsule.bone {
        // A face must turn as one piece, whatever the size of the head.
        Bone::HEAD => 0.02,
        // Shoulders turn furthest of all joints, and crease unless the turn is spread wide.
        bone if Side::BOTH.iter().any(|side| [side.shoulder(), side.upper_arm()].contains(&bone)) => {
            1.4 * capsule.radius
        }
        _ => capsule.radius,
    }
}

/// Leaves each body part one connected patch, and gives the other patches to whatever surrounds them.
fn without_islands(mesh: &Mesh, mut parts: Vec<BodyPart>) -> Vec<BodyPart> {
    let neighbours = mesh.neighbours();
    let (patches, sizes) = neighbours.groups(|a, b| parts[a] == parts[b]);
    let mut largest: Vec<(BodyPart, usize)> = Vec::new();
    for (&part, &patch) in parts.iter().zip(&patches) {
        match largest.iter_mut().find(|(known, _)| *known == part) {
            Some((_, best)) if sizes[patch] > sizes[*best] => *best = patch,
            Some(_) => {}
            None => largest.push((part, patch)),
        }
    }
    let mut settled: Vec<bool> =
        patches.iter().map(|patch| largest.iter().any(|(_, best)| best == patch)).collect();
    let mut front: VecDeque<usize> = (0..parts.len()).filter(|&vertex| settled[vertex]).collect();
    while let Some(vertex) = front.pop_front() {
        for next in neighbours.of(vertex) {
            if !std::mem::replace(&mut settled[next], true) {
                parts[next] = parts[vertex];
                front.push_back(next);
            }
        }
    }
    parts
}
