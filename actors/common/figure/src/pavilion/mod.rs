//! The default room: a timber deck under a pergola, in a garden. Its light is baked in, so it costs little to draw.

mod builder;
mod planks;

use std::f32::consts::{FRAC_PI_2, TAU};

use bodycast_model::math::yaw;
use bodycast_model::{Bounds, Scenery, Vec3};
use bodycast_raster::from_srgb;

use self::builder::SceneBuilder;
use crate::hash::unit_hash;

/// The spot that people's places are ringed round.
const MIDDLE: Vec3 = Vec3::new(0.0, 0.0, 1.6);
/// Half the deck's width. About a hundred people fit on it, and any more stand on the lawn.
const EDGE: f32 = 7.5;
const WALKABLE: f32 = 6.0;
const PERGOLA: f32 = 3.1;

const TIMBER: [u8; 3] = [158, 116, 80];
const PLASTER: [u8; 3] = [238, 232, 220];
const LEAVES: [[u8; 3]; 4] = [[96, 142, 84], [120, 158, 88], [78, 126, 88], [140, 166, 92]];
const CUSHIONS: [[u8; 3]; 4] = [[206, 118, 88], [88, 134, 146], [224, 184, 104], [150, 120, 156]];

pub fn pavilion() -> Scenery {
    let mut scene = SceneBuilder::new(planks::texture());
    scene.deck(EDGE, planks::METRES);
    let rug =
        [(0.0, [206, 196, 178]), (2.05, [112, 142, 146]), (2.13, [206, 196, 178]), (2.22, [112, 142, 146])];
    for (band, (inner, color)) in rug.into_iter().enumerate() {
        scene.ring(inner..rug.get(band + 1).map_or(2.5, |next| next.0), 0.002, |_| from_srgb(color));
    }
    for side in 0..4 {
        furnish_side(&mut scene, side);
    }
    plant_garden(&mut scene);
    let bounds = Bounds { low: MIDDLE.xz().add_scalar(-WALKABLE), high: MIDDLE.xz().add_scalar(WALKABLE) };
    Scenery { props: scene.finish(MIDDLE), bounds }
}

fn furnish_side(scene: &mut SceneBuilder, side: u32) {
    let turn = yaw(side as f32 * FRAC_PI_2);
    let mut block = |[x, y, z]: [f32; 3], size: [f32; 3], color: [u8; 3]| {
        scene.block(turn * Vec3::new(x, y, z), turn, size.into(), from_srgb(color));
    };
    for post in 0..4 {
        block([post as f32 * 3.6 - 7.2, PERGOLA / 2.0, 7.2], [0.18, PERGOLA, 0.18], TIMBER);
    }
    block([0.0, PERGOLA + 0.1 + 0.002 * side as f32, 7.2], [15.2, 0.22, 0.12], TIMBER);
    for slat in -11..=11 {
        block([slat as f32 * 0.55, PERGOLA + 0.27, 6.9], [0.06, 0.14, 1.7], TIMBER);
    }
    for (seat, x) in [-1.8, 1.8].into_iter().enumerate() {
        block([x, 0.17, 6.8], [2.3, 0.34, 0.6], TIMBER);
        block([x, 0.4, 6.78], [2.24, 0.12, 0.6], PLASTER);
        block([x, 0.43, 7.16], [2.3, 0.86, 0.1], TIMBER);
        for (cushion, along) in [-0.75, 0.75].into_iter().enumerate() {
            block(
                [x + along, 0.64, 7.03],
                [0.5, 0.36, 0.14],
                CUSHIONS[(side as usize + seat + 2 * cushion) % 4],
            );
        }
        block([3.0 * x, 0.25, 7.0], [2.6, 0.5, 0.7], PLASTER);
    }
    for shrub in 0..10 {
        let seed = side * 10 + shrub;
        let x = (4.5 + 0.45 * (shrub / 2) as f32) * if shrub % 2 == 0 { 1.0 } else { -1.0 };
        let size = Vec3::new(0.36, 0.3 + 0.28 * unit_hash(seed), 0.33);
        scene.blob(
            turn * Vec3::new(x, 0.45 + 0.5 * size.y, 7.0),
            size,
            from_srgb(LEAVES[seed as usize % 4]),
            seed,
        );
    }
}

fn plant_garden(scene: &mut SceneBuilder) {
    // Far things fade toward the colour of the horizon.
    let hazy = |color: [u8; 3], distance: f32| {
        from_srgb(color).lerp(&from_srgb([206, 220, 226]), (distance / 190.0).min(0.8))
    };
    scene.ring(EDGE - 0.5..170.0, -0.02, |distance| hazy([132, 162, 100], distance));
    for tree in 0..44 {
        let distance = 16.0 + 24.0 * unit_hash(100 + tree);
        let height = 4.0 + 3.0 * unit_hash(200 + tree);
        let foot = yaw((tree as f32 + unit_hash(300 + tree)) * TAU / 44.0) * Vec3::z() * distance;
        let trunk = hazy([112, 88, 66], distance);
        let leaves = hazy(LEAVES[tree as usize % 4], distance);
        scene.block(
            foot + Vec3::y() * 0.25 * height,
            yaw(distance),
            Vec3::new(0.28, 0.55 * height, 0.28),
            trunk,
        );
        for (lobe, (out, up, size)) in
            [(0.0, 0.78, 0.27), (0.17, 0.58, 0.2), (-0.17, 0.61, 0.22)].into_iter().enumerate()
        {
            let centre = foot + yaw(height * 9.0) * Vec3::new(out, up, 0.0) * height;
            scene.blob(centre, Vec3::repeat(size * height), leaves, 3 * tree + lobe as u32);
        }
    }
    for hill in 0..16 {
        let distance = 100.0 + 45.0 * unit_hash(400 + hill);
        let size = Vec3::new(42.0, 9.0 + 12.0 * unit_hash(500 + hill), 42.0);
        let centre = yaw(hill as f32 * TAU / 16.0) * Vec3::new(0.0, -3.0, distance);
        scene.blob(centre, size, hazy([104, 142, 112], 0.7 * distance), hill);
    }
}
