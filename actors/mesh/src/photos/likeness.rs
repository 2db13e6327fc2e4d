//! Whether two pictures could be of one person in the same clothes, by the colours at each height.

use bodycast_model::Vec3;
use bodycast_raster::from_srgb;

use super::shot::Shot;

/// Colours further apart than this, in the cube roots of their light, are of different things.
const DIFFERENT: f32 = 0.075;
/// A camera changes its exposure by up to this many times in those roots, from one picture to the next.
const EXPOSURES: [f32; 5] = [0.84, 0.92, 1.0, 1.09, 1.19];
/// Metres up or down in which a colour is looked for.
const LEEWAY: f32 = 0.09;

/// Colours, each with its metres below the top of the head.
pub struct Swatches(Vec<(f32, Vec3)>);

impl Swatches {
    /// Down to `depth` metres below the top of the head.
    pub fn of(shot: &Shot, depth: f32) -> Self {
        let colors: Vec<(usize, [u8; 3])> = shot.colors(0.02 + 0.01 * depth).collect();
        let top = colors.first().map_or(0, |(row, _)| *row);
        let swatch = |(row, color): (usize, [u8; 3])| {
            ((row - top) as f32 * shot.pixel_size, from_srgb(color).map(|light| (light + 0.01).cbrt()))
        };
        Self(colors.into_iter().map(swatch).filter(|(down, _)| *down < depth).collect())
    }

    /// From 0 to 1, the share of the colours in each that the other has nothing like, at the best exposure.
    pub fn unlikeness(&self, other: &Self) -> f32 {
        let at_exposure =
            |gain: f32| (self.missing_from(other, gain) + other.missing_from(self, 1.0 / gain)) / 2.0;
        EXPOSURES.into_iter().map(at_exposure).fold(1.0, f32::min)
    }

    fn missing_from(&self, other: &Self, gain: f32) -> f32 {
        let is_missing = |&&(down, color): &&(f32, Vec3)| {
            let first = other.0.partition_point(|(theirs, _)| *theirs < down - LEEWAY);
            let mut level = other.0[first..].iter().take_while(|(theirs, _)| *theirs < down + LEEWAY);
            !level.any(|(_, theirs)| (theirs - color * gain).norm() < DIFFERENT)
        };
        self.0.iter().filter(is_missing).count() as f32 / self.0.len().max(1) as f32
    }
}
