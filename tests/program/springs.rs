//! VRM's spring bones, from a file through the wire to what is drawn.

use std::f32::consts::PI;
use std::sync::Arc;

use bodycast_display::render::{Eye, Gpu, Offscreen};
use bodycast_formats::gltf;
use bodycast_model::math::yaw;
use bodycast_model::skinning::Palette;
use bodycast_model::{Avatar, Bone, Face, Pose, Rigid, SpringSolver, Vec3};
use serde_json::{Value, json};

use crate::morphs::{on_gpu_posed, received};
use crate::support::*;

const HEAD: usize = 4;
/// The first of the plait's three nodes.
const PLAIT: usize = 17;

/// A red plait stands out 0.4 m behind the head.
fn file(turn: f32, extensions: Value) -> Vec<u8> {
    let plait = [("a", [0.0, 1.6, -0.1]), ("b", [0.0, 1.6, -0.3]), ("c", [0.0, 1.6, -0.5])];
    let doll = Doll::person().chain("head", &plait).block("b", [-0.02, 1.58, -0.42], [0.02, 1.62, -0.38]);
    doll.to_glb_with(yaw(turn), extensions)
}

/// A bar may lie under the plait.
fn version_1(settings: Value, radius: f32) -> Vec<u8> {
    let joint = |node: usize| {
        let mut joint = settings.clone();
        joint["node"] = node.into();
        joint
    };
    let extension = json!({
        "colliders": [{"node": HEAD, "shape": {"capsule": {"offset": [-1, -0.2, -0.2], "tail": [1, -0.2, -0.2], "radius": radius}}}],
        "colliderGroups": [{"colliders": [0]}],
        "springs": [{"joints": (PLAIT..PLAIT + 3).map(joint).collect::<Value>(), "colliderGroups": [0]}],
    });
    file(0.0, json!({"VRMC_springBone": extension}))
}

fn limp() -> Value {
    json!({"stiffness": 0, "gravityPower": 1})
}

fn worn(file: &[u8]) -> Arc<Avatar> {
    received(gltf::parse(file, None).unwrap())
}

/// After `seconds` at `rate`.
fn palette(avatar: &Avatar, seconds: f64, rate: f64, pose_at: impl Fn(f64) -> Pose) -> Palette {
    let mut solver = SpringSolver::default();
    let frames = (0..=(seconds * rate).round() as usize).map(|frame| {
        let now = frame as f64 / rate;
        let world = avatar.rig.skeleton.forward_kinematics(&pose_at(now));
        let mut palette = Palette::new(&avatar.rig, &world);
        palette.springs = solver.handle_frame(now, &avatar.rig, &world);
        palette
    });
    frames.collect::<Vec<_>>().pop().unwrap()
}

fn settled(avatar: &Avatar) -> Palette {
    palette(avatar, 3.0, 60.0, |_| avatar.rig.skeleton.t_pose())
}

/// How far the red block has swung from where the head would hold it.
fn swing(avatar: &Avatar, palette: &Palette) -> Vec3 {
    let red = &avatar.surfaces[1];
    let mut swung = red.positions.clone();
    palette.swing(&mut swung, &red.spring_influences);
    swung.iter().zip(&red.positions).map(|(to, from)| to - from).sum::<Vec3>() / swung.len() as f32
}

#[test]
fn a_limp_plait_hangs_unless_a_collider_holds_it() {
    let [free, held] = [0.0, 0.2].map(|radius| worn(&version_1(limp(), radius)));
    let fallen = swing(&free, &settled(&free));
    assert!((fallen - Vec3::new(0.0, -0.3, 0.3)).norm() < 0.01, "{fallen}");
    assert!(swing(&held, &settled(&held)).z < 0.15);
}

