//! Files of joints, from sensors that are turned, old, or short of a number.

use bodycast_figure::track;
use bodycast_model::{Joint, Reading, TrackedBody, Tracking, Vec3};

use super::*;

/// By a sensor 1 m up, rolled by so many degrees.
fn seen(pose: &Pose, roll: f32) -> TrackedBody {
    let turn = turn_degrees(0.0, 0.0, roll);
    track(&person().forward_kinematics(pose)).map(|joint| turn * (joint - Vec3::new(0.2, 1.0, 2.5)))
}

fn kinect_csv(bodies: &[TrackedBody]) -> String {
    let row = |body: &TrackedBody| {
        body.positions.map(|joint| format!("{},{},{},2", -joint.x, joint.y, -joint.z)).join(",") + "\n"
    };
    bodies.iter().map(row).collect()
}

fn ntu(bodies: &[TrackedBody]) -> String {
    let frame = |body: &TrackedBody| {
        let joints = body.positions.map(|at| format!("{} {} {} 0 0 0 0 1 0 0 0 2\n", -at.x, at.y, -at.z));
        format!("1\n7 0 0 0 0 0 0 0 0 2\n25\n{}", joints.concat())
    };
    format!("{}\n{}", bodies.len(), bodies.iter().map(frame).collect::<String>())
}

fn kinectron(bodies: &[TrackedBody]) -> String {
    let joint = |at: Vec3| format!(r#"{{"cameraX": {}, "cameraY": {}, "cameraZ": {}}}"#, -at.x, at.y, -at.z);
    let body = |body: &TrackedBody| format!(r#"{{"joints": [{}]}}"#, body.positions.map(joint).join(","));
    format!("[{}]", bodies.iter().map(body).collect::<Vec<_>>().join(","))
}

/// With those of the SDK's 32 joints that `is_kept`.
fn azure_with(bodies: &[TrackedBody], is_kept: fn(usize) -> bool) -> String {
    let frame = |(body, index): (&TrackedBody, u32)| {
        let mut joints = vec![Joint::SpineBase, Joint::SpineMid, Joint::SpineMid, Joint::SpineShoulder];
        for side in Side::BOTH {
            joints.push(Joint::SpineShoulder);
            joints.extend(Joint::PAIRED[..6].iter().map(|joint| joint(side)));
        }
        for side in Side::BOTH {
            joints.extend(Joint::PAIRED[6..].iter().map(|joint| joint(side)));
        }
        joints.push(Joint::Neck);
        joints.extend([Joint::Head; 5]);
        let kept = joints.iter().enumerate().filter(|&(index, _)| is_kept(index));
        let positions: Vec<[f32; 3]> =
            kept.map(|(_, &joint)| (body.with_axes_flipped()[joint] * 1e3).into()).collect();
        let time = index * 33_333;
        format!(
            r#"{{"timestamp_usec": {time}, "bodies": [{{"body_id": 1, "joint_positions": {positions:?}}}]}}"#
        )
    };
    format!(r#"{{"frames": [{}]}}"#, bodies.iter().zip(0..).map(frame).collect::<Vec<_>>().join(","))
}

fn azure(bodies: &[TrackedBody]) -> String {
    azure_with(bodies, |_| true)
}

const WRITERS: [fn(&[TrackedBody]) -> String; 4] = [kinect_csv, ntu, kinectron, azure];

#[test]
fn a_sensor_on_its_side_or_upside_down_shows_someone_upright() {
    let pose = lopsided(0.0);
    for write in WRITERS {
        for roll in [90.0, -90.0, 180.0, 100.0] {
            let last = shown(&write(&[seen(&pose, roll); 10]))[9];
            assert!(error(&last, &pose) < 0.08, "{roll}: {}", error(&last, &pose));
        }
    }
}

#[test]
fn someone_who_lies_before_an_upright_sensor_is_left_lying() {
    let mut on_side = posed(&[(Bone::HIPS, [0.0, 0.0, 90.0])]);
    on_side.hips.y = 0.2;
    let on_bench = Pose { hips: Vec3::y(), ..on_side };
    let gets_up = [vec![seen(&on_bench, 0.0); 30], vec![seen(&posed(&[]), 0.0); 6]].concat();
    for bodies in [vec![seen(&on_side, 0.0); 30], gets_up] {
        let world = shown(&kinect_csv(&bodies))[20];
        assert!((world[Bone::HEAD].origin() - world[Bone::HIPS].origin()).y.abs() < 0.1);
    }
}

#[test]
fn both_kinds_of_azure_file_with_26_joints_are_played() {
    let pose = lopsided(0.0);
    let kinds: [fn(usize) -> bool; 2] = [|index| !matches!(index, 8..=10 | 15..=17), |index| index < 26];
    for is_kept in kinds {
        let last = shown(&azure_with(&[seen(&pose, 0.0); 10], is_kept))[9];
        assert!(error(&last, &pose) < 0.08, "{}", error(&last, &pose));
    }
}

#[test]
fn a_nan_loses_one_joint_for_one_frame() {
    let pose = lopsided(0.0);
    let clean = seen(&pose, 0.0);
    let blanks = |bodies: &[TrackedBody]| kinect_csv(bodies).replace("NaN", "");
    for write in WRITERS.into_iter().chain([blanks as fn(&[TrackedBody]) -> String]) {
        for joint in [Joint::SpineBase, Joint::Head, Joint::Shoulder(Side::Left), Joint::Ankle(Side::Right)] {
            let mut bodies = [clean; 10];
            bodies[4][joint].y = f32::NAN;
            let frames = frames_in(&write(&bodies));
            assert_eq!(frames.len(), 10);
            for (index, frame) in frames.iter().enumerate() {
                let Reading::Joints(body) = frame.reading else { panic!("it holds no joints") };
                let lost: Vec<usize> =
                    (0..Joint::COUNT).filter(|&at| body.states[at] == Tracking::Lost).collect();
                assert_eq!(lost, if index == 4 { vec![joint.index()] } else { vec![] });
            }
            let shown = shown_on(&person(), &frames);
            let is_steady = |world: &World| {
                Bone::body().all(|bone| (world[bone].origin() - shown[0][bone].origin()).norm() < 0.01)
            };
            assert!(shown.iter().all(is_steady), "{joint:?}");
        }
    }
}
