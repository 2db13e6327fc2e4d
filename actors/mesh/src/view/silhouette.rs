//! The person's outline, from the mask and the depth together: each has faults the other lacks.

use bodycast_model::Plane;
use bodycast_raster::fill_gaps;

use super::depth::DepthCrop;
use crate::outline::signed_distances;
use crate::pixels::{PixelCoord, around, blur, regions};

/// A steady reading this far behind the person is the room.
const BEHIND: f32 = 0.12;
const HEAD_HEIGHT: f32 = 0.22;
/// The blur that takes the steps out of the outline, in metres.
const SMOOTHING: f32 = 0.004;
/// Square metres: smaller holes and islands in the outline are noise.
const MIN_PATCH: f32 = 0.000_15;

/// Each pixel's distance outside the outline, in pixels; negative inside.
pub fn outline_distances(
    crop: &DepthCrop,
    trusted: &Plane<Option<f32>>,
    mask: Option<&Plane<bool>>,
) -> Option<Plane<f32>> {
    let nearby = fill_gaps(trusted)?;
    let is_room = |place: PixelCoord| {
        let depth = crop.raw[place];
        let steady = || {
            around(&crop.raw, place, 1).filter(|&(_, other)| crop.continues(depth, other, 1.0)).count() >= 3
        };
        trusted[place].is_none() && (crop.is_floor(place) || (depth > nearby[place] + BEHIND && steady()))
    };
    let room = Plane::from_fn(nearby.width, nearby.height, |x, y| is_room((x, y)));
    let mut coverage = Plane::from_fn(nearby.width, nearby.height, |x, y| {
        let place = (x, y);
        let depth = crop.raw[(x, y)];
        let beside = || trusted.beside(place).filter_map(|next| trusted[next]);
        match mask.map(|mask| mask[place]) {
            _ if trusted[place].is_some() => 1.0,
            // A sole is as low as the floor, so only a mask can tell them apart.
            Some(true) if crop.is_floor(place) => 0.5,
            _ if room[place] => 0.0,
            Some(true) => 1.0,
            _ if beside().any(|next| crop.continues(depth, next, 1.0)) => 0.85,
            Some(false) => 0.0,
            // At an edge, a lost pixel is steep skin, and a flying one is at least partly skin.
            None if beside().next().is_some() => 1.0,
            None => 0.0,
        }
    });
    if mask.is_none() {
        for place in dark_hair(crop, trusted) {
            coverage[place] = 1.0;
        }
        // With no room to be seen through it, a hole is dark cloth or hair.
        let holes = regions(trusted, |depth| depth.is_none(), |_, _| true);
        holes
            .iter()
            .skip(1)
            .filter(|hole| !hole.iter().any(|&place| room[place]))
            .flatten()
            .for_each(|&place| coverage[place] = 1.0);
    }

    let coverage = blur(&coverage, (SMOOTHING / crop.pixel).max(0.7));
    Some(signed_distances(coverage, MIN_PATCH / (crop.pixel * crop.pixel)))
}

/// Patches with no reading that sit on top of the person, with the room round them.
fn dark_hair(crop: &DepthCrop, trusted: &Plane<Option<f32>>) -> Vec<PixelCoord> {
    let crown = trusted.pixels().find(|(_, depth)| depth.is_some()).map_or(0, |((_, y), _)| y);
    let lost = Plane::from_fn(
        trusted.width,
        trusted.height.min(crown + (HEAD_HEIGHT / crop.pixel) as usize),
        |x, y| crop.raw[(x, y)] == 0.0,
    );
    let is_hair = |patch: &Vec<PixelCoord>| {
        let touches = patch.iter().any(|&place| trusted.beside(place).any(|next| trusted[next].is_some()));
        touches && (patch.len() as f32) * crop.pixel * crop.pixel < HEAD_HEIGHT * HEAD_HEIGHT
    };
    regions(&lost, |is_lost| is_lost, |_, _| true).into_iter().filter(is_hair).flatten().collect()
}
