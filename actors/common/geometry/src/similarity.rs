//! Umeyama, "Least-Squares Estimation of Transformation Parameters Between Two Point Patterns" (1991).

use bodycast_model::math::nalgebra::{Matrix3, Rotation3, Similarity3};
use bodycast_model::{Quat, Vec3};

/// What takes `from` nearest to `to`. `None` if they have no shape in common.
pub fn best_similarity(from: &[Vec3], to: &[Vec3], weights: &[f32]) -> Option<Similarity3<f32>> {
    let total: f32 = weights.iter().sum();
    let middle = |points: &[Vec3]| {
        points.iter().zip(weights).map(|(point, weight)| point * *weight).sum::<Vec3>() / total
    };
    let from_middle = middle(from);
    let to_middle = middle(to);
    let mut covariance = Matrix3::zeros();
    let mut spread = 0.0;
    for ((from, to), &weight) in from.iter().zip(to).zip(weights) {
        covariance += (to - to_middle) * (from - from_middle).transpose() * weight;
        spread += (from - from_middle).norm_squared() * weight;
    }
    let svd = covariance.try_svd(true, true, f32::EPSILON, 100)?;
    let handedness = (svd.u? * svd.v_t?).determinant().signum();
    let unmirror = Vec3::new(1.0, 1.0, handedness);
    let rotation = Rotation3::from_matrix_unchecked(svd.u? * Matrix3::from_diagonal(&unmirror) * svd.v_t?);
    let scale = Some(svd.singular_values.dot(&unmirror) / spread).filter(|&scale| scale > 0.1)?;
    let shift = to_middle - rotation * from_middle * scale;
    Some(Similarity3::from_parts(shift.into(), Quat::from_rotation_matrix(&rotation), scale))
}
