//! Cuts a hole in a head for the mask, and sews the two together. However the head is shaped, the result is closed.
//!
//! The seam is Fuchs, Kedem and Uselton's, "Optimal Surface Reconstruction from Planar Contours" (1977).

use bodycast_geometry::Mesh;
use bodycast_model::math::nearest_on_segment;
use bodycast_model::{Plane, Vec2, Vec3};

use crate::relief::{Relief, project};

/// In the relief's pixels. It leaves room for a seam whose triangles do not fold over.
const SEAM_WIDTH: f32 = 1.5;
/// A cut that takes more than this share of a body's triangles has gone astray.
const LARGEST_CUT: f32 = 0.4;

/// The head's remaining vertices and then the mask's, and the same for their triangles with the seam's between.
/// `rim` runs round the mask. Both meshes are in face space.
pub fn stitch(head: &Mesh, relief: &Relief, mask: &Mesh, rim: &[u32]) -> Option<Mesh> {
    let outline: Vec<Vec2> =
        rim.iter().map(|&vertex| project(mask.positions[vertex as usize])).collect::<Option<_>>()?;
    let mut joined = cut(head, relief.triangle_at(Vec3::zeros())?, &outline)?;
    let mut holes = joined.boundary_loops();
    holes.sort_by_key(Vec::len);
    let mut hole = holes.pop()?;
    hole.reverse();
    // Left where the cut went through a lock of hair.
    for small in holes {
        joined.triangles.extend(small[1..].windows(2).map(|edge| [small[0], edge[1], edge[0]]));
    }

    let first = joined.positions.len() as u32;
    joined.positions.extend(&mask.positions);
    let rim: Vec<u32> = rim.iter().map(|vertex| vertex + first).collect();
    joined.triangles.extend(seam(&joined.positions, hole, rim));
    joined.triangles.extend(mask.triangles.iter().map(|triangle| triangle.map(|vertex| vertex + first)));
    Some(joined)
}

/// Removes the triangles that touch the outline's inside and are joined to `seed`.
fn cut(head: &Mesh, seed: usize, outline: &[Vec2]) -> Option<Mesh> {
    let is_covered: Vec<bool> = head
        .positions
        .iter()
        .map(|&point| project(point).is_some_and(|place| is_within(outline, place)))
        .collect();
    let is_cut = |triangle: usize| head.triangles[triangle].iter().any(|&vertex| is_covered[vertex as usize]);
    let neighbours = head.triangle_neighbours();
    let (patches, _) = neighbours.groups(|a, b| is_cut(a) == is_cut(b));
    let mut is_kept: Vec<bool> = patches.iter().map(|&patch| patch != patches[seed]).collect();
    loop {
        let (pieces, sizes) = neighbours.groups(|a, b| is_kept[a] && is_kept[b]);
        let body = (0..sizes.len()).max_by_key(|&piece| sizes[piece])?;
        is_kept = pieces.iter().map(|&piece| piece == body).collect();
        let triangles = head.triangles.iter().zip(&is_kept).filter(|(_, is_kept)| **is_kept);
        let kept = Mesh {
            positions: head.positions.clone(),
            triangles: triangles.map(|(corners, _)| *corners).collect(),
        };
        if (kept.triangles.len() as f32) < (1.0 - LARGEST_CUT) * head.triangles.len() as f32 {
            return None;
        }
        // The hole's edge must not touch itself.
        let edges = kept.boundary_edges();
        let pinched: Vec<u32> =
            edges.windows(2).filter(|pair| pair[0][0] == pair[1][0]).map(|pair| pair[0][0]).collect();
        if pinched.is_empty() {
            return Some(kept.without_unused_vertices());
        }
        for (is_kept, corners) in is_kept.iter_mut().zip(&head.triangles) {
            *is_kept &= !corners.iter().any(|corner| pinched.contains(corner));
        }
    }
}

fn is_within(outline: &[Vec2], place: Vec2) -> bool {
    let mut is_inside = false;
    for (a, b) in outline.iter().zip(outline.iter().cycle().skip(1)) {
        if (nearest_on_segment(place.push(0.0), a.push(0.0), b.push(0.0)).xy() - place).norm() < SEAM_WIDTH {
            return true;
        }
        let is_crossed =
            (a.y > place.y) != (b.y > place.y) && place.x < a.x + (b.x - a.x) * (place.y - a.y) / (b.y - a.y);
        is_inside ^= is_crossed;
    }
    is_inside
}

/// The band of triangles with the shortest rungs between two loops that both run anticlockwise.
fn seam(positions: &[Vec3], mut outer: Vec<u32>, mut inner: Vec<u32>) -> Vec<[u32; 3]> {
    let rung = |a: u32, b: u32| (positions[a as usize] - positions[b as usize]).norm();
    let start =
        (0..outer.len()).min_by(|&a, &b| rung(outer[a], inner[0]).total_cmp(&rung(outer[b], inner[0])));
    outer.rotate_left(start.unwrap_or(0));
    outer.push(outer[0]);
    inner.push(inner[0]);

    let mut costs = Plane::filled(outer.len(), inner.len(), 0.0_f32);
    let cost_at = |costs: &Plane<f32>, x: isize, y: isize| costs.get(x, y).unwrap_or(f32::INFINITY);
    for y in 0..inner.len() {
        for x in (0..outer.len()).filter(|&x| (x, y) != (0, 0)) {
            let before =
                cost_at(&costs, x as isize - 1, y as isize).min(cost_at(&costs, x as isize, y as isize - 1));
            costs[(x, y)] = before + rung(outer[x], inner[y]);
        }
    }
    let mut triangles = Vec::new();
    let mut x = outer.len() - 1;
    let mut y = inner.len() - 1;
    while (x, y) != (0, 0) {
        if cost_at(&costs, x as isize - 1, y as isize) < cost_at(&costs, x as isize, y as isize - 1) {
            triangles.push([outer[x - 1], outer[x], inner[y]]);
            x -= 1;
        } else {
            triangles.push([inner[y], inner[y - 1], outer[x]]);
            y -= 1;
        }
    }
    triangles
}
