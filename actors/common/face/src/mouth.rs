//! Paints the teeth, the tongue and the inside of the mouth. Their shade is painted too, since no viewer casts it.

use bodycast_model::math::smoothstep;
use bodycast_model::{Material, MaterialRole, Plane, Texture, Vec3};
use bodycast_raster::to_image;

use crate::Complexion;

const WIDTH: usize = 192;
/// From the top, a third each for the upper and the lower teeth, and a sixth each for the cavity and the tongue.
const HEIGHT: usize = 96;
/// Millimetres along half a row of teeth.
const HALF_ROW: f32 = 38.6;
/// Millimetres from the middle at which each tooth ends, from usual widths.
const UPPER_TEETH: [f32; 7] = [0.0, 8.4, 15.0, 22.4, 29.2, 35.6, 45.0];
const LOWER_TEETH: [f32; 7] = [0.0, 5.3, 11.1, 17.8, 24.7, 31.6, 42.0];
const ENAMEL: Vec3 = Vec3::new(1.12, 0.98, 0.8);
const FLESH: Vec3 = Vec3::new(0.62, 0.17, 0.17);

pub fn material(complexion: &Complexion, unlit: bool) -> Material {
    // Teeth as dim as the eyes of a dim photograph look grey.
    let light = 0.75 * complexion.white.mean() + 0.1;
    let painted = Plane::from_fn(WIDTH, HEIGHT, |x, y| {
        let along = (x as f32 + 0.5) / WIDTH as f32;
        let down = (y as f32 + 0.5) / HEIGHT as f32 * 3.0;
        let color = match down {
            ..1.0 => teeth(&UPPER_TEETH, along, down),
            ..2.0 => teeth(&LOWER_TEETH, along, down - 1.0) * 0.7,
            ..2.5 => FLESH * (0.02 + 0.3 * smoothstep(0.3, 0.0, along)),
            _ => FLESH * (0.03 + 0.75 * smoothstep(0.75, 0.15, along).powi(2)),
        };
        color * light
    });
    Material {
        role: MaterialRole::Mouth,
        ..Material::textured(Texture::jpeg(&to_image(&painted), 88), unlit)
    }
}

/// `from_gum` runs from 0 to 1 at the biting edge.
fn teeth(ends: &[f32; 7], along: f32, from_gum: f32) -> Vec3 {
    let aside = (2.0 * along - 1.0).abs() * HALF_ROW;
    let from_gap = ends.iter().map(|end| (end - aside).abs()).fold(f32::MAX, f32::min);
    let rounded = 0.8 + 0.2 * smoothstep(0.0, 1.1, from_gap);
    let gum_line = 0.36 + 0.1 * smoothstep(2.5, 0.0, from_gap);
    let notch = smoothstep(0.87, 1.0, from_gum) * smoothstep(1.2, 0.0, from_gap);
    let tooth = ENAMEL * rounded * (1.0 - 0.5 * notch);
    let color = (FLESH * 0.7).lerp(&tooth, smoothstep(gum_line - 0.06, gum_line + 0.06, from_gum));
    color * (1.0 - 0.88 * smoothstep(10.0, 39.0, aside))
}
