//! A head with its features painted on, for a build that lacks the face's template. Points are from the head's joint.

use bodycast_geometry::shapes::{Taper, ellipsoid, smooth_max, smooth_min};
use bodycast_model::math::smoothstep;
use bodycast_model::{Vec2, Vec3};
use bodycast_raster::from_srgb;

use crate::person::Person;

const EYE: Vec2 = Vec2::new(0.032, 0.066);

pub fn skin_distance(point: Vec3) -> f32 {
    let point = Vec3::new(point.x.abs(), point.y, point.z);
    let skull = ellipsoid(point, [0.0, 0.085, 0.0], [0.073, 0.085, 0.093]);
    let jaw = ellipsoid(point, [0.0, 0.022, 0.03], [0.06, 0.07, 0.064]);
    let chin = ellipsoid(point, [0.0, -0.026, 0.068], [0.022, 0.018, 0.018]);
    let socket = ellipsoid(point, [EYE.x, EYE.y, 0.1], [0.021, 0.012, 0.014]);
    let face = smooth_max(smooth_min(smooth_min(skull, jaw, 0.015), chin, 0.015), -socket, 0.012);
    let nose =
        Taper::new(Vec3::new(0.0, 0.066, 0.086), Vec3::new(0.0, 0.033, 0.103), 0.005, 0.009).distance(point);
    let nostril = ellipsoid(point, [0.009, 0.029, 0.095], [0.008, 0.006, 0.008]);
    let lips = ellipsoid(point, [0.0, 0.002, 0.084], [0.022, 0.008, 0.01]);
    let ear = ellipsoid(point, [0.073, 0.056, 0.0], [0.008, 0.026, 0.015]);
    [nose, nostril, lips, ear].into_iter().fold(face, |joined, part| smooth_min(joined, part, 0.007))
}

/// The skin with eyes, brows and a mouth painted on, in linear light.
pub fn face_color(point: Vec3, person: &Person) -> Vec3 {
    let skin = from_srgb(person.skin);
    if point.z < 0.05 {
        return skin;
    }
    let flat = Vec2::new(point.x.abs(), point.y);
    let oval = |centre: Vec2, width: f32, height: f32, soft: f32| {
        smoothstep(1.0 + soft, 1.0 - soft, (flat - centre).component_div(&Vec2::new(width, height)).norm())
    };
    let eye = oval(EYE, 0.0135, 0.0062, 0.1);
    let smile = 0.001 + 8.0 * flat.x * flat.x;
    let arch = EYE.y + 0.019 - 11.0 * (flat.x - 0.037).powi(2);
    let flushed = |share: f32| skin.component_mul(&Vec3::new(0.85, 0.42, 0.45)) * share;
    let layers = [
        (flushed(1.1), 0.22 * oval(Vec2::new(0.042, 0.03), 0.016, 0.013, 0.9)),
        (from_srgb([38, 26, 24]), oval(EYE + Vec2::new(0.0005, 0.001), 0.015, 0.007, 0.1)),
        (from_srgb([240, 238, 232]), eye),
        (from_srgb(person.eyes), eye * oval(EYE + Vec2::y() * 0.0007, 0.0062, 0.0062, 0.1)),
        (Vec3::repeat(0.004), oval(EYE + Vec2::y() * 0.0007, 0.0027, 0.0027, 0.2)),
        (from_srgb(person.hair_color), oval(Vec2::new(0.034, arch), 0.019, 0.0026, 0.3)),
        (skin * 0.35, oval(Vec2::new(0.008, 0.0245), 0.004, 0.002, 0.5)),
        (flushed(0.85), oval(Vec2::new(0.0, smile - 0.0007), 0.023, 0.007, 0.15)),
        (flushed(0.2), oval(Vec2::new(0.0, smile), 0.024, 0.001, 0.4)),
    ];
    layers.into_iter().fold(skin, |under, (color, share)| under.lerp(&color, share))
}
