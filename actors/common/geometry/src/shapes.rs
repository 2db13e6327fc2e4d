//! Approximate signed distances to simple solids, negative inside, and ways to combine them.

use bodycast_model::Vec3;
use bodycast_model::math::share_along;

/// A capsule whose radius changes from one end to the other.
#[derive(Clone, Copy, Debug)]
pub struct Taper {
    pub start: Vec3,
    pub end: Vec3,
    pub start_radius: f32,
    pub end_radius: f32,
}

impl Taper {
    pub fn new(start: Vec3, end: Vec3, start_radius: f32, end_radius: f32) -> Self {
        Self { start, end, start_radius, end_radius }
    }

    #[inline]
    pub fn distance(&self, point: Vec3) -> f32 {
        let share = share_along(point, self.start, self.end);
        (point - self.start.lerp(&self.end, share)).norm()
            - (self.start_radius + (self.end_radius - self.start_radius) * share)
    }
}

#[inline]
pub fn ellipsoid(point: Vec3, centre: [f32; 3], radii: [f32; 3]) -> f32 {
    let radii = Vec3::from(radii);
    let scaled = (point - Vec3::from(centre)).component_div(&radii);
    let level = scaled.norm();
    let slope = scaled.component_div(&radii).norm();
    if slope > 1e-6 { level * (level - 1.0) / slope } else { -radii.min() }
}

/// The union of two solids, with the crease between them filled over `width`.
#[inline]
pub fn smooth_min(a: f32, b: f32, width: f32) -> f32 {
    let overlap = (width - (a - b).abs()).max(0.0);
    a.min(b) - overlap * overlap / (4.0 * width)
}

/// The intersection of two solids, with its edge rounded over `width`.
#[inline]
pub fn smooth_max(a: f32, b: f32, width: f32) -> f32 {
    -smooth_min(-a, -b, width)
}
