//! Cuts a surface into charts that each lie flat, without overlap, when seen from one direction.

use std::collections::VecDeque;

use bodycast_model::math::{any_perpendicular, unit_or};
use bodycast_model::{Plane, Vec2, Vec3};
use bodycast_raster::cover;

use crate::{Mesh, Neighbours};

/// The cosine beyond which a stretch of surface is too steep for a chart: texels stretch by its inverse.
const STEEPEST: f32 = 0.45;
/// The same for single triangles, so that a wrinkle does not punch a hole in a chart.
const STEEPEST_TRIANGLE: f32 = 0.08;
/// Cells along the side of the grid on which overlaps are found.
const OVERLAP_GRID: usize = 1536;

pub struct Chart {
    pub triangles: Vec<usize>,
    /// A point's place in the chart, in metres, is its dot product with each.
    pub axes: [Vec3; 2],
}

impl Chart {
    pub fn flatten(&self, point: Vec3) -> Vec2 {
        Vec2::new(point.dot(&self.axes[0]), point.dot(&self.axes[1]))
    }
}

/// Of the first `count` triangles. No chart crosses from one of their `regions` to another.
pub fn cut_charts(mesh: &Mesh, regions: &[u8], count: usize) -> Vec<Chart> {
    let mut cutter = Cutter::new(mesh, regions);
    cutter.taken[count..].fill(true);
    let mut charts = Vec::new();
    // Front and back go first: they are the largest, and the cameras saw them square on.
    for direction in [Vec3::z(), -Vec3::z()] {
        for seed in 0..mesh.triangles.len() {
            if cutter.smooth_normals[seed].dot(&direction) > 0.85 && cutter.accepts(seed, direction) {
                charts.push(cutter.grow(seed, direction, charts.len()));
            }
        }
    }
    for seed in 0..mesh.triangles.len() {
        if !cutter.taken[seed] {
            let smooth = cutter.smooth_normals[seed];
            let direction = if cutter.accepts(seed, smooth) { smooth } else { cutter.normals[seed] };
            charts.push(cutter.grow(seed, direction, charts.len()));
        }
    }
    charts
}

struct Cutter<'a> {
    mesh: &'a Mesh,
    regions: &'a [u8],
    neighbours: Neighbours,
    normals: Vec<Vec3>,
    smooth_normals: Vec<Vec3>,
    taken: Vec<bool>,
    /// The last chart to cover each cell, which saves clearing the grid between charts.
    covered_by: Plane<usize>,
    cells_per_metre: f32,
}

impl<'a> Cutter<'a> {
    fn new(mesh: &'a Mesh, regions: &'a [u8]) -> Self {
        let count = mesh.triangles.len();
        let neighbours = mesh.triangle_neighbours();
        let normals: Vec<Vec3> =
            (0..count).map(|triangle| unit_or(mesh.area_vector(triangle), Vec3::y())).collect();
        let mut smooth = normals.clone();
        for _ in 0..8 {
            let around = |triangle: usize| neighbours.of(triangle).map(|next| smooth[next]).sum::<Vec3>();
            smooth = (0..count)
                .map(|triangle| unit_or(smooth[triangle] + around(triangle), normals[triangle]))
                .collect();
        }
        let reach = mesh.positions.iter().map(Vec3::norm).fold(1e-3, f32::max);
        Self {
            mesh,
            regions,
            neighbours,
            normals,
            smooth_normals: smooth,
            taken: vec![false; count],
            covered_by: Plane::filled(OVERLAP_GRID, OVERLAP_GRID, usize::MAX),
            cells_per_metre: OVERLAP_GRID as f32 / (2.0 * reach),
        }
    }

    fn accepts(&self, triangle: usize, direction: Vec3) -> bool {
        !self.taken[triangle]
            && self.smooth_normals[triangle].dot(&direction) > STEEPEST
            && self.normals[triangle].dot(&direction) > STEEPEST_TRIANGLE
    }

    fn grow(&mut self, seed: usize, direction: Vec3, number: usize) -> Chart {
        let right = any_perpendicular(direction);
        let mut chart = Chart { triangles: Vec::new(), axes: [right, right.cross(&direction)] };
        let mut pending = VecDeque::from([seed]);
        let mut cells = Vec::new();
        while let Some(triangle) = pending.pop_front() {
            if self.taken[triangle] {
                continue;
            }
            let on_grid = |point: Vec3| {
                (chart.flatten(point) * self.cells_per_metre).add_scalar(OVERLAP_GRID as f32 / 2.0)
            };
            cells.clear();
            cover(self.mesh.corners(triangle).map(on_grid), (OVERLAP_GRID, OVERLAP_GRID), |cell, weights| {
                if weights.min() > 0.01 {
                    cells.push(cell);
                }
            });
            if cells.iter().any(|&cell| self.covered_by[cell] == number) {
                continue;
            }
            for &cell in &cells {
                self.covered_by[cell] = number;
            }
            self.taken[triangle] = true;
            chart.triangles.push(triangle);
            let same_region = |&next: &usize| self.regions[next] == self.regions[seed];
            pending.extend(
                self.neighbours
                    .of(triangle)
                    .filter(same_region)
                    .filter(|&next| self.accepts(next, direction)),
            );
        }
        chart
    }
}
