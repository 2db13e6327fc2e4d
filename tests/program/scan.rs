use bodycast_formats::gltf;
use bodycast_model::math::{bounds, mean};
use bodycast_model::skinning::Palette;
use bodycast_model::{Avatar, Bone, MaterialRole, Rigid, RigidExt, Side, Vec3};
use bodycast_sensor::SimulatedCamera;
use serde_json::{Value, json};

use crate::support::*;

/// Mean distances from a scan to the person who stood in front of the camera.
pub struct Errors {
    pub surface: f32,
    pub joints: f32,
}

pub fn errors(scan: &Avatar, camera: &SimulatedCamera, front: usize) -> Errors {
    let model = &camera.avatar.surfaces[0];
    let bones = camera.bones(front);
    let mut truth = Vec::new();
    Palette::new(&camera.avatar.rig, &bones).skin(&model.positions, &model.influences, &mut truth);
    let normals = model.normals(&truth);
    let points: Vec<Vec3> = scan.surfaces[0].positions.iter().copied().step_by(25).collect();
    let gaps = |moved: &Rigid| -> Vec<(Vec3, Vec3)> {
        let gap = |point: Vec3| {
            let nearest = (0..truth.len())
                .min_by(|&a, &b| {
                    (truth[a] - point).norm_squared().total_cmp(&(truth[b] - point).norm_squared())
                })
                .unwrap();
            let whole = truth[nearest] - point;
            let normal = normals[nearest];
            (point, if whole.norm() < 0.02 { normal * whole.dot(&normal) } else { whole })
        };
        points.iter().map(|&point| gap(moved.apply(point))).collect()
    };
    // Both stand on the floor, so only a shift across it and a turn about the upright are unknown.
    let middle = |points: &[Vec3]| {
        let (low, high) = bounds(points.iter().copied());
        (low + high).component_mul(&Vec3::new(0.5, 0.0, 0.5))
    };
    let mut moved = Rigid::new(middle(&truth) - middle(&points), Vec3::zeros());
    for _ in 0..25 {
        let gaps = gaps(&moved);
        let turn = gaps.iter().map(|(point, gap)| point.cross(gap).y).sum::<f32>()
            / gaps.iter().map(|(point, _)| point.xz().norm_squared()).sum::<f32>();
        moved = Rigid::new(mean(gaps.iter().map(|(_, gap)| *gap)).unwrap(), Vec3::y() * turn) * moved;
    }
    let limbs: Vec<Bone> =
        Side::BOTH.into_iter().flat_map(|side| [&side.arm()[1..], &side.leg()[..3]].concat()).collect();
    let joints =
        limbs.iter().map(|&bone| (moved.apply(scan.rig.bind[bone].origin()) - bones[bone].origin()).norm());
    Errors {
        surface: gaps(&moved).iter().map(|(_, gap)| gap.norm()).sum::<f32>() / points.len() as f32,
        joints: joints.sum::<f32>() / limbs.len() as f32,
    }
}

/// A field that is missing fails too.
pub fn assert_within_wire_budgets(report: &Value) {
    for (field, budget) in [("wire_bytes", 400_000), ("first_level_bytes", 40_000)] {
        let bytes = report[field].as_u64().unwrap_or_else(|| panic!("there is no {field} in {report}"));
        assert!((1..=budget).contains(&bytes), "{field} is not within {budget} in {report}");
    }
}

fn lips_ahead_of_eyes(avatar: &Avatar) -> f32 {
    let head = avatar.rig.bind[Bone::HEAD];
    let mouth = avatar.surfaces.iter().find(|surface| surface.material.role == MaterialRole::Mouth).unwrap();
    let front = mouth.positions.iter().map(|&point| head.unapply(point).z).fold(f32::MIN, f32::max);
    front - avatar.rig.skeleton.offsets[Side::Left.eye()].z
}

