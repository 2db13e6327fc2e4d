//! Where in depth the outline lies. No camera measures there, but a body is round: a circle through
//! the last few centimetres of surface that just touches the outline's ray says where it does.
//!
//! Front and back views share no surface, so these points are what holds them the right distance apart.

use bodycast_model::{Camera, Plane, Vec2, Vec3};

use super::DepthSample;
use crate::outline::slope_at;
use crate::pixels::around;

const SPACING: f32 = 0.01;
/// How far inward from the outline the surface is fitted.
const INWARD: f32 = 0.032;
/// The same to each side.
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
    pub uncertainty: f32,
}

/// Fits the `raw` depths: smoothing deepens a curved edge, and the fit would double that.
pub fn trace(
    camera: &Camera,
    readings: &Plane<DepthSample>,
    raw: &Plane<Option<f32>>,
    pixel: f32,
) -> Vec<RimPoint> {
    let readings = &Plane::from_fn(raw.width, raw.height, |x, y| DepthSample {
        depth: raw[(x, y)].unwrap_or(readings[(x, y)].depth),
        ..readings[(x, y)]
    });
    let outside = readings.map(|reading| reading.outside);
    let cell = ((SPACING / pixel).round() as usize).max(1);
    let mut taken = Plane::filled(outside.width / cell + 1, outside.height / cell + 1, false);
    let on_outline = outside.pixels().filter(|&(_, distance)| (-pixel..0.0).contains(&distance));
    let spaced = on_outline.filter(|&((x, y), _)| !std::mem::replace(&mut taken[(x / cell, y / cell)], true));
    spaced
        .filter_map(|((x, y), distance)| {
            let place = Vec2::new(x as f32, y as f32);
            let outward = slope_at(&outside, place, (0.006 / pixel).max(1.0)).try_normalize(0.2 * pixel)?;
            let edge = place - outward * distance / pixel;
            let ray = camera.unproject(edge.x, edge.y, 1.0);
            let normal = (camera.unproject(edge.x - outward.y, edge.y + outward.x, 1.0) - ray)
                .cross(&ray)
                .try_normalize(1e-9)?;
            // Away from the picture's middle, rays are slanted: depth is not distance along them.
            let ray = ray.normalize();
            let shrink = normal.xy().dot(&outward);
            let samples: Vec<RangeSample> = around(readings, (x, y), (INWARD / pixel).round() as isize)
                .filter(|(offset, reading)| {
                    // Past the middle of a thin limb, the nearest outline is the other one.
                    let is_this_side = -offset.dot(&outward) * pixel + reading.outside < 0.004;
                    reading.measured > 0.0
                        && reading.outside < 0.0
                        && is_this_side
                        && (offset.perp(&outward) * pixel).abs() < SIDEWAYS
                })
                .map(|(offset, reading)| RangeSample {
                    inward: -reading.outside * shrink,
                    range: camera.unproject(place.x + offset.x, place.y + offset.y, reading.depth).dot(&ray),
                })
                .collect();
            let guess = Circle { radius: 0.04, range: readings[(x, y)].depth / ray.z, uncertainty: 1.0 };
            let Circle { radius, range, uncertainty } = fit_circle(&samples).unwrap_or(guess);
            Some(RimPoint { position: ray * range, normal, radius, uncertainty })
        })
        .collect()
}

struct RangeSample {
    /// Metres from the outline.
    inward: f32,
    range: f32,
}

struct Circle {
    radius: f32,
    /// Of its centre.
    range: f32,
    /// Of that range.
    uncertainty: f32,
}

fn fit_circle(samples: &[RangeSample]) -> Option<Circle> {
    let count = Some(samples.len() as f32).filter(|&count| count >= 5.0)?;
    let rise = |radius: f32, inward: f32| (inward.min(radius) * (2.0 * radius - inward.min(radius))).sqrt();
    let centre_and_error = |radius: f32, weight: &dyn Fn(f32) -> f32| {
        let centres = || {
            samples
                .iter()
                .map(|&RangeSample { inward, range }| (weight(inward), range + rise(radius, inward)))
        };
        let total: f32 = centres().map(|(weight, _)| weight).sum();
        let centre = centres().map(|(weight, centre)| weight * centre).sum::<f32>() / total;
        (centre, (centres().map(|(weight, own)| weight * (own - centre).powi(2)).sum::<f32>() / total).sqrt())
    };
    // An error in the outline moves the steep samples most, so they count least toward the radius.
    let fits = RADII.map(|radius| {
        (centre_and_error(radius, &|inward| (rise(radius, inward) / radius).powi(2).min(0.4)).1, radius)
    });
    let (fit_error, radius) = fits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    // No body is quite round, so the samples near the outline have the last word on its range.
    let (centre, _) = centre_and_error(radius, &|inward| (-inward / 0.01).exp() * inward.min(0.005));
    let unseen = samples.iter().map(|sample| sample.inward).fold(f32::MAX, f32::min);
    let uncertainty = 0.002 + 2.0 * fit_error + 0.08 * radius + unseen + 0.01 / count.sqrt();
    Some(Circle { radius, range: centre, uncertainty })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_unseen_edge_of_an_arm_is_found_from_its_front() {
        let samples: Vec<RangeSample> = (1..8)
            .map(|step| step as f32 * 0.005)
            .map(|inward| RangeSample { inward, range: 2.0 - (inward * (0.08 - inward)).sqrt() })
            .collect();
        let Circle { radius, range, .. } = fit_circle(&samples).unwrap();
        assert!((radius - 0.04).abs() < 0.005 && (range - 2.0).abs() < 0.002);
    }
}
