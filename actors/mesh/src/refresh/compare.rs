//! Compares a person with their texture, tile by tile.

use bodycast_model::math::median;
use bodycast_model::{Patch, Plane, Vec3};
use bodycast_raster::from_srgb;
use image::RgbImage;

use super::sight::{Sight, Zone};
use crate::pixels::around;

/// One texel is looked at in each square of this side.
const SPARSENESS: usize = 4;
/// Of the 16 in a tile.
const LEAST_SEEN: f32 = 5.0;
/// Differences of hue and of lightness that are just too large for the same cloth. Shading changes lightness freely.
const HUE_STEP: f32 = 0.06;
const LIGHTNESS_STEP: f32 = 0.17;
/// Keeps the ratio of two nearly black colours from meaning anything.
const BLACK: f32 = 0.01;
/// Logarithms of gains that agree.
const SAME_GAIN: f32 = 0.2;
/// Tiles of the head and hands that must be in sight, and the share of them that must look as they were scanned.
const LEAST_SKIN: usize = 12;
const RECOGNISED: f32 = 0.7;

/// Colours are as lightness: the cube root of linear light.
#[derive(Clone, Copy)]
pub struct Tile {
    pub zone: Zone,
    pub painted: Vec3,
    /// With the light and the exposure taken out.
    pub seen: Option<Vec3>,
}

pub struct Comparison {
    /// `None` where a tile is not on the body.
    pub tiles: Plane<Option<Tile>>,
    /// How much brighter the camera sees what has not changed.
    pub gain: Vec3,
}

/// Above 1, two colours are different cloth.
pub fn difference(a: Vec3, b: Vec3) -> f32 {
    let lighter = (a - b).mean();
    ((a - b).add_scalar(-lighter).norm() / HUE_STEP).hypot(lighter / LIGHTNESS_STEP)
}

impl Comparison {
    /// `None` if too little of them is seen, or it is someone else.
    pub fn new(sight: &Sight<'_>, texture: &RgbImage) -> Option<Self> {
        let width = texture.width() as usize;
        let height = texture.height() as usize;
        let side = Patch::TILE as usize;
        let size = (width.div_ceil(SPARSENESS), height.div_ceil(SPARSENESS));
        // Sums, with their counts in w: of all that is painted, of the painted that is seen, and of that as seen.
        let mut sums = Plane::filled(
            width.div_ceil(side),
            height.div_ceil(side),
            (Zone::Skin, [Vec3::zeros().push(0.0); 3]),
        );
        sight.each_texel(size, |(x, y), zone, seen| {
            let x = (2 * x + 1) * width / (2 * size.0);
            let y = (2 * y + 1) * height / (2 * size.1);
            let painted = from_srgb(texture[(x as u32, y as u32)].0).push(1.0);
            let (own_zone, sums) = &mut sums[(x / side, y / side)];
            *own_zone = zone;
            sums[0] += painted;
            if let Some((color, _)) = seen.filter(|&(_, trust)| trust > 0.5) {
                sums[1] += painted;
                sums[2] += color.push(1.0);
            }
        });
        let means = sums.map(|(zone, sums)| {
            (zone, sums[0].w > 0.0, sums[1].w >= LEAST_SEEN, sums.map(|sum| sum.xyz() / sum.w))
        });
        let ratios =
            means.data.iter().filter(|(_, _, is_seen, _)| *is_seen).map(|(zone, .., [_, painted, seen])| {
                (*zone, seen.add_scalar(BLACK).component_div(&painted.add_scalar(BLACK)).map(f32::ln))
            });
        let gain = agreed_ratio(&ratios.collect::<Vec<_>>())?.map(f32::exp);
        let tiles = means.map(|(zone, is_on_body, is_seen, [whole, painted, seen])| {
            let painted = if is_seen { painted } else { whole }.map(f32::cbrt);
            is_on_body.then(|| Tile {
                zone,
                painted,
                seen: is_seen.then(|| seen.component_div(&gain).map(f32::cbrt)),
            })
        });
        let skin = tiles.data.iter().flatten().filter(|tile| tile.zone == Zone::Skin);
        let likenesses: Vec<f32> =
            skin.filter_map(|tile| Some(f32::from(difference(tile.seen?, tile.painted) < 1.0))).collect();
        (likenesses.iter().sum::<f32>() >= RECOGNISED * likenesses.len() as f32)
            .then_some(Self { tiles, gain })
    }

    /// Whether a tile looks like nothing that is painted near it, so that a misfit cannot be the reason.
    pub fn is_new(&self, place: (usize, usize)) -> Option<bool> {
        let seen = self.tiles[place].filter(|tile| tile.zone != Zone::Skin)?.seen?;
        Some(
            around(&self.tiles, place, 1)
                .filter_map(|(_, tile)| tile)
                .all(|tile| difference(seen, tile.painted) > 1.0),
        )
    }
}

/// The light is judged by the skin, which is what people do not change, and by whatever agrees with that.
fn agreed_ratio(ratios: &[(Zone, Vec3)]) -> Option<Vec3> {
    let middle = |ratios: &[Vec3]| {
        Vec3::from_fn(|channel, _| median(ratios.iter().map(|ratio| ratio[channel])).unwrap_or(0.0))
    };
    let skin: Vec<Vec3> =
        ratios.iter().filter(|(zone, _)| *zone == Zone::Skin).map(|(_, ratio)| *ratio).collect();
    let by_skin = (skin.len() >= LEAST_SKIN).then(|| middle(&skin))?;
    let agreeing =
        ratios.iter().map(|(_, ratio)| *ratio).filter(|ratio| (ratio - by_skin).amax() < SAME_GAIN);
    Some(middle(&agreeing.chain([by_skin]).collect::<Vec<_>>()))
}
