//! Joins the mask's shape and movement to the head's: its rim comes to lie on the head, and the chin, a beard and the
//! forehead move with it. In face space.

use bodycast_geometry::Mesh;
use bodycast_model::math::smoothstep;
use bodycast_model::{MorphTarget, Surface, Vec3, VertexOffset};
use rayon::prelude::*;

use crate::relief::Relief;
use crate::template::{LID_EDGE, LIP_EDGE, Template};

/// How far in from its rim the mask gives way to the head's own shape.
const BLEND_WIDTH: f32 = 0.022;
/// What stands this far out from the fitted skin is a fringe or a moustache, and is kept.
const HAIR_DEPTH: f32 = 0.007;
/// Whatever is within the first of the skin, as a beard is, moves with it. A hood beyond the second stays still.
const ON_SKIN: f32 = 0.012;
const OFF_SKIN: f32 = 0.045;
const NEIGHBOURS: usize = 6;
/// Smaller movements are invisible, and cost bytes.
const SMALLEST_OFFSET: f32 = 0.000_12;

/// For each of the mask's vertices as it was photographed, the shift that lays the rim on the head, and lifts the
/// skin to any hair over it.
pub fn rim_shifts(template: &Template, mask: &Mesh, rim: &[u32], relief: &Relief) -> Vec<Vec3> {
    let is_feature = |vertex: &usize| {
        template.eye_rings[*vertex] == LID_EDGE + 2 || template.lip_rings[*vertex] == LIP_EDGE
    };
    let features: Vec<Vec3> =
        (0..mask.positions.len()).filter(is_feature).map(|vertex| mask.positions[vertex]).collect();
    let rim: Vec<Vec3> = rim.iter().map(|&vertex| mask.positions[vertex as usize]).collect();
    let shift = |(vertex, &point): (usize, &Vec3)| {
        if template.eye_rings[vertex] <= LID_EDGE + 2 || template.lip_rings[vertex] <= LIP_EDGE {
            return Vec3::zeros();
        }
        let nearest =
            |others: &[Vec3]| others.iter().map(|other| (other - point).norm()).fold(f32::MAX, f32::min);
        let from_rim = nearest(&rim);
        let from_features = nearest(&features);
        let gap = relief.gap(point).unwrap_or_default();
        let near_rim = smoothstep(BLEND_WIDTH.min(from_rim + from_features), 0.0, from_rim);
        let under_hair =
            smoothstep(HAIR_DEPTH / 2.0, HAIR_DEPTH, gap.z) * smoothstep(0.0, HAIR_DEPTH, from_features);
        gap * near_rim.max(under_hair)
    };
    mask.positions.iter().enumerate().map(shift).collect()
}

/// One of the skin's vertices, and how much of its movement another takes.
#[derive(Clone, Copy)]
struct Source {
    vertex: usize,
    weight: f32,
}

/// Morph targets for the joined mesh, whose last vertices are the mask's with those shifts.
/// `photographed` is the whole of `skin` as it was seen.
pub fn morph_targets(
    joined: &Mesh,
    shifts: &[Vec3],
    skin: &Surface,
    photographed: &[Vec3],
    rim: &[u32],
) -> Vec<MorphTarget> {
    let outside: Vec<usize> =
        rim.iter().map(|&vertex| vertex as usize).chain(shifts.len()..photographed.len()).collect();
    let head = &joined.positions[..joined.positions.len() - shifts.len()];
    let mut sources: Vec<Vec<Source>> =
        head.par_iter().map(|&point| sources_of(point, &outside, photographed)).collect();
    sources.extend(
        shifts.iter().enumerate().map(|(vertex, shift)| vec![Source { vertex, weight: hold(shift.norm()) }]),
    );

    let spread = |target: &MorphTarget| {
        let mut dense = vec![Vec3::zeros(); skin.positions.len()];
        for moved in &target.offsets {
            dense[moved.vertex as usize] = moved.offset;
        }
        let offsets = sources.iter().zip(0..).map(|(sources, vertex)| VertexOffset {
            vertex,
            offset: sources.iter().map(|source| dense[source.vertex] * source.weight).sum(),
        });
        MorphTarget {
            shape: target.shape,
            offsets: offsets.filter(|moved| moved.offset.norm() > SMALLEST_OFFSET).collect(),
        }
    };
    skin.morph_targets.par_iter().map(spread).collect()
}

fn hold(distance: f32) -> f32 {
    smoothstep(OFF_SKIN, ON_SKIN, distance)
}

/// Franke and Nielson's modified Shepard weights, which reach zero at the first neighbour left out.
fn sources_of(point: Vec3, candidates: &[usize], skin: &[Vec3]) -> Vec<Source> {
    const HEAD_RADIUS: f32 = 0.22;
    if point.norm() > HEAD_RADIUS {
        return Vec::new();
    }
    let mut near: Vec<(f32, usize)> =
        candidates.iter().map(|&vertex| ((skin[vertex] - point).norm(), vertex)).collect();
    let (near, &mut (reach, _), _) = near.select_nth_unstable_by(NEIGHBOURS, |a, b| a.0.total_cmp(&b.0));
    let weight = |distance: f32| ((reach - distance) / (distance + 1e-4)).powi(2) + 1e-9;
    let total: f32 = near.iter().map(|&(distance, _)| weight(distance)).sum();
    let held = hold(near.iter().map(|&(distance, _)| distance).fold(f32::MAX, f32::min));
    near.iter()
        .map(|&(distance, vertex)| Source { vertex, weight: held * weight(distance) / total })
        .collect()
}
