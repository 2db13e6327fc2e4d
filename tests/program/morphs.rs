//! Faces from a file, through the wire, to both of the native renderers.

use std::sync::Arc;

use bodycast_display::render::{Eye, Figure, Gpu, Offscreen, Scene};
use bodycast_formats::gltf;
use bodycast_model::skinning::Palette;
use bodycast_model::{Avatar, Blendshape, Bone, Camera, Face, MaterialRole, PerBone, Rigid, RigidExt, Vec3};
use bodycast_raster::{Canvas, to_srgb};
use bodycast_schemas::constants::morph::FACE_RANGE;
use image::RgbImage;
use serde_json::{Value, json};

use crate::support::*;

#[path = "../../actors/common/model/tests/support/puppet.rs"]
mod puppet;
use puppet::puppet;

/// A picture is this many pixels and millimetres square.
pub const SIDE: u32 = 240;

/// The puppet, with no names for its targets but VRM 1.0's `blink` and `aa`.
fn vrm() -> Vec<u8> {
    let file = gltf::to_glb(&puppet());
    let end = 20 + u32::from_le_bytes(file[12..16].try_into().unwrap()) as usize;
    let mut document: Value = serde_json::from_slice(&file[20..end]).unwrap();
    document["asset"]["extras"] = Value::Null;
    document["meshes"][0]["extras"] = Value::Null;
    let bind = |index: usize| json!({"node": 55, "index": index, "weight": 1});
    let bones: Value = Bone::all().map(|bone| (bone.name(), json!({"node": bone.index()}))).collect();
    document["extensions"]["VRMC_vrm"] = json!({
        "humanoid": {"humanBones": bones},
        "expressions": {"preset": {"blink": {"morphTargetBinds": [bind(0), bind(1)]}, "aa": {"morphTargetBinds": [bind(2)]}}},
        "lookAt": {"type": "bone"},
    });
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let length = |bytes: usize| (bytes as u32).to_le_bytes();
    let total = 20 + text.len() + file.len() - end;
    [&file[..8], &length(total), &length(text.len()), b"JSON", &text, &file[end..]].concat()
}

pub fn received(avatar: Avatar) -> Arc<Avatar> {
    Arc::new(bodycast_codec::unpack(&bodycast_codec::pack(avatar.into()).wire).unwrap().unwrap())
}

pub fn between_the_eyes(avatar: &Avatar) -> Vec3 {
    avatar.rig.bind[Bone::HEAD].apply(avatar.rig.skeleton.eyes())
}

pub fn in_software(avatar: &Avatar, face: &Face) -> RgbImage {
    let target = between_the_eyes(avatar);
    let mut canvas = Canvas::new(
        Camera::centred(SIDE as usize, SIDE as usize, 1000.0),
        Camera::looking(target + Vec3::z(), target),
    );
    canvas.draw_avatar(avatar, face, &Palette::new(&avatar.rig, &avatar.rig.bind), &Rigid::identity());
    RgbImage::from_fn(SIDE, SIDE, |x, y| {
        to_srgb(canvas.color_at((x as usize, y as usize), Vec3::zeros)).into()
    })
}

fn on_gpu(canvas: &mut Offscreen, avatar: &Arc<Avatar>, face: &Face, distance: f32) -> RgbImage {
    let place = Rigid::from(between_the_eyes(avatar) + Vec3::z() * distance);
    on_gpu_through(canvas, avatar, face, Eye::centred(place, SIDE as f32 / 1000.0 / distance, [SIDE; 2]))
}

pub fn on_gpu_through(canvas: &mut Offscreen, avatar: &Arc<Avatar>, face: &Face, eye: Eye) -> RgbImage {
    on_gpu_posed(canvas, avatar, face, &Palette::new(&avatar.rig, &avatar.rig.bind), eye)
}

pub fn on_gpu_posed(
    canvas: &mut Offscreen,
    avatar: &Arc<Avatar>,
    face: &Face,
    palette: &Palette,
    eye: Eye,
) -> RgbImage {
    let figure = Figure {
        id: None,
        name: None,
        avatar,
        room_from_person: Rigid::identity(),
        pose: &avatar.rig.skeleton.t_pose(),
        joints: &PerBone::from_fn(|bone| avatar.rig.bind[bone].origin()),
        palette,
        face,
        is_speaking: false,
        is_first_person: false,
    };
    let picture = canvas.picture(&Scene { figures: vec![figure], ..Scene::default() }, eye).unwrap();
    image::DynamicImage::from(picture).into_rgb8()
}

/// Blue eyes and a red mouth, in black.
fn painted_by_role(avatar: &Avatar) -> Avatar {
    let mut avatar = avatar.clone();
    for surface in &mut avatar.surfaces {
        let role = surface.material.role;
        let [red, blue] = [MaterialRole::Mouth, MaterialRole::Eyes].map(|wanted| f32::from(role == wanted));
        surface.material.base_color = [red, 0.0, blue, 1.0];
        surface.material.texture = None;
    }
    avatar
}