#[test]
fn vrm_0_faces_the_other_way_and_swings_the_same() {
    let animation = json!({
        "colliderGroups": [{"node": HEAD, "colliders": [{"offset": {"x": 0, "y": -0.2, "z": -0.2}, "radius": 0}]}],
        "boneGroups": [{"bones": [PLAIT], "stiffiness": 0, "gravityPower": 1, "center": -1, "colliderGroups": [0]}],
    });
    let old = worn(&file(PI, json!({"VRM": {"secondaryAnimation": animation}})));
    let new = worn(&version_1(limp(), 0.0));
    let [start, end] = new.rig.springs.colliders[0].ends;
    assert!((old.rig.springs.colliders[0].ends[0] - (start + end) / 2.0).norm() < 0.001);
    assert_eq!([&old, &new].map(|avatar| avatar.rig.springs.joints.len()), [3, 2]);
    assert!((swing(&old, &settled(&old)) - swing(&new, &settled(&new))).norm() < 0.005);
}

#[test]
fn a_stiff_plait_trails_a_step_aside_alike_at_any_frame_rate_and_comes_back() {
    let avatar = worn(&version_1(json!({"stiffness": 1, "dragForce": 0.4}), 0.0));
    let stepping = |time: f64| {
        let mut pose = avatar.rig.skeleton.t_pose();
        pose.hips.x += time.min(0.3) as f32;
        pose
    };
    let trails = [30.0, 60.0, 120.0].map(|rate| swing(&avatar, &palette(&avatar, 0.3, rate, stepping)).x);
    assert!(
        trails.iter().all(|trail| *trail < -0.05 && (trail / trails[1] - 1.0).abs() < 0.25),
        "{trails:?}"
    );
    assert!(swing(&avatar, &palette(&avatar, 4.0, 60.0, stepping)).norm() < 0.002);
}

#[test]
fn our_own_file_keeps_them() {
    let imported = gltf::parse_import(&version_1(limp(), 0.2), None).unwrap();
    assert_eq!(imported.dropped, [""; 0]);
    assert_eq!(imported.avatar.rig.springs.joints[1].bone, Bone::HEAD);
    let written = gltf::to_glb(&imported.avatar);
    let read = gltf::parse(&written, None).unwrap();
    assert_eq!(read.rig.springs, imported.avatar.rig.springs);
    assert_eq!(read.surfaces[1].spring_influences, imported.avatar.surfaces[1].spring_influences);
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("own.glb"), written).unwrap();
    assert_valid_gltf(&sandbox.path("own.glb"));
}

#[test]
fn springs_that_no_viewer_could_use_are_named_and_the_avatar_is_worn() {
    let imported = gltf::parse_import(&version_1(json!({"stiffness": 1e9}), 0.0), None).unwrap();
    assert!(imported.avatar.rig.springs.is_empty());
    assert!(imported.dropped[0].starts_with("spring bones"), "{:?}", imported.dropped);
}

#[test]
fn a_viewer_refuses_a_joint_that_hangs_from_itself() {
    let mut avatar = gltf::parse(&version_1(limp(), 0.0), None).unwrap();
    avatar.rig.springs.joints[0].parent = Some(0);
    assert_eq!(avatar.flaw(), Some(bodycast_model::AvatarFlaw::InvalidSprings));
}

#[test]
fn the_window_draws_the_plait_where_it_has_swung() {
    if provided("BODYCAST_VULKAN").is_none() {
        return;
    }
    let avatar = worn(&version_1(limp(), 0.0));
    let mut canvas = Offscreen::new(Gpu::open().unwrap(), [64; 2]);
    let block = bodycast_model::math::mean(avatar.surfaces[1].positions.iter().copied()).unwrap();
    let swung = block + swing(&avatar, &settled(&avatar));
    let beside = Rigid::from_parts((swung + Vec3::x()).into(), yaw(PI / 2.0));
    let at_rest = Palette::new(&avatar.rig, &avatar.rig.bind);
    let is_red = [at_rest, settled(&avatar)].map(|palette| {
        let eye = Eye::centred(beside, 0.2, [64; 2]);
        let [red, green, _] = on_gpu_posed(&mut canvas, &avatar, &Face::NEUTRAL, &palette, eye)[(32, 32)].0;
        red > 200 && green < 30
    });
    assert_eq!(is_red, [false, true]);
}
