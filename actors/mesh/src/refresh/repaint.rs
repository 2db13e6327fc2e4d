//! Paints what has changed from the camera's picture, and guesses the side that it cannot see.

use std::collections::HashMap;

use bodycast_model::math::smoothstep;
use bodycast_model::{Patch, Plane, Vec3};
use bodycast_raster::{fill_gaps, from_srgb, to_srgb};
use image::RgbImage;

use super::compare::{Comparison, Tile, difference};
use super::texel_visibility::{TexelVisibility, Zone};
use crate::pixels::{ColorSample, around};

/// Once something has changed, a smaller difference is enough to count as part of it.
const CHANGED: f32 = 0.7;
/// A tile is sent if its texels' lightness moved by this much, as a root mean square.
const WORTH_SENDING: f32 = 0.025;
/// Steps of lightness in the table of guesses.
const GUESS_STEPS: f32 = 24.0;

#[derive(Default)]
pub struct Repainting {
    pub texture: RgbImage,
    /// Those that differ, the most changed first.
    pub tiles: Vec<u32>,
}

/// How far the lightness of a tile's texels has moved.
#[derive(Clone, Copy, Default)]
struct TileShift {
    sum_of_squares: f32,
    count: f32,
}

pub fn repaint(visibility: &TexelVisibility<'_>, comparison: &Comparison, texture: &RgbImage) -> Repainting {
    let tiles = &comparison.tiles;
    let side = Patch::TILE as usize;
    let is_changed = |tile: Option<Tile>| {
        tile.is_some_and(|tile| tile.seen.is_some_and(|seen| difference(seen, tile.painted) > CHANGED))
    };
    let near_change = Plane::from_fn(tiles.width, tiles.height, |x, y| {
        if around(tiles, (x, y), 1).any(|(_, tile)| is_changed(tile)) { 1.0 } else { 0.0 }
    });
    let lightness = |(x, y): (usize, usize)| from_srgb(texture[(x as u32, y as u32)].0).map(f32::cbrt);

    let mut shifts = Plane::filled(texture.width() as usize, texture.height() as usize, None);
    let mut guesses = HashMap::new();
    visibility.each_texel((shifts.width, shifts.height), |(x, y), zone, seen| {
        if zone == Zone::Skin {
            shifts[(x, y)] = Some(Vec3::zeros());
            return;
        }
        let old = lightness((x, y));
        let steps = old.map(|value| (value * GUESS_STEPS + 0.5) as u8);
        let guess: Vec3 = *guesses
            .entry((zone as u8, steps))
            .or_insert_with(|| guess_shift(comparison, zone, steps.cast() / GUESS_STEPS));
        let photographed = seen.map(|ColorSample { color, confidence }| {
            let nearness = near_change
                .sample((x as f32 + 0.5) / side as f32 - 0.5, (y as f32 + 0.5) / side as f32 - 0.5);
            guess.lerp(&((color.component_div(&comparison.gain).map(f32::cbrt) - old) * nearness), confidence)
        });
        shifts[(x, y)] = Some(photographed.unwrap_or(guess));
    });

    let mut moved = tiles.map(|_| TileShift::default());
    for ((x, y), shift) in shifts.pixels().filter_map(|(place, shift)| Some((place, shift?))) {
        let tile = &mut moved[(x / side, y / side)];
        tile.sum_of_squares += shift.norm_squared();
        tile.count += 1.0;
    }
    // The gaps between charts change with them, or the old colour would show along every seam.
    let size_at = |place: (usize, usize)| {
        let tile = moved[place];
        if tile.count > 0.0 {
            (tile.sum_of_squares / tile.count).sqrt()
        } else if moved.beside(place).any(|next| moved[next].sum_of_squares > moved[next].count * 0.01) {
            WORTH_SENDING
        } else {
            0.0
        }
    };
    let mut changed: Vec<_> = moved
        .pixels()
        .map(|(place, _)| (size_at(place), place))
        .filter(|(size, _)| *size >= WORTH_SENDING)
        .collect();
    changed.sort_by(|a, b| b.0.total_cmp(&a.0));

    let mut repainted = texture.clone();
    let wanted = Plane::from_fn(shifts.width, shifts.height, |x, y| {
        shifts[(x, y)].map(|shift| lightness((x, y)) + shift)
    });
    if let Some(wanted) = fill_gaps(&wanted) {
        for &(_, (left, top)) in &changed {
            let places = (top * side..wanted.height)
                .take(side)
                .flat_map(|y| (left * side..wanted.width).take(side).map(move |x| (x, y)));
            for (x, y) in places {
                repainted[(x as u32, y as u32)].0 = to_srgb(wanted[(x, y)].map(|value| value.powi(3)));
            }
        }
    }
    let changed = changed.iter().map(|(_, (x, y))| (y * tiles.width + x) as u32);
    Repainting { texture: repainted, tiles: changed.collect() }
}

/// Cloth that is out of sight has probably changed as the same cloth in sight has, if most of that did.
fn guess_shift(comparison: &Comparison, zone: Zone, old: Vec3) -> Vec3 {
    // The first few unchanged tiles are imaginary, so that one or two odd ones decide nothing.
    let mut shift = Vec3::zeros();
    let mut changed = 1e-6;
    let mut all = 2.0;
    for tile in comparison.tiles.data.iter().flatten().filter(|tile| tile.zone == zone) {
        let Some(seen) = tile.seen else { continue };
        let likeness = (-difference(old, tile.painted).powi(2)).exp();
        all += likeness;
        if difference(seen, tile.painted) > CHANGED {
            shift += (seen - tile.painted) * likeness;
            changed += likeness;
        }
    }
    shift / changed * smoothstep(0.35, 0.6, changed / all)
}
