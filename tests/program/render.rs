//! The renderer, offscreen. `tests/run` gives it Mesa's software Vulkan.

use std::sync::Arc;

use bodycast_display::conversation::{PortraitCamera, Sitter};
use bodycast_display::render::{Eye, Figure, Gpu, Offscreen, Portrait, Scene};
use bodycast_figure::Gesture;
use bodycast_model::math::{turn_degrees, yaw};
use bodycast_model::skinning::Palette;
use bodycast_model::{
    Avatar, Bone, Bounds, Face, Material, PerBone, Pose, Prop, Rigid, RigidExt, Scenery, Side, Texture, Vec2,
    Vec3,
};
use image::{Rgba, RgbaImage};

use crate::support::*;

const SIZE: [u32; 2] = [480, 640];

struct Posed {
    avatar: Arc<Avatar>,
    pose: Pose,
    joints: PerBone<Vec3>,
    palette: Palette,
}

impl Posed {
    /// Unlit, and with a wrist wrung far enough to tell dual quaternions from blended matrices.
    fn dancer() -> Self {
        let mut avatar = AVATARS[2].clone();
        avatar.surfaces[0].material.unlit = true;
        let mut pose = Gesture::Dance.pose(&avatar.rig.skeleton, 0.7);
        pose.rotations[Side::Left.lower_arm()] = turn_degrees(170.0, 0.0, 0.0);
        let world = avatar.rig.skeleton.forward_kinematics(&pose);
        Self {
            joints: PerBone::from_fn(|bone| world[bone].origin()),
            palette: Palette::new(&avatar.rig, &world),
            pose,
            avatar: Arc::new(avatar),
        }
    }

    fn figure(&self, room_from_person: Rigid) -> Figure<'_> {
        let Self { avatar, pose, joints, palette } = self;
        Figure {
            id: None,
            name: None,
            avatar,
            room_from_person,
            pose,
            joints,
            palette,
            face: &Face::NEUTRAL,
            is_speaking: false,
            is_first_person: false,
        }
    }
}

fn canvas() -> Option<Offscreen> {
    provided("BODYCAST_VULKAN").map(|_| Offscreen::new(Gpu::open().unwrap(), SIZE))
}

fn eye(room_from_eye: Rigid) -> Eye {
    Eye::centred(room_from_eye, 1.2, SIZE)
}

fn scenery(
    positions: Vec<Vec3>,
    uvs: Vec<Vec2>,
    triangles: Vec<[u32; 3]>,
    material: Material,
) -> Arc<Scenery> {
    let normals = vec![Vec3::y(); uvs.len()];
    let colors = vec![Vec3::repeat(1.0); uvs.len()];
    let bounds = Bounds { low: Vec2::zeros(), high: Vec2::zeros() };
    Arc::new(Scenery { props: vec![Prop { positions, normals, uvs, colors, triangles, material }], bounds })
}

/// Twenty metres square, with the picture repeated `tiles` times each way.
fn floor(picture: &RgbaImage, tiles: f32) -> Arc<Scenery> {
    let corners = [[-1.0, -1.0], [-1.0, 1.0], [1.0, 1.0], [1.0, -1.0]].map(Vec2::from);
    let positions = corners.map(|corner| Vec3::new(corner.x, 0.0, corner.y) * 10.0);
    scenery(
        positions.into(),
        corners.map(|corner| corner * tiles / 2.0).into(),
        vec![[0, 1, 2], [0, 2, 3]],
        Material::textured(Texture::png(picture), true),
    )
}

fn differing(a: &RgbaImage, b: &RgbaImage) -> usize {
    a.pixels().zip(b.pixels()).filter(|(a, b)| a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > 24)).count()
}

#[test]
fn skinning_on_the_gpu_agrees_with_the_cpu() {
    let Some(mut canvas) = canvas() else { return };
    let mut dancer = Posed::dancer();
    Arc::make_mut(&mut dancer.avatar).surfaces.truncate(1);
    let place = Rigid::at(Vec3::new(7.0, 0.0, -4.0), yaw(2.5));
    let surface = &dancer.avatar.surfaces[0];
    let mut skinned = Vec::new();
    dancer.palette.skin(&surface.positions, &surface.influences, &mut skinned);
    let statue = scenery(
        skinned.iter().map(|&point| place.apply(point)).collect(),
        surface.uvs.clone(),
        surface.triangles.clone(),
        surface.material.clone(),
    );
    for side in [0.0, 1.6, 3.5] {
        let eye = eye(place * yaw(side) * Rigid::translation(0.0, 1.0, 1.6));
        let [empty, cpu, gpu] = [
            Scene::default(),
            Scene { scenery: Some(&statue), ..Scene::default() },
            Scene { figures: vec![dancer.figure(place)], ..Scene::default() },
        ]
        .map(|scene| canvas.picture(&scene, eye).unwrap());
        assert!(
            differing(&empty, &cpu) > 20_000 && differing(&cpu, &gpu) < 20,
            "{} pixels differ",
            differing(&cpu, &gpu)
        );
    }
}

