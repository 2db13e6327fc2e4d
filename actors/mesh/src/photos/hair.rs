//! The hair that a selfie does not show. Points are in the face's space.

use bodycast_geometry::shapes::smooth_max;
use bodycast_model::Vec3;
use bodycast_model::math::smoothstep;

use super::sitter::{Fall, Sitter};

/// Where short hair ends behind.
const NAPE: f32 = -0.06;
/// Half the thickness of long hair, from front to back.
const HALF_DEPTH: f32 = 0.075;

impl Fall {
    /// Negative inside. It hangs from the widest part of the head, behind the jaw and the throat, and lies on the back.
    pub fn distance(&self, point: Vec3) -> f32 {
        let middle = -0.1 + 0.3 * (point.y + 0.1).min(0.0);
        let narrowing =
            1.0 - 0.3 * smoothstep(-0.02, 0.08, point.y) - 0.15 * smoothstep(-0.15, -0.27, point.y);
        let across = (point.x / self.half_width).hypot((point.z - middle) / HALF_DEPTH);
        let front = point.z + 0.05 + 0.05 * smoothstep(0.065, 0.04, point.x.abs());
        let column = smooth_max((across - narrowing) * HALF_DEPTH, front, 0.015);
        let tips = self.end - point.y + 2.0 * point.x * point.x;
        smooth_max(column, tips.max(point.y - 0.05), 0.02)
    }
}

impl Sitter {
    /// From 0 to 1, how far a point is in the long hair.
    pub fn fall_share(&self, point: Vec3) -> f32 {
        self.fall.map_or(0.0, |fall| smoothstep(0.009, 0.003, fall.distance(point)))
    }

    /// The same for short hair, which is high on the temple, goes over the ear, and comes down to the nape.
    pub fn scalp_share(&self, point: Vec3) -> f32 {
        let ear = if self.fall.is_some() { -0.055 } else { -0.1 };
        let hairline = NAPE + 0.08 * smoothstep(ear - 0.015, ear + 0.015, point.z);
        smoothstep(-0.012, 0.012, point.y - hairline)
    }

    /// Strands run back and down from the front of the crown.
    pub fn hair_color(&self, point: Vec3) -> Vec3 {
        let round = point.x.atan2(0.6 * (point.y - 0.12).min(0.0).abs().min(0.12) - point.z)
            + 0.03 * (point.y * 45.0).sin();
        let strands =
            (round * 170.0).sin() * (round * 53.0 + point.y * 30.0).sin() + 0.5 * (round * 31.0).sin();
        self.hair * (1.0 + self.sheen * strands)
    }
}