/// The columns of the pixels that have only that channel.
fn columns(picture: &RgbImage, channel: usize) -> Vec<u32> {
    let is_pure = |pixel: [u8; 3]| (0..3).all(|each| (pixel[each] > 90) == (each == channel));
    picture.enumerate_pixels().filter(|(_, _, pixel)| is_pure(pixel.0)).map(|(x, _, _)| x).collect()
}

fn assert_blinks_looks_and_talks(mut draw: impl FnMut(&Face) -> RgbImage) {
    let mut seen = |channel: usize, shapes: &[Blendshape]| {
        columns(&draw(&Face::with(&shapes.iter().map(|&shape| (shape, 1.0)).collect::<Vec<_>>())), channel)
    };
    let mean = |columns: &[u32]| columns.iter().sum::<u32>() as f32 / columns.len() as f32;
    let open = seen(2, &[]);
    assert!((700..900).contains(&open.len()), "{}", open.len());
    let winking = seen(2, &[Blendshape::EYE_BLINK_LEFT]);
    assert!(winking.len() > 350 && winking.iter().all(|&x| x < SIDE / 2));
    assert!(seen(2, &[Blendshape::EYE_BLINK_LEFT, Blendshape::EYE_BLINK_RIGHT]).is_empty());
    let aside = seen(2, &[Blendshape::EYE_LOOK_OUT_LEFT, Blendshape::EYE_LOOK_IN_RIGHT]);
    assert!((6.0..9.0).contains(&(mean(&aside) - mean(&open))));
    assert!(seen(0, &[]).is_empty());
    assert!((900..1100).contains(&seen(0, &[Blendshape::JAW_OPEN]).len()));
}

#[test]
fn a_vrm_blinks_looks_and_talks_but_not_from_afar() {
    let avatar = received(gltf::parse(&vrm(), None).unwrap());
    assert_blinks_looks_and_talks(|face| in_software(&avatar, face));
    if provided("BODYCAST_VULKAN").is_none() {
        return;
    }
    let mut canvas = Offscreen::new(Gpu::open().unwrap(), [SIDE; 2]);
    assert_blinks_looks_and_talks(|face| on_gpu(&mut canvas, &avatar, face, 1.0));
    let mut mouth = |distance: f32| {
        columns(&on_gpu(&mut canvas, &avatar, &Face::with(&[(Blendshape::JAW_OPEN, 1.0)]), distance), 0).len()
    };
    assert!(mouth(FACE_RANGE - 1.5) > 900 && mouth(FACE_RANGE + 0.5) == 0);
}

#[test]
fn a_written_face_is_valid_gltf_and_inspect_says_where_a_face_came_from() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("own.glb"), gltf::to_glb(&puppet())).unwrap();
    assert_valid_gltf(&sandbox.path("own.glb"));
    std::fs::write(sandbox.path("other.vrm"), vrm()).unwrap();
    let inspected = sandbox.run("inspect other.vrm", &[]);
    inspected.assert_success();
    for fact in [
        "11 of ARKit's 52 shapes",
        "eyeBlinkLeft, eyeBlinkRight: from the VRM expression \"blink\"",
        "eyeLookUpRight: from the eye bones",
        "Lacks     eyeSquintLeft",
    ] {
        assert!(inspected.stdout.contains(fact), "{}", inspected.stdout);
    }
}

#[test]
fn an_avatar_with_names_of_its_own_has_wet_eyes_that_close() {
    let Some(data) = provided("BODYCAST_TEST_DATA") else { return };
    let avatar = painted_by_role(&received(gltf::read(&data.join("bodies/valid-meshopt.glb")).unwrap()));
    let blink = Face::with(&[(Blendshape::EYE_BLINK_LEFT, 1.0), (Blendshape::EYE_BLINK_RIGHT, 1.0)]);
    let rest = in_software(&avatar, &Face::NEUTRAL);
    assert!(rest.pixels().any(|pixel| pixel[1] > 128));
    assert!(columns(&rest, 2).len() > 200 && columns(&in_software(&avatar, &blink), 2).len() < 10);
    assert!(columns(&in_software(&avatar, &Face::with(&[(Blendshape::JAW_OPEN, 1.0)])), 0).len() > 200);
    assert!(avatar.has_blendshape(Blendshape::EYE_LOOK_OUT_LEFT));
}

#[test]
fn a_preview_keeps_its_eyes_open_and_its_mouth_shut() {
    let mut packed = bodycast_codec::pack(AVATARS[0].clone().into()).wire;
    let mut seen = |parts: usize| {
        packed.parts.truncate(parts);
        let avatar = bodycast_codec::unpack(&packed).unwrap().unwrap();
        let picture = in_software(&painted_by_role(&avatar), &Face::NEUTRAL);
        [2, 0].map(|channel| columns(&picture, channel).len())
    };
    let [whole_eyes, _] = seen(usize::MAX);
    let [eyes, mouth] = seen(1 + AVATARS[0].textures().len());
    assert!(eyes.abs_diff(whole_eyes) < whole_eyes / 3 && mouth < 40, "{eyes} of {whole_eyes}, and {mouth}");
}