#[test]
fn colours_come_out_as_they_went_in_and_are_averaged_as_light() {
    let Some(mut canvas) = canvas() else { return };
    let from_above = eye(Rigid::at(Vec3::y() * 5.0, turn_degrees(-90.0, 0.0, 0.0)));
    let mut middle = |floor: Arc<Scenery>| {
        canvas.picture(&Scene { scenery: Some(&floor), ..Scene::default() }, from_above).unwrap()[(240, 320)]
            .0
    };
    assert_eq!(
        middle(floor(&RgbaImage::from_pixel(4, 4, Rgba([200, 90, 30, 255])), 1.0)),
        [200, 90, 30, 255]
    );
    let checks = RgbaImage::from_fn(64, 64, |x, y| Rgba([255 * ((x + y) % 2) as u8, 0, 0, 255]));
    assert!(middle(floor(&checks, 400.0))[0].abs_diff(188) <= 2);
}

#[test]
fn a_person_shades_the_floor_at_their_feet_and_nowhere_else() {
    let Some(mut canvas) = canvas() else { return };
    let dancer = Posed::dancer();
    let white = floor(&RgbaImage::from_pixel(1, 1, Rgba([255; 4])), 1.0);
    let scene =
        Scene { scenery: Some(&white), figures: vec![dancer.figure(Rigid::identity())], ..Scene::default() };
    let mut at = |spot: Vec3| {
        canvas
            .picture(&scene, eye(Rigid::at(Vec3::new(spot.x, 0.06, spot.z), turn_degrees(-90.0, 0.0, 0.0))))
            .unwrap()[(240, 320)][0]
    };
    let planted = Side::BOTH
        .map(|side| dancer.joints[side.toes()])
        .into_iter()
        .min_by(|a, b| a.y.total_cmp(&b.y))
        .unwrap();
    let beside = at(planted + Vec3::new(-0.08, 0.0, -0.05));
    assert!((120..225).contains(&beside), "{beside}");
    assert_eq!(at(Vec3::new(0.7, 0.0, 0.7)), 255);
}

#[test]
fn your_head_is_out_of_your_way_but_whole_in_the_mirror() {
    let Some(mut canvas) = canvas() else { return };
    let dancer = Posed::dancer();
    let within = Eye::centred(
        Rigid::at(dancer.joints[Bone::HEAD] + Vec3::y() * 0.06, yaw(std::f32::consts::PI)),
        0.5,
        SIZE,
    );
    let own = || vec![Figure { is_first_person: true, ..dancer.figure(Rigid::identity()) }];
    let mirror = Some(Rigid::at(Vec3::new(0.0, 1.2, 1.0), yaw(std::f32::consts::PI)));
    // Standing where the reflection seems to, and as tall; but not flipped, so only roughly the same.
    let twin = vec![dancer.figure(Rigid::at(Vec3::z() * 2.0, yaw(std::f32::consts::PI)))];
    let [empty, alone, mirrored, twinned] = [(vec![], None), (own(), None), (own(), mirror), (twin, None)]
        .map(|(figures, mirror)| {
            canvas.picture(&Scene { figures, mirror, ..Scene::default() }, within).unwrap()
        });
    let head = |picture: &RgbaImage| {
        differing(&image::imageops::crop_imm(picture, 0, 0, 480, 360).to_image(), &empty) as f32
    };
    assert_eq!(differing(&empty, &alone), 0);
    assert!(head(&twinned) > 5000.0 && (head(&mirrored) / head(&twinned) - 1.0).abs() < 0.2);
}

#[test]
fn nothing_in_front_hides_a_portrait_and_the_self_view_lies_over_the_rest() {
    let Some(mut canvas) = canvas() else { return };
    let dancer = Posed::dancer();
    let eyes = dancer.avatar.rig.skeleton.posed_eyes(&dancer.pose);
    let camera = PortraitCamera::new(&Sitter { eyes, scale: 1.0, is_speaking: false });
    let portrait = |id: Option<u16>, side: f32| Portrait {
        id,
        eye: camera.eye(Vec2::repeat(side), 1.0),
        distance: camera.distance(),
        corner: Vec2::zeros(),
        size: Vec2::repeat(side),
    };
    // `ahead` is how far another stands toward the camera.
    let mut picture = |ahead: f32, portraits: Vec<Portrait>| {
        let toward = (camera.position() - eyes.origin()).normalize();
        let other = Rigid::from(toward * ahead + toward.cross(&Vec3::y()) * 0.2);
        let figures = vec![Figure { id: Some(1), ..dancer.figure(Rigid::identity()) }, dancer.figure(other)];
        canvas.picture(&Scene { figures, portraits, ..Scene::default() }, eye(Rigid::identity())).unwrap()
    };
    let alone = picture(50.0, vec![portrait(Some(1), 400.0)]);
    assert_eq!(alone[(440, 200)], Rgba([0, 0, 0, 255]));
    let [red, _, blue, _] = alone[(200, 200)].0;
    assert!(red > blue, "the face is in the middle, and not the sky");
    assert_eq!(differing(&alone, &picture(0.6, vec![portrait(Some(1), 400.0)])), 0);
    assert!(differing(&alone, &picture(-1.2, vec![portrait(Some(1), 400.0)])) > 2000);
    let with_self_view = picture(0.0, vec![portrait(Some(1), 400.0), portrait(None, 200.0)]);
    assert!((2000..=200 * 200).contains(&differing(&alone, &with_self_view)));
}
