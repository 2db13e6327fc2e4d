//! Fischler and Bolles, "Random Sample Consensus" (1981), for the plane that everything stands on.

use bodycast_model::math::nalgebra::Matrix3;
use bodycast_model::math::{mean, median};
use bodycast_model::{Frame, Vec3};
use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;

const SAMPLES: usize = 2500;
const TRIES: usize = 250;
/// The cosine of the steepest that a camera may be tilted.
const STEEPEST: f32 = 0.75;
const THICKNESS: f32 = 0.02;
/// The least share of the lower picture that a floor fills.
const MIN_SHARE: f32 = 0.03;
/// The least spread of a floor across its narrower way, which the tops of two shoes do not reach.
const MIN_SPREAD: f32 = 0.15;

/// In the depth camera's space.
#[derive(Clone, Copy, Debug)]
pub struct Floor {
    pub up: Vec3,
    pub camera_height: f32,
    /// Readings lower than this cannot be told from the floor.
    pub noise: f32,
}

impl Floor {
    pub fn find(frame: &Frame) -> Option<Self> {
        let depth = &frame.depth;
        let top = frame.depth.height / 3;
        let step = (((depth.width * (depth.height - top)) / SAMPLES) as f32).sqrt().max(1.0) as usize;
        let grid = (top..depth.height)
            .step_by(step)
            .flat_map(|y| (0..depth.width).step_by(step).map(move |x| (x, y)));
        let is_room = |&place: &(usize, usize)| {
            (0.3..6.0).contains(&depth[place]) && !frame.mask.as_ref().is_some_and(|mask| mask[place])
        };
        let points: Vec<Vec3> = grid
            .filter(is_room)
            .map(|(x, y)| frame.camera.unproject(x as f32, y as f32, depth[(x, y)]))
            .collect();

        let mut random = StdRng::seed_from_u64(0);
        let guesses = (0..TRIES).filter_map(|_| {
            // Points are in rows from the top, so drawing from ever later ones finds a floor that fills little.
            let lower = &points[(points.len() as f32 * *[0.0, 0.6, 0.85].choose(&mut random)?) as usize..];
            let [a, b, c] = lower.sample_array(&mut random)?;
            Self::through(a, (b - a).cross(&(c - a)))
        });
        // A table or a bed is level too, but has things below it.
        let score = |floor: &Self| {
            points
                .iter()
                .map(|&point| floor.height_of(point))
                .map(|height| {
                    if height.abs() < THICKNESS {
                        1
                    } else if height < -0.1 {
                        -3
                    } else {
                        0
                    }
                })
                .sum::<i32>()
        };
        let guess = guesses.max_by_key(score)?;
        guess.refitted(&points)?.refitted(&points)
    }

    pub fn height_of(&self, point: Vec3) -> f32 {
        self.up.dot(&point) + self.camera_height
    }

    fn through(point: Vec3, normal: Vec3) -> Option<Self> {
        let up = normal.try_normalize(1e-9)? * -normal.y.signum();
        Some(Self { up, camera_height: -up.dot(&point), noise: THICKNESS })
            .filter(|floor| -up.y > STEEPEST && floor.camera_height > 0.15)
    }

    fn refitted(&self, points: &[Vec3]) -> Option<Self> {
        let on_it: Vec<Vec3> =
            points.iter().copied().filter(|&point| self.height_of(point).abs() < self.noise).collect();
        let centre =
            mean(on_it.iter().copied()).filter(|_| on_it.len() as f32 > MIN_SHARE * SAMPLES as f32)?;
        let scatter =
            on_it.iter().map(|point| (point - centre) * (point - centre).transpose()).sum::<Matrix3<f32>>()
                / on_it.len() as f32;
        let axes = scatter.symmetric_eigen();
        let middle = axes.eigenvalues.sum() - axes.eigenvalues.max() - axes.eigenvalues.min();
        let floor = Self::through(centre, axes.eigenvectors.column(axes.eigenvalues.imin()).into())
            .filter(|_| middle.sqrt() > MIN_SPREAD)?;
        let noise = (5.0 * median(on_it.iter().map(|&point| floor.height_of(point).abs()))?)
            .clamp(0.006, 1.5 * THICKNESS);
        Some(Self { noise, ..floor })
    }
}
