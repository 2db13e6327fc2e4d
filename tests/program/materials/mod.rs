//! Materials from a file, through the wire and our own files, to both of the native renderers.

mod losses;
mod squares;

use std::sync::Arc;

use bodycast_display::render::{Eye, Gpu, Offscreen};
use bodycast_formats::gltf;
use bodycast_model::{Avatar, Face, Rigid, Vec3};
use image::RgbImage;
use serde_json::Value;

use self::squares::{STORED, document_of};
use crate::morphs::{SIDE, between_the_eyes, in_software, on_gpu_through, received};
use crate::support::*;

fn cases() -> impl Iterator<Item = (&'static Value, Arc<Avatar>)> {
    STORED["cases"].as_array().unwrap().iter().map(|case| {
        let file = document_of(case["squares"].as_array().unwrap()).to_string();
        (case, received(gltf::parse(file.as_bytes(), None).unwrap()))
    })
}

fn assert_each_shows_its_colour(mut draw: impl FnMut(&Arc<Avatar>) -> RgbImage) {
    let wrong = cases().filter_map(|(case, avatar)| {
        let seen = draw(&avatar)[(SIDE / 2, SIDE / 2)].0;
        let shows = case["shows"].as_str().unwrap();
        let brightest = f32::from(*seen.iter().max().unwrap());
        let is_right = "rgb".chars().zip(seen).all(|(channel, value)| match shows.find(channel) {
            Some(0) => value > 50 && f32::from(value) >= 0.9 * brightest,
            Some(_) => value > 50,
            None => value < 30,
        });
        (!is_right).then(|| format!("{} shows {seen:?}, not {shows}", case["name"]))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_snapshot_shows_each_material() {
    assert_each_shows_its_colour(|avatar| in_software(avatar, &Face::NEUTRAL));
}

#[test]
fn the_window_shows_each_material_also_in_a_mirror() {
    if provided("BODYCAST_VULKAN").is_none() {
        return;
    }
    let mut canvas = Offscreen::new(Gpu::open().unwrap(), [SIDE; 2]);
    for across in [1.0, -1.0] {
        assert_each_shows_its_colour(|avatar| {
            let mut eye = Eye::centred(Rigid::from(between_the_eyes(avatar) + Vec3::z()), 0.24, [SIDE; 2]);
            eye.edges.iter_mut().for_each(|edge| edge.x *= across);
            on_gpu_through(&mut canvas, avatar, &Face::NEUTRAL, eye)
        });
    }
}

#[test]
fn our_own_file_keeps_each_material() {
    for (case, avatar) in cases() {
        let read = gltf::parse_import(&gltf::to_glb(&avatar), None).unwrap();
        for (before, after) in avatar.surfaces.iter().zip(&read.avatar.surfaces) {
            assert_eq!(before.material, after.material, "{}", case["name"]);
        }
        assert_eq!(read.dropped, [""; 0], "{}", case["name"]);
    }
    assert_each_shows_its_colour(|avatar| {
        in_software(&gltf::parse(&gltf::to_glb(avatar), None).unwrap(), &Face::NEUTRAL)
    });
}

#[test]
fn our_own_file_of_every_material_is_valid_gltf() {
    let sandbox = Sandbox::new();
    let mut all = Avatar::clone(&cases().next().unwrap().1);
    all.surfaces = cases().flat_map(|(_, avatar)| avatar.surfaces.clone()).collect();
    std::fs::write(sandbox.path("all.glb"), gltf::to_glb(&all)).unwrap();
    assert_valid_gltf(&sandbox.path("all.glb"));
}
