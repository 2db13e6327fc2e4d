//! Adds the room, and a time-of-flight camera's faults, to a drawn person.

use bodycast_model::{Plane, RigidExt, Vec3};
use bodycast_raster::{Canvas, from_srgb, to_srgb};

use crate::noise::Noise;

/// Behind the person.
const WALL_Z: f32 = -1.4;
/// Depth noise at two metres, square on. It grows with distance and slant.
const DEPTH_NOISE: f32 = 0.0016;
/// The cosine of the slant beyond which too little light returns.
const GRAZING: f32 = 0.17;

/// The floor or the wall behind a pixel.
struct Background {
    depth: f32,
    normal: Vec3,
    color: [u8; 3],
}

fn background_at(canvas: &Canvas, x: usize, y: usize) -> Background {
    let eye = canvas.world_from_camera.origin();
    let ray = canvas.ray(x, y);
    let to_wall = (WALL_Z - eye.z) / ray.z;
    let to_floor = -eye.y / ray.y;
    if ray.y < 0.0 && to_floor < to_wall {
        Background { depth: to_floor, normal: Vec3::y(), color: [138, 112, 86] }
    } else {
        Background { depth: to_wall, normal: Vec3::z(), color: [196, 206, 198] }
    }
}

fn is_on_outline(canvas: &Canvas, place: (usize, usize)) -> bool {
    canvas.pixels.beside(place).any(|next| canvas.pixels[next].is_some() != canvas.pixels[place].is_some())
}

/// `empty` is an earlier picture of the room alone. It saves most of the work.
pub fn noisy_depth(canvas: &Canvas, empty: Option<&Plane<f32>>, noise: &mut Noise) -> Plane<f32> {
    Plane::from_fn(canvas.camera.width, canvas.camera.height, |x, y| {
        let is_clear =
            || (x.saturating_sub(1)..canvas.camera.width.min(x + 2)).all(|x| canvas.pixels[(x, y)].is_none());
        if let Some(empty) = empty.filter(|_| is_clear()) {
            return empty[(x, y)];
        }
        let behind = background_at(canvas, x, y);
        let depth = canvas.pixels[(x, y)].map_or(behind.depth, |pixel| pixel.depth);
        let normal = canvas.pixels[(x, y)].map_or(behind.normal, |pixel| pixel.normal);
        let facing = normal.dot(&canvas.ray(x, y).normalize()).abs();
        if facing < GRAZING || noise.chance(0.002) {
            0.0
        } else if is_on_outline(canvas, (x, y)) && noise.chance(0.25) {
            // A pixel that straddles an edge reads somewhere between the two surfaces.
            depth + (behind.depth - depth) * noise.share()
        } else {
            ((depth + noise.gaussian(DEPTH_NOISE * depth / 2.0 / facing.sqrt())) * 1000.0).round() / 1000.0
        }
    })
}

pub fn noisy_mask(canvas: &Canvas, noise: &mut Noise) -> Plane<bool> {
    Plane::from_fn(canvas.camera.width, canvas.camera.height, |x, y| {
        canvas.pixels[(x, y)].is_some()
            != noise.chance(if is_on_outline(canvas, (x, y)) { 0.1 } else { 0.0003 })
    })
}

pub fn noisy_color(canvas: &Canvas, noise: &mut Noise) -> Plane<[u8; 3]> {
    let exposure = 1.0 + noise.gaussian(0.05);
    Plane::from_fn(canvas.camera.width, canvas.camera.height, |x, y| match canvas.pixels[(x, y)] {
        Some(pixel) => to_srgb(pixel.color * (exposure + noise.gaussian(0.012))),
        None => to_srgb(from_srgb(background_at(canvas, x, y).color) * exposure),
    })
}
