//! Pulls toward the person's outline.

use std::collections::BTreeMap;

use bodycast_model::math::smoothstep;
use bodycast_model::{Bone, Side, Vec3};

use super::{Pull, Rendered, trust_in};
use crate::fit::Observation;
use crate::outline::slope_at;
use crate::pixels::average_color;

/// Metres between pulls along the outline of a whole body. A close-up's are half as far apart.
pub const OUTLINE_SPACING: f32 = 0.014;
const OUTLINE_DEVIATION: f32 = 0.008;

impl Rendered<'_> {
    /// From the template's outline to the picture's, where that is within `reach`.
    pub fn outline_pulls(&self, seen: &Observation<'_>, reach: f32) -> Vec<Pull> {
        let spacing = OUTLINE_SPACING / seen.pixel_size / if seen.is_close_up() { 2.0 } else { 1.0 };
        // In a close-up the shoulders may be turned any way, and hide the neck.
        let mouth_height = self.template.eyes(self.shaped).y - 0.075;
        let is_facing = self.unposed(self.template.joint("head"), Vec3::z()).z < -0.93;
        let is_shown = |vertex: usize| {
            !seen.is_close_up()
                || self.template.share_of(vertex, Bone::HEAD) > 0.95
                    && (is_facing || self.shaped[vertex].y > mouth_height)
        };
        let mut outermost: BTreeMap<[i32; 3], (f32, usize)> = BTreeMap::new();
        for vertex in
            (0..self.template.vertex_count).filter(|&vertex| self.is_contour(vertex) && is_shown(vertex))
        {
            let place = self.places[vertex];
            let outward = self.normals[vertex].xy().normalize();
            let Some(outside) = seen.outline.nearest(place.x, place.y) else { continue };
            let is_outermost = self.depth_at(place + outward * 1.3 * self.cell).is_none();
            if is_outermost || outside * seen.pixel_size > 0.006 {
                let cell =
                    [(place.x / spacing) as i32, (place.y / spacing) as i32, i32::from(outward.x > 0.0)];
                let best = outermost.entry(cell).or_insert((outside, vertex));
                *best = if outside > best.0 { (outside, vertex) } else { *best };
            }
        }
        outermost.into_values().filter_map(|(_, vertex)| self.pull_to_outline(vertex, seen, reach)).collect()
    }

    fn pull_to_outline(&self, vertex: usize, seen: &Observation<'_>, reach: f32) -> Option<Pull> {
        let start = self.places[vertex];
        let outward = self.normals[vertex].xy().normalize();
        let mut along = 0.0_f32;
        let mut target = start;
        for _ in 0..24 {
            target = start + outward * along;
            seen.outline.nearest(target.x, target.y).filter(|_| along.abs() * seen.pixel_size < reach)?;
            let outside = seen.outline.sample(target.x, target.y);
            if outside.abs() < 0.1 {
                break;
            }
            along -= outside;
        }
        // The picture's edge may cut the person, and outlines near it are unsure.
        let margin = 0.01 / seen.pixel_size;
        seen.outline
            .nearest(target.x - margin, target.y - margin)
            .and(seen.outline.nearest(target.x + margin, target.y))?;
        let slope = slope_at(seen.outline, target, (0.004 / seen.pixel_size).max(1.5));
        let normal = slope.try_normalize(0.3).filter(|normal| normal.dot(&outward) > 0.55)?;
        let contrast = seen.image.map_or(1.0, |image| {
            let [inner, outer] =
                [-2.5, 2.5].map(|pixels| average_color(image, target + normal * pixels, 2.0));
            0.15 + 0.85 * smoothstep(8.0, 35.0, (inner - outer).norm())
        });
        let hand: f32 = Side::BOTH.iter().map(|side| self.template.share_of(vertex, side.hand())).sum();
        let pull =
            self.pull(vertex, target, (normal + outward).normalize(), OUTLINE_DEVIATION * (1.0 + 1.5 * hand));
        // Hair is the part that masks miss most, and a skull cannot be smaller than its face says.
        let from_eyes = self.shaped[vertex] - self.template.eyes(self.shaped);
        let skull = self.template.points[vertex] - self.template.eyes(&self.template.points);
        if seen.is_close_up() && skull.y > 0.05 && from_eyes.norm() - pull.residual < 0.93 * skull.norm() {
            return None;
        }
        Some(Pull { trust: contrast * trust_in(pull.residual, reach / 2.5), ..pull })
    }
}
