//! Lays a body's surface out on one texture, and paints it.

use std::collections::HashMap;
use std::ops::{Add, Mul};

use bodycast_model::math::nalgebra::Point2;
use bodycast_model::{Bone, Influence, Material, Plane, Side, Surface, Vec2, Vec3};
use bodycast_raster::{cover, fill_gaps};
use rayon::prelude::*;

use crate::Mesh;
use crate::charts::cut_charts;
use crate::packing::{Outline, Packing, pack};

const HEAD_REGION: u8 = 0;
/// How many times finer than the body the face is laid out.
const FACE_DETAIL: f32 = 2.0;

/// A point on the mesh.
#[derive(Clone, Copy, Debug)]
pub struct Texel {
    corners: [u32; 3],
    weights: Vec3,
}

impl Texel {
    pub fn at_vertex(vertex: usize) -> Self {
        Self { corners: [vertex as u32; 3], weights: Vec3::x() }
    }

    /// Interpolates a value that each vertex has.
    #[inline]
    pub fn mix<T: Add<Output = T> + Mul<f32, Output = T>>(&self, of_vertex: impl Fn(usize) -> T) -> T {
        let [a, b, c] = [0, 1, 2].map(|slot| of_vertex(self.corners[slot] as usize) * self.weights[slot]);
        a + b + c
    }
}

/// A vertex on a seam has several.
#[derive(Clone, Copy)]
struct VertexCopy {
    vertex: u32,
    /// In texels.
    place: Vec2,
}

/// A mesh's last triangles and vertices, which come already laid flat.
pub struct FlatPatch {
    pub first_triangle: usize,
    pub first_vertex: usize,
    /// In texels, for each vertex from that one on.
    pub places: Vec<Vec2>,
}

pub struct Atlas {
    width: usize,
    height: usize,
    copies: Vec<VertexCopy>,
    /// Of copies.
    triangles: Vec<[u32; 3]>,
}

impl Atlas {
    /// `texel_size` is in metres, on the body.
    pub fn new(mesh: &Mesh, influences: &[Influence], texel_size: f32) -> Self {
        Self::with_patch(mesh, influences, texel_size, None)
    }

    pub fn with_patch(
        mesh: &Mesh,
        influences: &[Influence],
        texel_size: f32,
        patch: Option<&FlatPatch>,
    ) -> Self {
        let charted = patch.map_or(mesh.triangles.len(), |patch| patch.first_triangle);
        let regions: Vec<u8> = mesh
            .triangles
            .iter()
            .map(|corners| region_of(influences[corners[0] as usize].bones[0]))
            .collect();
        let charts = cut_charts(mesh, &regions, charted);
        let mut outlines: Vec<Outline> = (charts.iter())
            .map(|chart| {
                let facing = chart.axes[1].cross(&chart.axes[0]).z;
                let is_face = regions[chart.triangles[0]] == HEAD_REGION && facing > -0.5;
                let scale = if is_face { FACE_DETAIL } else { 1.0 } / texel_size;
                chart
                    .triangles
                    .iter()
                    .map(|&triangle| mesh.corners(triangle).map(|point| chart.flatten(point) * scale))
                    .collect()
            })
            .collect();
        let mut charts: Vec<Vec<usize>> = charts.into_iter().map(|chart| chart.triangles).collect();
        if let Some(patch) = patch {
            let place = |vertex: u32| patch.places[vertex as usize - patch.first_vertex];
            outlines.push(mesh.triangles[charted..].iter().map(|corners| corners.map(place)).collect());
            charts.push((charted..mesh.triangles.len()).collect());
        }
        let Packing { placements, width, height } = pack(&outlines);
        let mut atlas = Self { width, height, copies: Vec::new(), triangles: Vec::new() };
        for ((chart, outline), placement) in charts.iter().zip(&outlines).zip(placements) {
            let mut copy_of = HashMap::new();
            for (&triangle, places) in chart.iter().zip(outline) {
                atlas.triangles.push([0, 1, 2].map(|slot| {
                    let vertex = mesh.triangles[triangle][slot];
                    *copy_of.entry(vertex).or_insert_with(|| {
                        atlas.copies.push(VertexCopy {
                            vertex,
                            place: (placement * Point2::from(places[slot])).coords,
                        });
                        atlas.copies.len() as u32 - 1
                    })
                }));
            }
        }
        atlas
    }

