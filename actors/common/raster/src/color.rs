//! Between sRGB bytes and linear light.

use std::sync::LazyLock;

use bodycast_model::{Plane, Vec3};
use image::RgbImage;

/// Fine enough that the darkest sRGB steps survive a round trip.
const LINEAR_STEPS: usize = 8192;

static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|byte| {
        let value = byte as f32 / 255.0;
        if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
    })
});

static ENCODED: LazyLock<[u8; LINEAR_STEPS + 1]> = LazyLock::new(|| {
    std::array::from_fn(|step| {
        let light = step as f32 / LINEAR_STEPS as f32;
        let value = if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
        (value * 255.0).round() as u8
    })
});

#[inline]
pub fn from_srgb(bytes: [u8; 3]) -> Vec3 {
    let table = &*LINEAR;
    Vec3::from(bytes.map(|byte| table[usize::from(byte)]))
}

#[inline]
pub fn to_srgb(light: Vec3) -> [u8; 3] {
    let table = &*ENCODED;
    [light.x, light.y, light.z]
        .map(|value| table[((value * LINEAR_STEPS as f32 + 0.5) as usize).min(LINEAR_STEPS)])
}

pub fn to_image(light: &Plane<Vec3>) -> RgbImage {
    RgbImage::from_fn(light.width as u32, light.height as u32, |x, y| {
        to_srgb(light[(x as usize, y as usize)]).into()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_survives_a_round_trip() {
        assert!((0..=255).all(|byte| to_srgb(from_srgb([byte; 3])) == [byte; 3]));
    }
}
