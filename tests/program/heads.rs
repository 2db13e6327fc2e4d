//! Name tags, eyes and framing, on heads of any size.

use std::sync::Arc;

use bodycast_display::conversation::{PortraitCamera, Sitter};
use bodycast_display::render::{Eye, Figure, Gpu, Offscreen, Scene};
use bodycast_formats::gltf;
use bodycast_model::math::{bounds, turn_degrees};
use bodycast_model::skinning::Palette;
use bodycast_model::{Avatar, Bone, Face, HeadBox, PerBone, Quat, Rigid, RigidExt, Skeleton, Vec2, Vec3};
use bodycast_raster::{SnapshotPerson, draw_room};
use image::{ImageBuffer, Pixel};

use crate::support::*;

/// The width and height of a person's head, a cartoon's and a mascot's.
const HEADS: [[f32; 2]; 3] = [[0.16, 0.2], [0.5, 0.6], [1.3, 1.0]];

fn with_head([width, height]: [f32; 2]) -> Doll {
    let half = width / 2.0;
    Doll::person().block("head", [-half, 1.53, -half], [half, 1.53 + height, half])
}

fn worn(doll: &Doll) -> Avatar {
    gltf::parse(&doll.to_glb(Quat::identity()), None).unwrap()
}

/// The box round the pixels of some colour, and how many there are.
fn extent<P: Pixel<Subpixel = u8>>(
    picture: &ImageBuffer<P, Vec<u8>>,
    is_wanted: impl Fn(u32, u32, &[u8]) -> bool,
) -> (Vec3, Vec3, usize) {
    let wanted = picture.enumerate_pixels().filter(|(x, y, pixel)| is_wanted(*x, *y, pixel.channels()));
    let places: Vec<Vec3> = wanted.map(|(x, y, _)| Vec3::new(x as f32, y as f32, 0.0)).collect();
    let (low, high) = bounds(places.iter().copied());
    (low, high, places.len())
}

fn is_red(_: u32, _: u32, color: &[u8]) -> bool {
    color[0] > 200 && color[1] < 60 && color[2] < 60
}

#[test]
fn a_snapshot_holds_the_whole_head_with_the_name_just_above_it() {
    for size in HEADS {
        let avatar = worn(&with_head(size));
        let mut pose = avatar.rig.skeleton.t_pose();
        pose.rotations[Bone::HEAD] = turn_degrees(0.0, 0.0, 15.0);
        let world = avatar.rig.skeleton.forward_kinematics(&pose);
        let picture = draw_room(&[SnapshotPerson {
            name: "Ann",
            avatar: &avatar,
            face: &Face::NEUTRAL,
            palette: &Palette::new(&avatar.rig, &world),
            pose: &pose,
            joints: &PerBone::from_fn(|bone| world[bone].origin()),
            room_from_person: Rigid::identity(),
        }]);
        let (crown, _, _) = extent(&picture, is_red);
        let (top, foot, _) = extent(&picture, |_, row, color| {
            // Shadows on the floor are as dark.
            row < picture.height() / 2
                && color.iter().all(|&channel| channel < 110)
                && color[0].abs_diff(color[2]) < 20
        });
        assert!(top.y > 0.0 && foot.y - top.y > 24.0, "{size:?}: the tag is cut off");
        assert!((5.0..30.0).contains(&(crown.y - foot.y)), "{size:?}: {} pixels between", crown.y - foot.y);
    }
}

#[test]
fn the_window_shows_the_whole_name_above_any_head_even_from_below() {
    const SIZE: [u32; 2] = [480, 640];
    let Some(_) = provided("BODYCAST_VULKAN") else { return };
    let mut canvas = Offscreen::new(Gpu::open().unwrap(), SIZE);
    let name: Arc<str> = "Ann".into();
    for size in HEADS {
        let avatar = Arc::new(worn(&with_head(size)));
        let pose = avatar.rig.skeleton.t_pose();
        let world = avatar.rig.skeleton.forward_kinematics(&pose);
        let joints = PerBone::from_fn(|bone| world[bone].origin());
        let palette = Palette::new(&avatar.rig, &world);
        let [bare, named] = [None, Some(&name)].map(|name| {
            let figure = Figure {
                id: Some(1),
                name,
                avatar: &avatar,
                room_from_person: Rigid::identity(),
                pose: &pose,
                joints: &joints,
                palette: &palette,
                face: &Face::NEUTRAL,
                is_speaking: false,
                is_first_person: false,
            };
            let eye = Eye::centred(Rigid::translation(0.0, 1.6, 2.8), 1.2, SIZE);
            canvas.picture(&Scene { figures: vec![figure], ..Scene::default() }, eye).unwrap()
        });
        let (crown, _, _) = extent(&bare, is_red);
        let (_, foot, pixels) = extent(&named, |x, y, color| bare[(x, y)].0 != color);
        assert!(pixels > 400, "{size:?}: {pixels} pixels of the tag show");
        assert!((5.0..30.0).contains(&(crown.y - foot.y)), "{size:?}: {} pixels between", crown.y - foot.y);
    }
}

#[test]
fn the_eyes_are_in_the_face_and_a_portrait_holds_the_whole_head() {
    for size @ [width, height] in HEADS {
        let avatar = worn(&with_head(size));
        let skeleton = &avatar.rig.skeleton;
        let eyes = skeleton.posed_eyes(&skeleton.t_pose());
        let level = (eyes.origin().y - 1.53) / height;
        assert!((0.35..0.6).contains(&level), "{size:?}: the eyes are {level} of the way up");
        assert!((0.2..=0.5).contains(&(eyes.origin().z / width)), "{size:?}");

        let head = HeadBox::of(&avatar);
        let camera =
            PortraitCamera::new(&Sitter { eyes, scale: head.portrait_scale(skeleton), is_speaking: false });
        for tile in [Vec2::new(600.0, 300.0), Vec2::new(180.0, 400.0)] {
            let Eye { room_from_eye, edges: [low, high] } = camera.eye(tile, 1.0);
            for corner in head.corners() {
                let seen = room_from_eye.unapply(avatar.rig.bind[Bone::HEAD].apply(corner));
                let slope = seen.xy() / -seen.z;
                assert!(slope > low && slope < high, "{size:?} in {tile:?}");
            }
        }
    }
}

#[test]
fn a_hat_lifts_the_name_but_not_the_eyes() {
    let hatted = with_head(HEADS[0]).block("head", [-0.3, 1.7, -0.3], [0.3, 1.71, 0.3]).block(
        "head",
        [-0.08, 1.7, -0.08],
        [0.08, 2.1, 0.08],
    );
    let avatar = worn(&hatted);
    assert!((avatar.rig.skeleton.eye_height() - 1.63).abs() < 0.03, "{}", avatar.rig.skeleton.eye_height());
    let tag = HeadBox::of(&avatar).tag_foot(&avatar.rig.bind[Bone::HEAD]);
    assert!((2.1..2.25).contains(&tag.y));
}

#[test]
fn a_nod_in_a_headset_does_not_lift_a_body_with_a_large_head() {
    let rise = |skeleton: &Skeleton| {
        let [level, nodding] =
            [0.0, 50.0].map(|degrees| Rigid::at(Vec3::y(), turn_degrees(degrees, 0.0, 0.0)));
        assert!((skeleton.head_under(&level) + skeleton.eyes() - Vec3::y()).norm() < 1e-5);
        (skeleton.head_under(&nodding) - skeleton.head_under(&level)).y
    };
    assert!(rise(&worn(&with_head(HEADS[2])).rig.skeleton) < rise(&Skeleton::of_height(1.75)) + 0.05);
}
