//! Real people and real tracking, from the folder that `BODYCAST_TEST_DATA` names.

use bodycast_formats::gltf;
use bodycast_model::{Bone, Joint, Reading, Side};

use crate::scan::assert_within_wire_budgets;
use crate::support::*;

#[test]
fn every_capture_gives_a_closed_valid_avatar_within_the_budget() {
    let Some(data) = provided("BODYCAST_TEST_DATA") else { return };
    let captures: Vec<_> =
        std::fs::read_dir(data.join("captures")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!captures.is_empty());
    for capture in captures {
        let sandbox = Sandbox::new();
        sandbox.run("scan {} -o out.glb --report out.json", &[&capture]).assert_success();
        let avatar = gltf::read(&sandbox.path("out.glb")).unwrap();
        let report = sandbox.json("out.json");
        assert_eq!(open_edges(&avatar), 0, "{capture:?}");
        assert!((1.4..2.1).contains(&report["height_m"].as_f64().unwrap()), "{capture:?}");
        assert_face_moves(&avatar, &capture.to_string_lossy());
        assert_within_wire_budgets(&report);
        assert_valid_gltf(&sandbox.path("out.glb"));
    }
}

#[test]
fn real_tracking_raises_the_same_hand_on_other_peoples_avatars() {
    let Some(data) = provided("BODYCAST_TEST_DATA") else { return };
    let clip = data.join("motion/kinect/wavehand.csv");
    let rows = bodycast_formats::motion::read(&clip).unwrap().bodies.remove(0);
    let bodies = || {
        rows.iter()
            .filter_map(|frame| if let Reading::Joints(body) = frame.reading { Some(body) } else { None })
    };
    let peak = |side: Side| bodies().map(|body| body[Joint::Wrist(side)].y).fold(f32::MIN, f32::max);
    let waving = if peak(Side::Left) > peak(Side::Right) { Side::Left } else { Side::Right };
    for body in ["carla.glb", "valid-meshopt.glb"] {
        let sandbox = Sandbox::new();
        let body = data.join("bodies").join(body);
        sandbox.run("convert {} -o out.csv --avatar {}", &[&clip, &body]).assert_success();
        let joints = Joints::read(&sandbox.path("out.csv"));
        let is_raised =
            |side: Side| joints.0.iter().any(|row| row.at(side.hand()).y > row.at(side.upper_arm()).y);
        assert!(is_raised(waving) && !is_raised(waving.other()), "{body:?}");
        assert!(joints.0.iter().all(|row| (1.3..1.8).contains(&row.at(Bone::HEAD).y)
            && row.at(Side::Left.upper_leg()).x > row.at(Side::Right.upper_leg()).x));
        std::fs::write(sandbox.path("again.glb"), gltf::to_glb(&gltf::read(&body).unwrap())).unwrap();
        assert_valid_gltf(&sandbox.path("again.glb"));
    }
}

#[test]
fn the_demo_runs_on_a_real_person() {
    let Some(data) = provided("BODYCAST_TEST_DATA") else { return };
    let sandbox = Sandbox::new();
    let inputs = [data.join("captures/real-hoodie"), data.join("motion/kinect/wavehand.csv")];
    sandbox
        .run(
            "demo --capture {} --motion {} --seconds 4 --view none --snapshot out.png --report out.json",
            &[&inputs[0], &inputs[1]],
        )
        .assert_success();
    let report = sandbox.json("out.json");
    assert!(
        report["pose_bytes_mean"].as_f64().unwrap() <= 120.0 && report["people"][0]["name"] == "real-hoodie"
    );
    assert_eq!(sandbox.files(), ["out.json", "out.png"]);
}
