//! A person's outline in a picture, as each pixel's distance outside it.

use bodycast_model::{Plane, Vec2};

use crate::pixels::{distance_to_seeds, regions};

/// In pixels, and negative inside. `coverage` runs from 0 to 1. Holes of fewer than `speck` pixels are noise, as are
/// islands of ten times that.
pub fn signed_distances(mut coverage: Plane<f32>, speck: f32) -> Plane<f32> {
    for (inside, least, otherwise) in [(true, 10.0 * speck, 0.0), (false, speck, 1.0)] {
        let patches = regions(&coverage, |share| (share > 0.5) == inside, |_, _| true);
        for &place in patches.iter().filter(|patch| (patch.len() as f32) < least).flatten() {
            coverage[place] = otherwise;
        }
    }
    let distances = distance_to_seeds(crossings(&coverage));
    Plane::from_fn(coverage.width, coverage.height, |x, y| distances[(x, y)].copysign(0.5 - coverage[(x, y)]))
}

/// For each pixel beside the outline, the nearest point at which the coverage is one half.
fn crossings(coverage: &Plane<f32>) -> Plane<Option<Vec2>> {
    Plane::from_fn(coverage.width, coverage.height, |x, y| {
        let here = coverage[(x, y)];
        let place = Vec2::new(x as f32, y as f32);
        coverage.beside((x, y)).find(|&next| (coverage[next] > 0.5) != (here > 0.5))?;
        let slope = slope_at(coverage, place, 0.7);
        Some(place + (slope * ((0.5 - here) / slope.norm_squared().max(1e-6))).cap_magnitude(1.0))
    })
}

pub fn slope_at(plane: &Plane<f32>, place: Vec2, reach: f32) -> Vec2 {
    let at = |right: f32, down: f32| plane.sample(place.x + right, place.y + down);
    Vec2::new(at(reach, 0.0) - at(-reach, 0.0), at(0.0, reach) - at(0.0, -reach)) / (2.0 * reach)
}
