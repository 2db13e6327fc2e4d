//! Skin weights by diffusion over the surface, after Baran and Popović, "Automatic Rigging and
//! Animation of 3D Characters" (2007). Weight cannot jump a gap, so the trunk never follows a hand.

use std::collections::VecDeque;

use bodycast_model::{BONE_COUNT, Bone, Influence, PerBone, Rigid, Side};

use crate::{Mannequin, Member, Mesh, OrientedPoint, Piece, diffuse};

/// The distance over which one bone gives way to the next, as a share of the body's radius there.
const BLEND_RADII: f32 = 0.42;
/// Weaker weights are dropped: they are invisible, and cost bytes.
const FAINTEST: f32 = 0.03;

/// The bones that move each vertex of a closed body that stands round the bones at `bind`.
pub fn skin_weights(mesh: &Mesh, bind: &PerBone<Rigid>) -> Vec<Influence> {
    let vertices = mesh.positions.iter().zip(mesh.normals());
    let surface: Vec<_> = vertices.map(|(&position, normal)| OrientedPoint { position, normal }).collect();
    let mannequin = Mannequin::new(bind).fitted(&surface);
    let members =
        surface.iter().map(|point| mannequin.piece_at(point.position, point.normal).member).collect();
    let pieces: Vec<&Piece> = (without_islands(mesh, members).into_iter().zip(&mesh.positions))
        .map(|(member, &point)| mannequin.fine_piece_in(member, point))
        .collect();
    let hold: Vec<f32> = pieces.iter().map(|piece| (BLEND_RADII * blend_radius(piece)).powi(-2)).collect();
    let own: Vec<[f32; BONE_COUNT]> = pieces
        .iter()
        .map(|piece| PerBone::from_fn(|bone| if bone == piece.bone { 1.0 } else { 0.0 }).0)
        .collect();
    let strong = |weights: [f32; BONE_COUNT]| Bone::all().zip(weights.map(|weight| weight - FAINTEST));
    diffuse(mesh, &hold)
        .apply(&own)
        .into_iter()
        .map(|weights| Influence::from_weights(strong(weights)))
        .collect()
}

fn blend_radius(piece: &Piece) -> f32 {
    match piece.bone {
        // A face must turn as one piece, whatever the size of the head.
        Bone::HEAD => 0.02,
        // Shoulders turn furthest of all joints, and crease unless the turn is spread wide.
        bone if Side::BOTH.iter().any(|side| [side.shoulder(), side.upper_arm()].contains(&bone)) => {
            1.4 * piece.radius
        }
        _ => piece.radius,
    }
}

/// Leaves each member one connected patch, and gives the other patches to whatever surrounds them.
fn without_islands(mesh: &Mesh, mut members: Vec<Member>) -> Vec<Member> {
    let neighbours = mesh.neighbours();
    let (patches, sizes) = neighbours.groups(|a, b| members[a] == members[b]);
    let mut largest: Vec<(Member, usize)> = Vec::new();
    for (&member, &patch) in members.iter().zip(&patches) {
        match largest.iter_mut().find(|(known, _)| *known == member) {
            Some((_, best)) if sizes[patch] > sizes[*best] => *best = patch,
            Some(_) => {}
            None => largest.push((member, patch)),
        }
    }
    let mut settled: Vec<bool> =
        patches.iter().map(|patch| largest.iter().any(|(_, best)| best == patch)).collect();
    let mut front: VecDeque<usize> = (0..members.len()).filter(|&vertex| settled[vertex]).collect();
    while let Some(vertex) = front.pop_front() {
        for next in neighbours.of(vertex) {
            if !std::mem::replace(&mut settled[next], true) {
                members[next] = members[vertex];
                front.push_back(next);
            }
        }
    }
    members
}
