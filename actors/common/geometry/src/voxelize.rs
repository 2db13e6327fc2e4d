//! A closed mesh becomes a field. Inside is wherever its winding number is positive, so parts that pass through each
//! other become one solid.

use bodycast_model::math::{bounds, nearest_on_segment};
use bodycast_model::{Plane, Vec3};
use bodycast_raster::cover;
use rayon::prelude::*;

use crate::{Field, Mesh};

/// Cells from the surface within which distances are exact.
const EXACT_CELLS: f32 = 1.5;
/// Layers of samples that one thread takes at a time.
const SLAB: usize = 8;

impl Field {
    /// Distances are kept only as far as `band` from the surface.
    pub fn from_mesh(mesh: &Mesh, volume: (Vec3, Vec3), cell: f32, band: f32) -> Self {
        let mut coarse = Self::filled(volume, 2.0 * cell, band);
        coarse.lower_to(mesh, band);
        let mut field = coarse.refined(0.9 * band, |point| coarse.sample(point).max(EXACT_CELLS * cell));
        field.lower_to(mesh, EXACT_CELLS * cell);
        field.negate_inside(mesh);
        field
    }

    /// Lowers each sample within `reach` of the mesh to its distance from it.
    fn lower_to(&mut self, mesh: &Mesh, reach: f32) {
        let Self { origin, cell, size, .. } = *self;
        let layer = size[0] * size[1];
        self.values.par_chunks_mut(layer * SLAB).enumerate().for_each(|(slab, values)| {
            let first = slab * SLAB;
            for corners in (0..mesh.triangles.len()).map(|triangle| mesh.corners(triangle)) {
                let (low, high) = bounds(corners);
                let span = |axis: usize, from: usize, to: usize| {
                    let start = ((low[axis] - reach - origin[axis]) / cell).ceil() as usize;
                    start.max(from)..(((high[axis] + reach - origin[axis]) / cell + 1.0) as usize).min(to)
                };
                let normal = (corners[1] - corners[0]).cross(&(corners[2] - corners[0])).try_normalize(1e-12);
                let Some(normal) = normal else { continue };
                for z in span(2, first, first + values.len() / layer) {
                    for y in span(1, 0, size[1]) {
                        for x in span(0, 0, size[0]) {
                            let value = &mut values[x + y * size[0] + (z - first) * layer];
                            let point = origin + Vec3::new(x as f32, y as f32, z as f32) * cell;
                            if (point - corners[0]).dot(&normal).abs() < value.min(reach) {
                                *value = value.min(distance_to_triangle(point, corners, normal));
                            }
                        }
                    }
                }
            }
        });
    }

    fn negate_inside(&mut self, mesh: &Mesh) {
        let [width, height, depth] = self.size;
        // For each layer, the columns that enter or leave the solid just before it.
        let mut crossings = vec![Vec::new(); depth + 1];
        for triangle in 0..mesh.triangles.len() {
            // Off the grid by a hair, so that no column runs along an edge and is counted twice.
            let nudge = Vec3::new(0.001_37, 0.002_71, 0.0);
            let places = mesh.corners(triangle).map(|corner| (corner - self.origin) / self.cell + nudge);
            let change = if mesh.area_vector(triangle).z < 0.0 { 1 } else { -1 };
            cover(places.map(|place| place.xy()), (width, height), |column, weights| {
                let z = weights.dot(&Vec3::from(places.map(|place| place.z)));
                crossings[(z.ceil() as usize).min(depth)].push((column, change));
            });
        }
        let mut windings = Plane::filled(width, height, 0_i32);
        for (values, crossings) in self.values.chunks_mut(width * height).zip(crossings) {
            for (column, change) in crossings {
                windings[column] += change;
            }
            for (value, &winding) in values.iter_mut().zip(&windings.data) {
                *value = if winding > 0 { -*value } else { *value };
            }
        }
    }
}

#[inline]
fn distance_to_triangle(point: Vec3, [a, b, c]: [Vec3; 3], normal: Vec3) -> f32 {
    let mut least = f32::MAX;
    for (from, to) in [(a, b), (b, c), (c, a)] {
        if (to - from).cross(&(point - from)).dot(&normal) < 0.0 {
            least = least.min((point - nearest_on_segment(point, from, to)).norm_squared());
        }
    }
    if least < f32::MAX { least.sqrt() } else { (point - a).dot(&normal).abs() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_balls_that_overlap_become_one_solid_of_their_shape() {
        let volume = (Vec3::repeat(-0.2), Vec3::repeat(0.2));
        let centres = [Vec3::x() * 0.04, Vec3::new(-0.04, 0.01, 0.02)];
        let mut both = Mesh::default();
        for centre in centres {
            let ball =
                Field::from_distance(volume, 0.008, |point| (point - centre).norm() - 0.1).into_surface();
            let first = both.positions.len() as u32;
            both.triangles.extend(ball.triangles.iter().map(|corners| corners.map(|corner| corner + first)));
            both.positions.extend(ball.positions);
        }
        let surface = Field::from_mesh(&both, volume, 0.005, 0.02).into_surface();
        assert!(surface.positions.len() > 5000);
        for point in surface.positions {
            let distance = (point - centres[0]).norm().min((point - centres[1]).norm()) - 0.1;
            assert!(distance.abs() < 0.003, "{point} is {distance} m off");
        }
    }
}