    /// Asks for the colour of every texel on the mesh, and spreads those into the gaps between charts.
    pub fn paint(&self, color_at: impl Fn(&Texel) -> Vec3 + Sync) -> Plane<Vec3> {
        let Self { width, height, .. } = *self;
        let mut texels = Plane::filled(width, height, None);
        let copies_of = |triangle: &[u32; 3]| triangle.map(|copy| self.copies[copy as usize]);
        // A chart too thin to cover any texel's centre still needs its own colour.
        for copies in self.triangles.iter().map(copies_of) {
            for VertexCopy { vertex, place } in copies {
                texels[((place.x as usize).min(width - 1), (place.y as usize).min(height - 1))] =
                    Some(Texel::at_vertex(vertex as usize));
            }
        }
        for copies in self.triangles.iter().map(copies_of) {
            cover(copies.map(|copy| copy.place.add_scalar(-0.5)), (width, height), |place, weights| {
                texels[place] = Some(Texel { corners: copies.map(|copy| copy.vertex), weights });
            });
        }
        let data = texels.data.par_iter().map(|texel| texel.as_ref().map(&color_at)).collect();
        fill_gaps(&Plane { width, height, data })
            .unwrap_or_else(|| Plane::filled(width, height, Vec3::zeros()))
    }

    /// For each vertex of the surface, the mesh's vertex that it is a copy of.
    pub fn originals(&self) -> impl Iterator<Item = u32> {
        self.copies.iter().map(|copy| copy.vertex)
    }

    pub fn into_surface(self, mesh: &Mesh, influences: &[Influence], material: Material) -> Surface {
        let size = Vec2::new(self.width as f32, self.height as f32);
        Surface {
            positions: self.copies.iter().map(|copy| mesh.positions[copy.vertex as usize]).collect(),
            uvs: self.copies.iter().map(|copy| copy.place.component_div(&size)).collect(),
            influences: self.copies.iter().map(|copy| influences[copy.vertex as usize]).collect(),
            triangles: self.triangles,
            material,
            ..Surface::default()
        }
    }
}

/// Head, limbs and trunk are charted apart, since a whole figure packs badly.
fn region_of(bone: Bone) -> u8 {
    let roots = [
        Bone::NECK,
        Side::Left.upper_arm(),
        Side::Right.upper_arm(),
        Side::Left.upper_leg(),
        Side::Right.upper_leg(),
    ];
    roots.iter().position(|&root| bone.is_under(root)).unwrap_or(roots.len()) as u8
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Field;

    #[test]
    fn every_triangle_of_a_ring_reads_back_its_own_colour() {
        let ring = |point: Vec3| Vec2::new(point.yz().norm() - 0.2, point.x).norm() - 0.07;
        let mesh = Field::from_distance((Vec3::repeat(-0.3), Vec3::repeat(0.3)), 0.01, ring)
            .into_surface()
            .simplified(2000, |_| false);
        let influences = vec![Influence::from_weights([]); mesh.positions.len()];
        let atlas = Atlas::new(&mesh, &influences, 0.002);
        let painted = atlas.paint(|texel| texel.mix(|vertex| mesh.positions[vertex]));
        for triangle in &atlas.triangles {
            let copies = triangle.map(|copy| atlas.copies[copy as usize]);
            let place = copies.iter().map(|copy| copy.place).sum::<Vec2>() / 3.0;
            let point = copies.iter().map(|copy| mesh.positions[copy.vertex as usize]).sum::<Vec3>() / 3.0;
            assert!((painted.sample(place.x - 0.5, place.y - 0.5) - point).norm() < 0.005);
        }
    }
}
