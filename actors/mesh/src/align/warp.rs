//! Where each point of the body's space is in one view: the segments' moves, blended on a coarse grid.

use bodycast_geometry::Mannequin;
use bodycast_model::{Bone, Rigid, RigidExt, Vec3};
use rayon::prelude::*;

use super::segments::{SEGMENT_COUNT, segment_of};

const CELL: f32 = 0.03;
/// The distance over which one segment gives way to the next.
const BLEND: f32 = 0.012;

pub struct Warp {
    origin: Vec3,
    size: [usize; 3],
    /// x runs fastest. Empty for a view that moves as one piece.
    nodes: Vec<Vec3>,
    camera_from_body: Rigid,
}

impl Warp {
    /// One for each view, from its segments' `body_from_camera`.
    pub fn of_views(
        views: &[[Rigid; SEGMENT_COUNT]],
        mannequin: &Mannequin,
        (low, high): (Vec3, Vec3),
    ) -> Vec<Self> {
        let size: [usize; 3] = ((high - low) / CELL).map(|cells| cells as usize + 2).into();
        let node = |index: usize| {
            low + Vec3::from(
                [index % size[0], index / size[0] % size[1], index / (size[0] * size[1])]
                    .map(|step| step as f32),
            ) * CELL
        };
        let of_bone: Vec<usize> = Bone::body().map(segment_of).collect();
        let shares_at = |index: usize| {
            let point = node(index);
            let mut distances = [f32::MAX; SEGMENT_COUNT];
            for (capsule, &segment) in mannequin.capsules.iter().zip(&of_bone) {
                distances[segment] = distances[segment].min(capsule.distance(point));
            }
            let nearest = distances.iter().copied().fold(f32::MAX, f32::min);
            let weights =
                distances.map(|distance| (1.0 - (distance - nearest) / (4.0 * BLEND)).max(0.0).powi(3));
            weights.map(|weight| weight / weights.iter().sum::<f32>())
        };
        let shares: Vec<[f32; SEGMENT_COUNT]> =
            (0..size.iter().product()).into_par_iter().map(shares_at).collect();
        let warp_of = |moves: &[Rigid; SEGMENT_COUNT]| {
            let blend = |(index, shares): (usize, &[f32; SEGMENT_COUNT])| {
                moves
                    .iter()
                    .zip(shares)
                    .filter(|(_, share)| **share > 0.0)
                    .map(|(moved, share)| moved.unapply(node(index)) * *share)
                    .sum()
            };
            let nodes = if moves.iter().all(|moved| *moved == moves[0]) {
                Vec::new()
            } else {
                shares.iter().enumerate().map(blend).collect()
            };
            Self { origin: low, size, nodes, camera_from_body: moves[0].inverse() }
        };
        views.par_iter().map(warp_of).collect()
    }

    #[inline]
    pub fn to_camera(&self, point: Vec3) -> Vec3 {
        if self.nodes.is_empty() {
            return self.camera_from_body.apply(point);
        }
        let place = (point - self.origin) / CELL;
        // Beyond the grid, its outermost cells are extended.
        let cell = [0, 1, 2].map(|axis| (place[axis] as i32).clamp(0, self.size[axis] as i32 - 2));
        let share = place - Vec3::from(cell.map(|index| index as f32));
        let row = self.size[0];
        let layer = self.size[0] * self.size[1];
        let line = |first: usize| self.nodes[first].lerp(&self.nodes[first + 1], share.x);
        let sheet = |first: usize| line(first).lerp(&line(first + row), share.y);
        let first = cell[0] as usize + cell[1] as usize * row + cell[2] as usize * layer;
        sheet(first).lerp(&sheet(first + layer), share.z)
    }
}
