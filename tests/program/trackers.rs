use std::net::UdpSocket;
use std::time::Duration;

use bodycast_figure::Gesture;
use bodycast_formats::vmc::{self, VmcPose};
use bodycast_model::math::turn_degrees;
use bodycast_model::{Bone, Finger, Pose, Side, Skeleton};

use crate::support::*;

#[test]
fn a_vmc_tracker_is_passed_on_with_fingers_and_face_rests_when_silent_and_is_picked_up_again() {
    let sandbox = Sandbox::new();
    let software = UdpSocket::bind("127.0.0.1:0").unwrap();
    software.set_read_timeout(Some(Duration::from_millis(20))).unwrap();
    let server = Server::start(&sandbox, "");
    let mut sender = server.join(&sandbox, "lobby", "--name Live --motion vmc://127.0.0.1:0");
    let tracker_port = sender.origin_after("Tracker:").replace("http://", "");
    let _viewer = server.join(
        &sandbox,
        "lobby",
        &format!("--vmc-out {} --vmc-name Live", software.local_addr().unwrap()),
    );

    let skeleton = Skeleton::of_height(1.75);
    let knuckle = Side::Left.finger(Finger::Index)[0];
    let mut waving = Gesture::Wave.pose(&skeleton, 1.0);
    waving.rotations[knuckle] = turn_degrees(0.0, 0.0, -70.0);
    waving.face[0] = 1.0;
    let watch = |tracker: Option<&UdpSocket>, is_wanted: &dyn Fn(&Pose) -> bool| {
        until("the pose is passed on", || {
            for packet in [&vmc::encode(&skeleton, &waving, 0.0)[..], b"not OSC"] {
                if let Some(tracker) = tracker {
                    tracker.send_to(packet, &tracker_port).unwrap();
                }
            }
            let mut packet = [0; 8192];
            let mut received = VmcPose::default();
            let mut packets = std::iter::from_fn(|| {
                software.recv(&mut packet).ok().map(|length| packet[..length].to_vec())
            })
            .take(10);
            packets
                .any(|packet| received.handle_packet(&packet).unwrap() && is_wanted(&received.pose()))
                .then_some(())
        });
    };
    let matches = |pose: &Pose| {
        [knuckle, Side::Right.lower_arm()]
            .iter()
            .all(|&bone| pose.rotations[bone].angle_to(&waving.rotations[bone]) < 0.05)
            && pose.face[0] > 0.95
    };
    for _ in 0..2 {
        watch(Some(&UdpSocket::bind("127.0.0.1:0").unwrap()), &matches);
        watch(None, &|pose| pose.rotations[Side::Right.lower_arm()].angle() < 0.3 && pose.face[0] == 0.0);
    }
}

#[test]
fn two_bodies_in_one_file_are_two_participants() {
    let sandbox = Sandbox::new();
    let frames = waving_csv(60)
        .lines()
        .map(|row| {
            let values: Vec<&str> = row.split(',').skip(1).collect();
            let joints: String = values
                .chunks(4)
                .map(|joint| format!("{} 0 0 0 0 1 0 0 0 2\n", joint[..3].join(" ")))
                .collect();
            format!("2\n71 0 0 0 0 0 0 0 0 2\n25\n{joints}72 0 0 0 0 0 0 0 0 2\n25\n{joints}")
        })
        .collect::<String>();
    std::fs::write(sandbox.path("pair.skeleton"), format!("60\n{frames}")).unwrap();
    let server = Server::start(&sandbox, "");
    let _both = server.join(&sandbox, "lobby", "--name Pair --motion pair.skeleton --loop");
    let _viewer = server.join(&sandbox, "lobby", "--joints shown.csv");
    until("both are shown", || {
        ["Pair", "Pair 2"]
            .iter()
            .all(|name| Joints::read(&sandbox.path("shown.csv")).latest(name).is_some())
            .then_some(())
    });
}

#[test]
fn convert_writes_bvh_that_reads_back_and_valid_animated_gltf() {
    let sandbox = Sandbox::new();
    write_avatar(&sandbox.path("me.glb"), 1);
    for line in
        ["simulated -o direct.csv", "simulated -o out.glb", "simulated -o out.bvh", "out.bvh -o again.csv"]
    {
        sandbox.run(&format!("convert {line} --avatar me.glb"), &[]).assert_success();
    }
    assert_valid_gltf(&sandbox.path("out.glb"));
    assert!(
        String::from_utf8_lossy(&std::fs::read(sandbox.path("out.glb")).unwrap()).contains("\"animations\"")
    );
    let [direct, again] = ["direct.csv", "again.csv"].map(|file| Joints::read(&sandbox.path(file)));
    assert!(direct.0.len() > 400 && direct.0.len().abs_diff(again.0.len()) <= 1);
    for (direct, again) in direct.0.iter().zip(&again.0) {
        assert!(
            Bone::body().all(|bone| (direct.at(bone) - again.at(bone)).norm() < 0.025),
            "at {} s",
            direct.time
        );
    }
}

#[test]
fn every_shared_clip_gives_a_body_that_is_upright_on_the_floor() {
    let Some(data) = provided("BODYCAST_TEST_DATA") else { return };
    let sandbox = Sandbox::new();
    write_avatar(&sandbox.path("me.glb"), 0);
    let clips_of = |kind: &str| {
        let entries = std::fs::read_dir(data.join("motion").join(kind)).unwrap();
        let clips: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        assert!(!clips.is_empty(), "there are no {kind} clips");
        clips
    };
    for clip in ["bvh", "kinect"].into_iter().flat_map(clips_of) {
        sandbox.run("convert {} -o out.csv --avatar me.glb", &[&clip]).assert_success();
        let rows = Joints::read(&sandbox.path("out.csv")).0;
        let middle = |height: &dyn Fn(usize) -> f32| {
            bodycast_model::math::median((0..rows.len()).map(height)).unwrap()
        };
        let head = middle(&|row| rows[row].at(Bone::HEAD).y);
        let ankle = middle(&|row| rows[row].at(Side::Left.foot()).y.min(rows[row].at(Side::Right.foot()).y));
        assert!(
            (1.3..1.7).contains(&head) && (0.06..0.15).contains(&ankle),
            "{clip:?}: head at {head}, ankle at {ankle}"
        );
    }
}
