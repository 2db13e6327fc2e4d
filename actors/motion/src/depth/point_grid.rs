//! Finds the nearest of some points on a surface that faces along +Z, by a grid over x and y.

use bodycast_geometry::OrientedPoint;
use bodycast_model::math::bounds;
use bodycast_model::{Vec2, Vec3};

const CELL: f32 = 0.05;
const MAX_CELLS: usize = 64;
/// Metres of distance that a unit of difference between two normals counts as.
const NORMAL_WEIGHT: f32 = 0.035;

pub struct PointGrid {
    pub all: Vec<OrientedPoint>,
    corner: Vec2,
    size: [usize; 2],
    /// Cell by cell, and row by row.
    sorted: Vec<Entry>,
    /// Where each cell's entries begin.
    starts: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    position: Vec3,
    /// Scaled by [`NORMAL_WEIGHT`].
    normal: Vec3,
    index: u32,
}

impl PointGrid {
    pub fn new(all: Vec<OrientedPoint>) -> Self {
        let (low, high) = bounds(all.iter().map(|point| point.position));
        let size = [0, 1].map(|axis| (((high[axis] - low[axis]) / CELL) as usize).min(MAX_CELLS) + 1);
        let mut grid = Self {
            corner: low.xy(),
            size,
            sorted: vec![Entry::default(); all.len()],
            starts: vec![0; size[0] * size[1] + 1],
            all,
        };
        let cells: Vec<usize> = grid
            .all
            .iter()
            .map(|point| grid.cell_of(&point.position))
            .map(|[x, y]| y * size[0] + x)
            .collect();
        for &cell in &cells {
            grid.starts[cell] += 1;
        }
        for cell in 1..grid.starts.len() {
            grid.starts[cell] += grid.starts[cell - 1];
        }
        for (index, (&cell, point)) in cells.iter().zip(&grid.all).enumerate() {
            grid.starts[cell] -= 1;
            grid.sorted[grid.starts[cell] as usize] =
                Entry { position: point.position, normal: point.normal * NORMAL_WEIGHT, index: index as u32 };
        }
        grid
    }

    #[inline]
    fn cell_of(&self, point: &Vec3) -> [usize; 2] {
        [0, 1].map(|axis| {
            (((point[axis] - self.corner[axis]) / CELL) as i32).clamp(0, self.size[axis] as i32 - 1) as usize
        })
    }

    /// The index of the point that is most like this one in place and direction, if one is within about `reach`.
    #[inline]
    pub fn nearest(&self, point: Vec3, normal: Vec3, reach: f32) -> Option<usize> {
        let [x, y] = self.cell_of(&point);
        let normal = normal * NORMAL_WEIGHT;
        let mut least = reach * reach;
        let mut best = None;
        let mut rings = 1;
        loop {
            let left = x.saturating_sub(rings);
            let right = (x + rings + 1).min(self.size[0]);
            for row in
                (y.saturating_sub(rings)..(y + rings + 1).min(self.size[1])).map(|row| row * self.size[0])
            {
                for other in &self.sorted[self.starts[row + left] as usize..self.starts[row + right] as usize]
                {
                    let distance_squared =
                        (other.position - point).norm_squared() + (other.normal - normal).norm_squared();
                    if distance_squared < least {
                        least = distance_squared;
                        best = Some(other.index as usize);
                    }
                }
            }
            let needed = (least.sqrt() / CELL) as usize + 1;
            if needed <= rings {
                return best;
            }
            rings = needed;
        }
    }
}
