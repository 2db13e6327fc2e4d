//! Where in depth the outline lies. No camera measures there, but a body is round: a circle through
//! the last few centimetres of surface that just touches the outline's ray says where it does.
//!
//! Front and back views share no surface, so these points are what holds them the right distance apart.

use bodycast_model::{Camera, Plane, Vec2, Vec3};

use super::Reading;
use super::silhouette::slope_at;
use crate::pixels::around;

const SPACING: f32 = 0.01;
/// How far inward from the outline, and to each side, the surface is fitted.
const INWARD: f32 = 0.04;
const SIDEWAYS: f32 = 0.01;
const RADII: [f32; 12] = [0.012, 0.018, 0.024, 0.031, 0.038, 0.046, 0.055, 0.066, 0.08, 0.097, 0.12, 0.15];

/// In the depth camera's space.
#[derive(Clone, Copy, Debug)]
pub struct RimPoint {
    pub position: Vec3,
    /// Outward, at right angles to the ray.
    pub normal: Vec3,
    pub radius: f32,
    /// How far the position may be wrong along the ray.
    pub doubt: f32,
}

pub fn trace(camera: &Camera, readings: &Plane<Reading>, pixel: f32) -> Vec<RimPoint> {
    let outside = readings.map(|reading| reading.outside);
    let cell = ((SPACING / pixel).round() as usize).max(1);
    let mut taken = Plane::filled(outside.width / cell + 1, outside.height / cell + 1, false);
    let on_outline = outside.pixels().filter(|&(_, distance)| (-pixel..0.0).contains(&distance));
    let spaced = on_outline.filter(|&((x, y), _)| !std::mem::replace(&mut taken[(x / cell, y / cell)], true));
    spaced
        .filter_map(|((x, y), distance)| {
            let place = Vec2::new(x as f32, y as f32);
            let outward = slope_at(&outside, place, (0.006 / pixel).max(1.0)).try_normalize(0.2 * pixel)?;
            let samples: Vec<(f32, f32)> = around(readings, (x, y), (INWARD / pixel) as isize)
                .filter(|(offset, reading)| {
                    // Past the middle of a thin limb, the nearest outline is the other one.
                    let is_this_side = -offset.dot(&outward) * pixel + reading.outside < 0.004;
                    reading.measured > 0.0
                        && reading.outside < 0.0
                        && is_this_side
                        && (offset.perp(&outward) * pixel).abs() < SIDEWAYS
                })
                .map(|(_, reading)| (-reading.outside, reading.depth))
                .collect();
            let (radius, depth, doubt) = fit_circle(&samples).unwrap_or((0.04, readings[(x, y)].depth, 1.0));
            let edge = place - outward * distance / pixel;
            let position = camera.unproject(edge.x, edge.y, depth);
            let along = camera.unproject(edge.x - outward.y, edge.y + outward.x, depth) - position;
            Some(RimPoint { position, normal: along.cross(&position).try_normalize(1e-9)?, radius, doubt })
        })
        .collect()
}

/// From depths at distances inward: the radius, the depth of the centre, and the doubt in that.
fn fit_circle(samples: &[(f32, f32)]) -> Option<(f32, f32, f32)> {
    let count = Some(samples.len() as f32).filter(|&count| count >= 5.0)?;
    let fits = RADII.map(|radius| {
        let rise = |inward: f32| (inward.min(radius) * (2.0 * radius - inward.min(radius))).sqrt();
        // A step in the outline moves the steep samples most, so they count least.
        let weight = |inward: f32| (rise(inward) / radius).powi(2).min(0.4);
        let total: f32 = samples.iter().map(|&(inward, _)| weight(inward)).sum();
        let centre =
            samples.iter().map(|&(inward, depth)| weight(inward) * (depth + rise(inward))).sum::<f32>()
                / total;
        let misfit = samples
            .iter()
            .map(|&(inward, depth)| weight(inward) * (depth + rise(inward) - centre).powi(2))
            .sum::<f32>()
            / total;
        (misfit.sqrt(), radius, centre)
    });
    let (misfit, radius, centre) = fits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    let unseen = samples.iter().map(|&(inward, _)| inward).fold(f32::MAX, f32::min);
    Some((radius, centre, 0.002 + 2.0 * misfit + 0.08 * radius + unseen + 0.01 / count.sqrt()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_unseen_edge_of_an_arm_is_found_from_its_front() {
        let samples: Vec<(f32, f32)> = (1..8)
            .map(|step| step as f32 * 0.005)
            .map(|inward| (inward, 2.0 - (inward * (0.08 - inward)).sqrt()))
            .collect();
        let (radius, depth, _) = fit_circle(&samples).unwrap();
        assert!((radius - 0.04).abs() < 0.005 && (depth - 2.0).abs() < 0.002);
    }
}
