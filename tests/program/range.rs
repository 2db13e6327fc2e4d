//! Joint limits as people meet them: `--limits`, and a range that travels with an avatar.

use bodycast_formats::motion::to_bvh;
use bodycast_model::math::turn_degrees;
use bodycast_model::{Bone, Pose, Side, Skeleton, Vec3};

use crate::support::*;

const THIGH: Bone = Side::Left.upper_leg();
const SHIN: Bone = Side::Left.lower_leg();

/// One bone turns from the T-pose over a second, and stays there for another.
fn write_clip(sandbox: &Sandbox, name: &str, bone: Bone, [x, y, z]: [f32; 3]) {
    let skeleton = Skeleton::of_height(1.75);
    let pose = |frame: u8| {
        let share = (f32::from(frame) / 30.0).min(1.0);
        let mut pose = skeleton.t_pose();
        pose.rotations[bone] = turn_degrees(x * share, y * share, z * share);
        pose
    };
    let poses: Vec<Pose> = (0..60).map(pose).collect();
    std::fs::write(sandbox.path(name), to_bvh(&skeleton, &poses, 1.0 / 30.0)).unwrap();
}

/// Degrees from straight down.
fn tilt(row: &Row, bone: Bone) -> f32 {
    (row.at(bone.children().next().unwrap()) - row.at(bone)).angle(&-Vec3::y()).to_degrees()
}

fn assert_ends_at(sandbox: &Sandbox, flags: &str, bone: Bone, degrees: f32) {
    sandbox.run(&format!("convert {flags} -o out.csv"), &[]).assert_success();
    let found = tilt(Joints::read(&sandbox.path("out.csv")).0.last().unwrap(), bone);
    assert!((found - degrees).abs() < 2.0, "{flags}: {found}");
}

#[test]
fn a_high_leg_and_a_knee_that_falls_inward_are_shown_and_limits_off_shows_anything() {
    let sandbox = Sandbox::new();
    write_clip(&sandbox, "raised.bvh", THIGH, [0.0, 0.0, 120.0]);
    write_clip(&sandbox, "inward.bvh", SHIN, [0.0, 0.0, 20.0]);
    write_clip(&sandbox, "backward.bvh", SHIN, [-40.0, 0.0, 0.0]);
    assert_ends_at(&sandbox, "raised.bvh", THIGH, 120.0);
    assert_ends_at(&sandbox, "inward.bvh", SHIN, 20.0);
    assert_ends_at(&sandbox, "inward.bvh --limits off", SHIN, 20.0);
    assert_ends_at(&sandbox, "backward.bvh", SHIN, 15.0);
    assert_ends_at(&sandbox, "backward.bvh --limits off", SHIN, 40.0);
}

#[test]
fn a_range_is_recorded_or_set_and_reaches_a_viewer_with_its_avatar() {
    let sandbox = Sandbox::new();
    write_avatar(&sandbox.path("me.glb"), 1);
    let original = std::fs::read(sandbox.path("me.glb")).unwrap();
    write_clip(&sandbox, "backward.bvh", SHIN, [-30.0, 0.0, 0.0]);
    write_clip(&sandbox, "raised.bvh", THIGH, [0.0, 0.0, 120.0]);

    let recorded = sandbox.run("range me.glb --record backward.bvh -o me.glb", &[]);
    let line = recorded.assert_success().stdout.lines().find(|line| line.starts_with("left-knee.extension"));
    assert_eq!(line.unwrap().split_whitespace().collect::<Vec<_>>()[1..], ["15", "35", "30"]);
    assert_ends_at(&sandbox, "raised.bvh --avatar me.glb", THIGH, 120.0);
    sandbox.run("range me.glb --record backward.bvh --narrow -o narrow.glb", &[]).assert_success();
    assert_ends_at(&sandbox, "raised.bvh --avatar narrow.glb", THIGH, 5.0);
    sandbox.run("range me.glb --set left-hip.abduction=45 -o me.glb", &[]).assert_success();
    assert_ends_at(&sandbox, "raised.bvh --avatar me.glb", THIGH, 45.0);
    assert_valid_gltf(&sandbox.path("me.glb"));

    let server = Server::start(&sandbox, "");
    let _sender = server.join(&sandbox, "lobby", "--name Ann --avatar me.glb --motion backward.bvh --loop");
    let _viewer = server.join(&sandbox, "lobby", "--joints shown.csv --save-avatars saved");
    Joints::until(&sandbox.path("shown.csv"), "her knee is past the usual limit", |row| {
        tilt(row, SHIN) > 28.0
    });
    until("her avatar is saved", || sandbox.path("saved/Ann.glb").exists().then_some(()));
    let listed = |file: &str| sandbox.run(&format!("range {file}"), &[]).assert_success().stdout.clone();
    assert_eq!(listed("saved/Ann.glb"), listed("me.glb"));

    sandbox.run("range me.glb --reset -o me.glb", &[]).assert_success();
    let parsed = |bytes: &[u8]| bodycast_formats::gltf::parse(bytes, None).unwrap();
    assert!(parsed(&std::fs::read(sandbox.path("me.glb")).unwrap()) == parsed(&original));
}

#[test]
fn a_wrong_limit_is_refused_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    write_avatar(&sandbox.path("me.glb"), 1);
    for (limits, words) in [
        ("knee.flexion=90", "is not a movement"),
        ("left-knee.flexion=400", "from -180 to 180"),
        ("left-knee.flexion=20 --set left-knee.extension=-30", "no angle to be at"),
    ] {
        let refused = sandbox.run(&format!("range me.glb --set {limits} -o out.glb"), &[]);
        assert!(refused.stderr.contains(words), "{}", refused.stderr);
    }
    assert_eq!(sandbox.files(), ["me.glb"]);
}