pub fn scan_and_check(sandbox: &Sandbox, camera: &SimulatedCamera, flags: &str) -> Vec<u64> {
    sandbox.run(format!("scan capture -o out.glb --report out.json {flags}").trim(), &[]).assert_success();
    let scan = gltf::read(&sandbox.path("out.glb")).unwrap();
    let report = sandbox.json("out.json");
    let frames: Vec<u64> =
        report["frames"].as_array().unwrap().iter().map(|frame| frame.as_u64().unwrap()).collect();
    let Errors { surface, joints } = errors(&scan, camera, frames[0] as usize);
    assert!(surface < 0.0045 && joints < 0.025, "the surface is {surface} m out and the joints {joints} m");
    assert_eq!(open_edges(&scan), 0);
    assert_eq!(report["face_moves"], true, "{report}");
    assert_face_moves(&scan, "the scan");
    // A side view that is taken for the other side carves the face to the nape's outline.
    let sunk = lips_ahead_of_eyes(&camera.avatar) - lips_ahead_of_eyes(&scan);
    assert!(sunk.abs() < 0.012, "the lips have sunk {sunk} m");
    let is_weighted = |&bone: &Bone| {
        scan.vertices()
            .any(|(_, influence)| influence.iter().any(|(own, weight)| own == bone && weight > 0.3))
    };
    assert_eq!(Bone::all().filter(|bone| bone.is_finger()).filter(is_weighted).count(), 30);
    assert_within_wire_budgets(&report);
    assert_valid_gltf(&sandbox.path("out.glb"));
    frames
}

#[test]
fn front_and_back_with_a_tracker_give_the_person() {
    let sandbox = Sandbox::new();
    let camera = SimulatedCamera { seed: 1, ..camera(1) };
    write_capture(&sandbox.path("capture"), &camera, |_| {});
    scan_and_check(&sandbox, &camera, "--snapshot out.png");
    assert!(image::open(sandbox.path("out.png")).unwrap().width() > 1000);
}

#[test]
fn mirrored_unlabelled_frames_with_no_mask_or_skeleton_give_the_person() {
    let sandbox = Sandbox::new();
    let camera = SimulatedCamera { tracked: false, seed: 2, ..camera(2) };
    write_capture(&sandbox.path("capture"), &camera, |frame| {
        frame.depth.flip_left_to_right();
        frame.color.as_mut().unwrap().flip_left_to_right();
    });
    edit_description(&sandbox.path("capture"), |capture| {
        capture["mirrored"] = json!(true);
        for frame in 0..2 {
            capture["frames"][frame]["view"] = json!(null);
        }
    });
    assert_eq!(scan_and_check(&sandbox, &camera, ""), [0, 1]);
}

#[test]
fn a_turn_is_used_all_round_and_the_user_can_overrule_the_choice() {
    let sandbox = Sandbox::new();
    let camera = SimulatedCamera { frames: 20, tracked: false, seed: 3, ..camera(0) };
    write_capture(&sandbox.path("capture"), &camera, |_| {});
    let frames = scan_and_check(&sandbox, &camera, "");
    assert!(frames[..2] == [0, 10] && frames.len() >= 10, "{frames:?}");
    assert_eq!(scan_and_check(&sandbox, &camera, "--front 1 --back 11")[..2], [1, 11]);
}

#[test]
fn an_open3d_recording_is_inspected_and_scanned() {
    let sandbox = Sandbox::new();
    let camera = SimulatedCamera { frames: 4, tracked: false, seed: 4, ..camera(1) };
    let mut lens = None;
    write_capture(&sandbox.path("capture"), &camera, |frame| {
        let color = frame.color.take().unwrap();
        let beside = frame.color_camera;
        frame.color = Some(bodycast_model::Plane::from_fn(frame.depth.width, frame.depth.height, |x, y| {
            let point = frame.camera.unproject(x as f32, y as f32, frame.depth[(x, y)].max(1.0));
            let place = beside.camera.project(beside.color_from_depth.apply(point));
            color.nearest(place.x, place.y).unwrap_or_default()
        }));
        lens = Some(frame.camera);
    });
    let bodycast_model::Camera { width, height, fx, fy, cx, cy } = lens.unwrap();
    let intrinsics =
        json!({"width": width, "height": height, "intrinsic_matrix": [fx, 0, 0, 0, fy, 0, cx, cy, 1]});
    std::fs::write(sandbox.path("capture/intrinsic.json"), intrinsics.to_string()).unwrap();
    std::fs::remove_file(sandbox.path("capture/capture.json")).unwrap();
    std::fs::rename(sandbox.path("capture/color"), sandbox.path("capture/image")).unwrap();

    assert!(
        sandbox
            .run("inspect capture", &[])
            .assert_success()
            .stdout
            .contains("frame 0 as the front, frame 2 as the back")
    );
    scan_and_check(&sandbox, &camera, "");
    assert!(sandbox.run("inspect out.glb", &[]).assert_success().stdout.contains("30 the fingers"));
    std::fs::remove_file(sandbox.path("capture/image/00001.jpg")).unwrap();
    sandbox.run("scan capture -o out.glb", &[]).assert_error(&["depth/00001.png", "no colour image"]);
}
