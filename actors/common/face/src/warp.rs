//! A smooth displacement of face space, the same from front to back. Since it bends space rather than vertices,
//! lids that meet still meet, and teeth stay behind lips.

use bodycast_model::math::nalgebra::{DMatrix, Vector4};
use bodycast_model::{Plane, Vec2, Vec3};

const CORNER: Vec2 = Vec2::new(-0.1, -0.16);
const CELL: f32 = 0.0015;
const WIDTH: usize = 134;
const HEIGHT: usize = 168;

/// One Gaussian of the landmarks' kernel.
struct Scale {
    deviation: f32,
    variance: f32,
}

/// Whole features move freely, and their outlines change less.
const KERNEL: [Scale; 2] =
    [Scale { deviation: 0.025, variance: 1.0 }, Scale { deviation: 0.007, variance: 0.2 }];
/// A landmark's own variance, on the same scale.
const NOISE: f32 = 0.12;
/// Where less than this share of the surface has a say, the displacement fades out.
const LEAST_SUPPORT: f32 = 0.12;

/// How far a point should move.
pub struct Pull {
    pub at: Vec2,
    pub by: Vec3,
    /// Square metres of surface that it speaks for. Landmarks ignore it.
    pub area: f32,
}

pub struct Warp(Plane<Vec3>);

impl Warp {
    pub fn identity() -> Self {
        Self(Plane::filled(WIDTH, HEIGHT, Vec3::zeros()))
    }

    pub fn apply(&self, point: Vec3) -> Vec3 {
        let place = (point.xy() - CORNER) / CELL;
        point + self.0.sample(place.x, place.y)
    }

    /// Adds a displacement that nearly satisfies each of a few pulls, by Gaussian process regression.
    pub fn interpolate(&mut self, pulls: &[Pull]) {
        let covariance = DMatrix::from_fn(pulls.len(), pulls.len(), |row, column| {
            let apart = (pulls[row].at - pulls[column].at).norm();
            let shared: f32 =
                KERNEL.iter().map(|scale| scale.variance * gaussian(apart, scale.deviation)).sum();
            if row == column { shared + NOISE } else { shared }
        });
        let wanted = DMatrix::from_fn(pulls.len(), 3, |row, axis| pulls[row].by[axis]);
        let strengths = covariance.cholesky().expect("noise makes it positive definite").solve(&wanted);
        for (pull, strength) in pulls.iter().zip(strengths.row_iter()) {
            let strength = Vec3::new(strength[0], strength[1], strength[2]);
            for scale in &KERNEL {
                splat(pull.at, scale.deviation, |cell, weight| {
                    self.0[cell] += strength * (weight * scale.variance)
                });
            }
        }
    }

    /// Adds the local average of many pulls.
    pub fn average(&mut self, pulls: &[Pull], deviation: f32) {
        let mut sums = Plane::filled(WIDTH, HEIGHT, Vector4::zeros());
        for pull in pulls {
            let weighted = pull.by.push(1.0) * pull.area;
            splat(pull.at, deviation, |cell, weight| sums[cell] += weighted * weight);
        }
        let least = LEAST_SUPPORT * std::f32::consts::TAU * deviation * deviation;
        for (displacement, sum) in self.0.data.iter_mut().zip(sums.data) {
            *displacement += sum.xyz() / (sum.w + least);
        }
    }
}

fn gaussian(distance: f32, deviation: f32) -> f32 {
    (-0.5 * (distance / deviation).powi(2)).exp()
}

fn splat(centre: Vec2, deviation: f32, mut visit: impl FnMut((usize, usize), f32)) {
    let taps = |axis: usize, size: usize| -> Vec<(usize, f32)> {
        let offsets = (0..size).map(|cell| (cell, CORNER[axis] + cell as f32 * CELL - centre[axis]));
        let near = offsets.filter(|(_, offset)| offset.abs() < 3.5 * deviation);
        near.map(|(cell, offset)| (cell, gaussian(offset, deviation))).collect()
    };
    let columns = taps(0, WIDTH);
    for (y, down) in taps(1, HEIGHT) {
        for &(x, across) in &columns {
            visit((x, y), down * across);
        }
    }
}
