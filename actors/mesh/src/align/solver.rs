//! One Gauss-Newton step for a small turn and shift of each segment.

use bodycast_model::math::nalgebra::{DMatrix, DVector, Vector6};
use bodycast_model::{Quat, Rigid, RigidExt, Vec3};

use super::segments::{PlacedView, SEGMENT_COUNT, Segments};

/// Keeps what nothing constrains from wandering: about 10 cm or 6 degrees a step.
const DAMPING: f64 = 100.0;

/// How a residual changes with one segment's turn and shift.
pub struct Jacobian {
    segment: usize,
    derivatives: Vector6<f64>,
}

pub struct NormalEquations {
    /// Each segment turns about its own pivot.
    centres: [Vec3; SEGMENT_COUNT],
    normal: DMatrix<f64>,
    gradient: DVector<f64>,
}

impl NormalEquations {
    pub fn new(segments: &Segments<'_>) -> Self {
        let size = 6 * SEGMENT_COUNT;
        Self {
            centres: segments.pivots.map(|pivot| pivot.position),
            normal: DMatrix::identity(size, size) * DAMPING,
            gradient: DVector::zeros(size),
        }
    }

    /// For a residual that grows as `point` moves along `direction`.
    pub fn moving(&self, segment: usize, point: Vec3, direction: Vec3) -> Jacobian {
        let turn = (point - self.centres[segment]).cross(&direction);
        let derivatives = Vector6::new(turn.x, turn.y, turn.z, direction.x, direction.y, direction.z).cast();
        Jacobian { segment, derivatives }
    }

    /// For a residual that grows as the segment turns about `axis`.
    pub fn turning(segment: usize, axis: Vec3) -> Jacobian {
        Jacobian { segment, derivatives: Vector6::new(axis.x, axis.y, axis.z, 0.0, 0.0, 0.0).cast() }
    }

    /// Asks for a residual to be zero, give or take `deviation`.
    pub fn add(&mut self, jacobians: &[Jacobian], residual: f32, deviation: f32) {
        let weight = f64::from(deviation).powi(-2);
        for row in jacobians {
            let mut gradient = self.gradient.fixed_rows_mut::<6>(6 * row.segment);
            gradient += row.derivatives * (weight * f64::from(residual));
            for column in jacobians {
                let mut block = self.normal.fixed_view_mut::<6, 6>(6 * row.segment, 6 * column.segment);
                block += row.derivatives * weight * column.derivatives.transpose();
            }
        }
    }

    pub fn apply_to(self, placed: &mut PlacedView) {
        let Some(step) = self.normal.cholesky().map(|factored| -factored.solve(&self.gradient).cast::<f32>())
        else {
            return;
        };
        for (segment, (moved, centre)) in placed.body_from_camera.iter_mut().zip(self.centres).enumerate() {
            let turn = Quat::from_scaled_axis(step.fixed_rows::<3>(6 * segment));
            *moved = Rigid::at(centre + step.fixed_rows::<3>(6 * segment + 3) - turn * centre, turn) * *moved;
        }
    }
}

/// Cauchy's weighting, as a wider deviation: a residual far beyond `scale` hardly counts.
pub fn robust(deviation: f32, residual: f32, scale: f32) -> f32 {
    deviation * (1.0 + (residual / scale).powi(2)).sqrt()
}
