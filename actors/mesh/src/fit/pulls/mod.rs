//! What a picture asks of the template's points. Deviations are in metres, and allow for neighbours sharing their errors.

mod landmarks;
mod outline;
mod surface;

use bodycast_model::{Vec2, Vec3};

pub use self::outline::OUTLINE_SPACING;
use super::render::Rendered;

/// Asks for `residual` to be zero. It grows as the point moves along `direction`, in the camera's space.
#[derive(Clone, Copy)]
pub struct Pull {
    pub point: usize,
    pub direction: Vec3,
    pub residual: f32,
    pub deviation: f32,
    /// From 0 to 1.
    pub trust: f32,
}

/// Cauchy's weighting: a residual far beyond `scale` hardly counts.
fn trust_in(residual: f32, scale: f32) -> f32 {
    1.0 / (1.0 + (residual / scale).powi(2))
}

impl Rendered<'_> {
    /// Toward `target` in the image, along the unit vector `heading` only.
    fn pull(&self, point: usize, target: Vec2, heading: Vec2, deviation: f32) -> Pull {
        let position = self.points[point];
        let residual = (self.places[point] - target).dot(&heading) * position.z / self.camera.fx;
        let direction = heading.push(-heading.dot(&position.xy()) / position.z);
        Pull { point, direction, residual, deviation, trust: 1.0 }
    }
}
