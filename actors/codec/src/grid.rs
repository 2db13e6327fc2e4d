//! A surface as it will arrive: its positions on a grid, and its vertices in the order of their first use.

use std::collections::HashSet;

use bodycast_model::math::bounds;
use bodycast_model::{Avatar, MaterialRole, MorphTarget, Surface, Vec3, VertexOffset, VertexShading};

/// A face's steps to one of the body's. Lids and lips lie a third of a millimetre from what they cover.
const FACE_STEPS: f32 = 4.0;
const MAX_STEPS: f32 = 65_000.0;

pub struct GriddedSurface {
    /// Its positions are the grid's.
    pub surface: Surface,
    /// Each vertex is at `origin + step * steps`.
    pub steps: Vec<[u16; 4]>,
    pub origin: Vec3,
    pub step: f32,
}

/// `body_step` is in metres. Surfaces that are left with no triangles are left out.
pub fn put_on_grid(avatar: &Avatar, body_step: f32) -> Vec<GriddedSurface> {
    // Known by position, so that every copy of a vertex is rounded alike.
    let mut on_face = HashSet::new();
    for surface in avatar.surfaces.iter().filter(|_| !avatar.blendshapes().is_empty()) {
        let is_all_face = surface.material.role != MaterialRole::General;
        let vertices = surface.positions.iter().zip(surface.morphed_vertices());
        on_face.extend(
            vertices.filter(|&(_, is_morphed)| is_morphed || is_all_face).map(|(position, _)| key(position)),
        );
    }
    let gridded = avatar.surfaces.iter().map(|surface| grid_surface(surface, body_step, &on_face));
    gridded.filter(|gridded| !gridded.surface.triangles.is_empty()).collect()
}

pub fn key(position: &Vec3) -> [u32; 3] {
    position.map(f32::to_bits).into()
}

/// The body keeps to every fourth line of the face's grid, which leaves low bits that compress to nothing.
fn grid_surface(surface: &Surface, body_step: f32, on_face: &HashSet<[u32; 3]>) -> GriddedSurface {
    let has_face = surface.positions.iter().any(|position| on_face.contains(&key(position)));
    let division = if has_face { FACE_STEPS } else { 1.0 };
    let (low, high) = bounds(surface.positions.iter().copied());
    // Surfaces share one grid, so that no crack opens where they meet.
    let body_step = body_step.max((high - low).max() * division / MAX_STEPS);
    let step = body_step / division;
    let origin = (low / body_step).map(f32::floor) * body_step;
    let steps_to = |position: &Vec3| {
        let stride = if on_face.contains(&key(position)) { 1.0 } else { division };
        ((position - origin) / (step * stride))
            .push(0.0)
            .map(|strides| (strides.round() * stride) as u16)
            .into()
    };
    let steps: Vec<[u16; 4]> = surface.positions.iter().map(steps_to).collect();

    // A triangle whose corners have merged would leave an edge that belongs to it alone, unless a target parts them.
    let is_morphed = surface.morphed_vertices();
    let are_apart = |a: usize, b: usize| steps[a] != steps[b] || (a != b && (is_morphed[a] || is_morphed[b]));
    let has_area = |&&[a, b, c]: &&[u32; 3]| {
        [(a, b), (b, c), (c, a)].iter().all(|&(a, b)| are_apart(a as usize, b as usize))
    };
    let indices: Vec<u32> = surface.triangles.iter().filter(has_area).flatten().copied().collect();
    // Blended triangles are drawn in the order that their maker gave them.
    let is_blended = surface.material.blend.is_some();
    let mut indices =
        if is_blended { indices } else { meshopt::optimize_vertex_cache_strip(&indices, steps.len()) };
    let order: Vec<usize> =
        meshopt::optimize_vertex_fetch(&mut indices, &(0..steps.len()).collect::<Vec<_>>());

    let steps = reordered(&steps, &order);
    let surface = Surface {
        positions: steps.iter().map(|&steps| position_at(origin, step, steps)).collect(),
        uvs: reordered(&surface.uvs, &order),
        influences: reordered(&surface.influences, &order),
        spring_influences: reordered(&surface.spring_influences, &order),
        triangles: indices.as_chunks().0.to_vec(),
        material: surface.material.clone(),
        morph_targets: renumbered_targets(surface, &order),
        shading: VertexShading {
            colors: reordered(&surface.shading.colors, &order),
            normals: reordered(&surface.shading.normals, &order),
            emissive_uvs: reordered(&surface.shading.emissive_uvs, &order),
            outline_widths: reordered(&surface.shading.outline_widths, &order),
        },
    };
    GriddedSurface { surface, steps, origin, step }
}

pub fn position_at(origin: Vec3, step: f32, [x, y, z, _]: [u16; 4]) -> Vec3 {
    origin + Vec3::from([x, y, z].map(f32::from)) * step
}

/// An empty list stays empty.
fn reordered<T: Copy>(values: &[T], order: &[usize]) -> Vec<T> {
    order.iter().filter_map(|&vertex| values.get(vertex).copied()).collect()
}

fn renumbered_targets(surface: &Surface, order: &[usize]) -> Vec<MorphTarget> {
    let mut numbers = vec![None; surface.positions.len()];
    for (&vertex, number) in order.iter().zip(0..) {
        numbers[vertex] = Some(number);
    }
    let renumber =
        |moved: &VertexOffset| Some(VertexOffset { vertex: numbers[moved.vertex as usize]?, ..*moved });
    let targets = surface.morph_targets.iter().map(|target| {
        let mut offsets: Vec<VertexOffset> = target.offsets.iter().filter_map(renumber).collect();
        offsets.sort_unstable_by_key(|moved| moved.vertex);
        MorphTarget { shape: target.shape, offsets }
    });
    targets.collect()
}
