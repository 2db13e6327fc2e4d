//! The deck's texture, which tiles.

use std::f32::consts::TAU;

use bodycast_model::{Plane, Texture};
use bodycast_raster::{from_srgb, to_image};

use crate::hash::unit_hash;

/// The side of one tile.
pub const METRES: f32 = 3.0;
const SIDE: usize = 1024;
const PLANKS: usize = 16;

pub fn texture() -> Texture {
    let grain = Plane::from_fn(SIDE, SIDE, |x, y| {
        let plank = (x / (SIDE / PLANKS)) as u32;
        let across = x % (SIDE / PLANKS);
        let along = (y + (unit_hash(plank) * SIDE as f32) as usize) % SIDE;
        let wander = 2.5 * (TAU * (along as f32 / SIDE as f32 + unit_hash(plank + 40))).sin();
        let fibre = across as f32 + wander + 8.0;
        let streak = |offset: u32| unit_hash(1000 * plank + fibre as u32 + offset);
        let streak = streak(0) + (streak(1) - streak(0)) * fibre.fract();
        let seam = if across < 2 || along < 2 { 0.5 } else { 1.0 };
        from_srgb([196, 160, 122]).lerp(&from_srgb([214, 184, 148]), unit_hash(plank + 80))
            * (0.93 + 0.12 * streak)
            * seam
    });
    Texture::jpeg(&to_image(&grain), 82)
}
