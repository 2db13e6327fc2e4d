//! Photos of an avatar, before a wall with pictures on it.

use std::path::Path;

use bodycast_model::math::turn_degrees;
use bodycast_model::skinning::Palette;
use bodycast_model::{Bone, Camera, Face, Rigid, RigidExt, Vec3};
use bodycast_raster::{Canvas, to_srgb};
use bodycast_sensor::SimulatedCamera;
use image::RgbImage;

/// Of all the pictures of a turn.
pub fn turn_of(person: usize, pictures: usize) -> SimulatedCamera {
    SimulatedCamera { frames: pictures, distance: 2.9, seed: 5, ..super::camera(person) }
}

/// One of the turn's pictures, with people at these distances to the side.
pub fn photo(turn: &SimulatedCamera, index: usize, aside: &[f32]) -> RgbImage {
    let eye = Vec3::new(0.0, 1.1, turn.distance);
    shoot(turn, index, aside, Camera::looking(eye, Vec3::y() * 0.92))
}

pub fn selfie(turn: &SimulatedCamera) -> RgbImage {
    let head = turn.bones(0)[Bone::HEAD].origin();
    shoot(turn, 0, &[0.0], Camera::looking(head + Vec3::new(0.0, 0.05, 0.75), head))
}

pub fn write_turn(folder: &Path, turn: &SimulatedCamera) {
    std::fs::create_dir_all(folder).unwrap();
    for index in 0..turn.frames {
        photo(turn, index, &[0.0]).save(folder.join(format!("{}.jpg", index + 1))).unwrap();
    }
}

fn shoot(turn: &SimulatedCamera, index: usize, aside: &[f32], world_from_camera: Rigid) -> RgbImage {
    let mut canvas = Canvas::new(Camera::centred(1280, 720, 950.0), world_from_camera);
    let palette = Palette::new(&turn.avatar.rig, &turn.bones(index));
    let facing = turn_degrees(0.0, 360.0 * index as f32 / turn.frames as f32, 0.0);
    for &aside in aside {
        canvas.draw_avatar(&turn.avatar, &Face::NEUTRAL, &palette, &Rigid::at(Vec3::x() * aside, facing));
    }
    RgbImage::from_fn(1280, 720, |x, y| {
        let room = match (x % 260, y) {
            (_, 560..) => Vec3::new(0.25, 0.15, 0.08) * (1.0 + 0.2 * (x / 40 % 2) as f32),
            (40..150, 200..330) => Vec3::new(0.1, 0.3, 0.12),
            _ => Vec3::new(0.55, 0.58, 0.62),
        };
        to_srgb(canvas.pixels[(x as usize, y as usize)].map_or(room, |pixel| pixel.color)).into()
    })
}
