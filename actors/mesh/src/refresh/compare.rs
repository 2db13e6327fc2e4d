//! Compares a person with their texture, tile by tile.

use bodycast_model::math::median;
use bodycast_model::{Patch, Plane, Vec3};
use bodycast_raster::from_srgb;
use image::RgbImage;

use super::texel_visibility::{TexelVisibility, Zone};
use crate::pixels::around;

/// One texel is looked at in each square of this side.
const SPARSENESS: usize = 4;
/// Of the 16 in a tile.
const MIN_SEEN: f32 = 5.0;
/// A difference of hue that is just too large for the same cloth.
const HUE_STEP: f32 = 0.06;
/// The same for lightness, which shading changes freely.
const LIGHTNESS_STEP: f32 = 0.17;
/// Keeps the ratio of two nearly black colours from meaning anything.
const BLACK: f32 = 0.01;
/// Logarithms of gains that agree.
const SAME_GAIN: f32 = 0.2;
/// Tiles of the head and hands that must be in sight.
const MIN_SKIN: usize = 12;
/// The share of those that must look as they were scanned.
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

#[derive(Clone, Copy, Default)]
struct ColorSum {
    total: Vec3,
    count: f32,
}

impl ColorSum {
    fn add(&mut self, color: Vec3) {
        self.total += color;
        self.count += 1.0;
    }

    fn mean(&self) -> Vec3 {
        self.total / self.count
    }
}

/// In linear light.
#[derive(Clone, Copy)]
struct TileSums {
    zone: Zone,
    painted: ColorSum,
    /// Only those of the painted texels that the camera sees.
    painted_visible: ColorSum,
    /// The same texels, as it sees them.
    seen: ColorSum,
}

impl TileSums {
    fn is_seen(&self) -> bool {
        self.seen.count >= MIN_SEEN
    }
}

/// Above 1, two colours are different cloth.
pub fn difference(a: Vec3, b: Vec3) -> f32 {
    let lighter = (a - b).mean();
    ((a - b).add_scalar(-lighter).norm() / HUE_STEP).hypot(lighter / LIGHTNESS_STEP)
}

impl Comparison {
    /// `None` if too little of them is seen, or it is someone else.
    pub fn new(visibility: &TexelVisibility<'_>, texture: &RgbImage) -> Option<Self> {
        let width = texture.width() as usize;
        let height = texture.height() as usize;
        let side = Patch::TILE as usize;
        let columns = width.div_ceil(SPARSENESS);
        let rows = height.div_ceil(SPARSENESS);
        let none = ColorSum::default();
        let empty = TileSums { zone: Zone::Skin, painted: none, painted_visible: none, seen: none };
        let mut sums = Plane::filled(width.div_ceil(side), height.div_ceil(side), empty);
        visibility.each_texel((columns, rows), |(x, y), zone, seen| {
            let x = (2 * x + 1) * width / (2 * columns);
            let y = (2 * y + 1) * height / (2 * rows);
            let painted = from_srgb(texture[(x as u32, y as u32)].0);
            let tile = &mut sums[(x / side, y / side)];
            tile.zone = zone;
            tile.painted.add(painted);
            if let Some(seen) = seen.filter(|seen| seen.confidence > 0.5) {
                tile.painted_visible.add(painted);
                tile.seen.add(seen.color);
            }
        });
        let ratios = sums.data.iter().filter(|tile| tile.is_seen()).map(|tile| {
            let painted = tile.painted_visible.mean().add_scalar(BLACK);
            (tile.zone, tile.seen.mean().add_scalar(BLACK).component_div(&painted).map(f32::ln))
        });
        let gain = agreed_ratio(&ratios.collect::<Vec<_>>())?.map(f32::exp);
        let tiles = sums.map(|tile| {
            let painted = if tile.is_seen() { tile.painted_visible } else { tile.painted };
            (tile.painted.count > 0.0).then(|| Tile {
                zone: tile.zone,
                painted: painted.mean().map(f32::cbrt),
                seen: tile.is_seen().then(|| tile.seen.mean().component_div(&gain).map(f32::cbrt)),
            })
        });
        let skin = tiles.data.iter().flatten().filter(|tile| tile.zone == Zone::Skin);
        let differences: Vec<f32> =
            skin.filter_map(|tile| Some(difference(tile.seen?, tile.painted))).collect();
        let alike = differences.iter().filter(|&&difference| difference < 1.0).count();
        (alike as f32 >= RECOGNISED * differences.len() as f32).then_some(Self { tiles, gain })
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
    let by_skin = (skin.len() >= MIN_SKIN).then(|| middle(&skin))?;
    let agreeing =
        ratios.iter().map(|(_, ratio)| *ratio).filter(|ratio| (ratio - by_skin).amax() < SAME_GAIN);
    Some(middle(&agreeing.chain([by_skin]).collect::<Vec<_>>()))
}
