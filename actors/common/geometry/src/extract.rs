//! Gibson, "Constrained Elastic Surface Nets" (1998), on a grid first made well-composed
//! (Latecki, "3D Well-Composed Pictures", 1997), so that the surface is a closed manifold.

use fast_surface_nets::ndshape::RuntimeShape;
use fast_surface_nets::{SurfaceNetsBuffer, surface_nets};
use rayon::prelude::*;

use bodycast_model::Vec3;

use crate::{Field, Mesh};

impl Field {
    /// The largest closed surface in the field. Empty if nothing is inside.
    pub fn into_surface(mut self) -> Mesh {
        self.close_faces();
        self.make_well_composed();
        let size = self.size.map(|cells| cells as u32);
        let mut found = SurfaceNetsBuffer::default();
        surface_nets(
            &self.values,
            &RuntimeShape::<u32, 3>::new(size),
            [0; 3],
            size.map(|cells| cells - 1),
            &mut found,
        );
        let positions =
            found.positions.iter().map(|&place| self.origin + Vec3::from(place) * self.cell).collect();
        Mesh { positions, triangles: found.indices.as_chunks().0.to_vec() }.largest_shell()
    }

    /// Two layers deep, because the last layer of cells gets no triangles.
    fn close_faces(&mut self) {
        let [width, height, depth] = self.size;
        let cell = self.cell;
        let on_face = |index: usize, size: usize| index < 2 || index + 2 >= size;
        for (row, values) in self.values.chunks_mut(width).enumerate() {
            let margin =
                if on_face(row % height, height) || on_face(row / height, depth) { width } else { 2 };
            for x in (0..margin).chain(width - 2..width) {
                values[x] = values[x].max(cell);
            }
        }
    }

    /// Removes inside samples until no two touch only across a diagonal, and no two outside ones do.
    fn make_well_composed(&mut self) {
        let [_, row, layer] = self.strides();
        let corners = [0, 1, row, row + 1, layer, layer + 1, layer + row, layer + row + 1];
        let cubes = self.values.len() - corners[7];
        let is_ambiguous: [bool; 256] = std::array::from_fn(|inside| {
            is_split(inside as u8) || is_split(!inside as u8) || has_saddle(inside as u8)
        });
        let ambiguous =
            |values: &[f32], first: usize| {
                let inside = (0..8).fold(0, |bits, corner| {
                    if values[first + corners[corner]] < 0.0 { bits | 1 << corner } else { bits }
                });
                is_ambiguous[inside]
            };
        let near = 3.0 * self.cell;
        let suspects = self.values[..cubes].par_iter().enumerate().filter(|(_, value)| value.abs() < near);
        let mut pending: Vec<usize> =
            suspects.map(|(first, _)| first).filter(|&first| ambiguous(&self.values, first)).collect();
        while let Some(first) = pending.pop() {
            if first < cubes && ambiguous(&self.values, first) {
                let inside = corners
                    .map(|corner| first + corner)
                    .into_iter()
                    .filter(|&sample| self.values[sample] < 0.0);
                let shallowest = inside
                    .max_by(|&a, &b| self.values[a].total_cmp(&self.values[b]))
                    .expect("some corner is inside");
                self.values[shallowest] = 0.01 * self.cell;
                pending.extend(corners.iter().filter_map(|&corner| shallowest.checked_sub(corner)));
            }
        }
    }
}

/// Whether the chosen corners of a cube fall into groups that no edge joins.
fn is_split(chosen: u8) -> bool {
    let mut reached = chosen & chosen.wrapping_neg();
    for corner in (0..8).cycle().take(64) {
        if [1, 2, 4].iter().any(|axis| reached >> (corner ^ axis) & 1 == 1) {
            reached |= chosen & 1 << corner;
        }
    }
    reached != chosen
}

/// Whether some face of a cube has just its two opposite corners chosen.
fn has_saddle(chosen: u8) -> bool {
    let has = |corner: usize| chosen >> corner & 1 == 1;
    let is_saddle = |corner: usize, (a, b): (usize, usize)| {
        has(corner) && has(corner ^ a ^ b) && !has(corner ^ a) && !has(corner ^ b)
    };
    (0..8).any(|corner| [(1, 2), (1, 4), (2, 4)].into_iter().any(|axes| is_saddle(corner, axes)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const LOW: Vec3 = Vec3::new(-0.3, -0.3, -0.3);
    const HIGH: Vec3 = Vec3::new(0.3, 0.3, 0.3);

    #[test]
    fn a_ball_comes_out_round_and_facing_outward() {
        let ball = Field::from_distance((LOW, HIGH), 0.01, |point| point.norm() - 0.2).into_surface();
        assert!(ball.positions.iter().all(|position| (position.norm() - 0.2).abs() < 0.001));
        assert!(
            ball.positions.iter().zip(ball.normals()).all(|(position, normal)| normal.dot(position) > 0.19)
        );
    }

    #[test]
    fn noise_that_runs_off_the_grid_still_gives_a_closed_manifold() {
        let mut field = Field::filled((LOW, HIGH), 0.02, 0.0);
        field.update(|point, _| {
            0.01 * ((point.dot(&Vec3::new(1234.5, 6789.1, 2468.3)).sin() * 4375.8).fract() - 0.3)
        });
        let surface = field.into_surface();
        assert!(surface.triangles.len() > 10_000);
        assert!(surface.edge_uses().values().all(|&uses| uses == 2));
    }
}
