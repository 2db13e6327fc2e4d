//! BVH as exporters write it.

use super::*;

fn kicking() -> Vec<Pose> {
    let at = |frame: u32| {
        let mut pose = lopsided(2.0 * frame as f32);
        pose.hips.z = 0.05 * frame as f32;
        pose.hips.y += 0.001 * (frame % 2) as f32;
        pose
    };
    (0..40).map(at).collect()
}

fn assert_kicks(text: &str) {
    let shown = shown(text);
    for (index, (world, pose)) in shown.iter().zip(&kicking()).enumerate() {
        assert!(error(world, pose) < 0.02, "frame {index}: {}", error(world, pose));
    }
    assert!((shown[39][Bone::HIPS].origin().xz().norm() - 1.95).abs() < 0.02);
}

/// `row` is given each frame's number and words.
fn with_rows(text: &str, row: impl Fn(usize, Vec<&str>) -> String) -> String {
    let (header, rows) = text.split_at(text.find("Frame Time").unwrap());
    let (frame_time, rows) = rows.split_once('\n').unwrap();
    let rows = rows.lines().enumerate().map(|(index, line)| row(index, line.split(' ').collect()) + "\n");
    format!("{header}{frame_time}\n{}", rows.collect::<String>())
}

#[test]
fn scale_channels_are_played() {
    let header = bvh_of(&kicking())
        .replace("CHANNELS 6", "CHANNELS 9")
        .replace("CHANNELS 3", "CHANNELS 6")
        .replace("Xrotation", "Xrotation Xscale Yscale Zscale");
    for scale in ["1 1 1", "0 0 0"] {
        assert_kicks(&with_rows(&header, |_, words| {
            let joints = words[3..].chunks(3).map(|angles| format!(" {} {scale}", angles.join(" ")));
            words[..3].join(" ") + &joints.collect::<String>()
        }));
    }
}

#[test]
fn position_channels_of_zeros_leave_the_offsets() {
    let header = bvh_of(&kicking()).replace("CHANNELS 3", "CHANNELS 6 Xposition Yposition Zposition");
    assert_kicks(&with_rows(&header, |_, words| {
        let joints = words[6..].chunks(3).map(|angles| format!(" 0 0 0 {}", angles.join(" ")));
        words[..6].join(" ") + &joints.collect::<String>()
    }));
}

#[test]
fn the_rest_pose_the_motion_and_its_path_may_each_have_their_own_up() {
    let z_up = turn_degrees(90.0, 0.0, 0.0);
    let y_up = turn_degrees(0.0, 0.0, 0.0);
    for rest in [y_up, z_up] {
        for (body, path) in [(y_up, y_up), (z_up, z_up), (y_up, z_up), (z_up, y_up)] {
            let skeleton = Skeleton { offsets: PerBone::from_fn(|bone| rest * person().offsets[bone]) };
            let written = |pose: &Pose| {
                let mut rotations = PerBone::from_fn(|bone| rest * pose.rotations[bone] * rest.inverse());
                rotations[Bone::HIPS] = body * rest.inverse() * rotations[Bone::HIPS];
                Pose { hips: path * pose.hips, rotations, ..*pose }
            };
            assert_kicks(&to_bvh(&skeleton, &kicking().iter().map(written).collect::<Vec<_>>(), 1.0 / 30.0));
        }
    }
}

#[test]
fn a_clip_that_is_all_lying_or_upside_down_is_not_stood_up() {
    for pitch in [-90.0, 90.0, 180.0] {
        let mut pose = posed(&[(Bone::HIPS, [pitch, 0.0, 0.0])]);
        pose.hips.y += 0.04;
        assert!(error(&shown(&bvh_of(&[pose; 10]))[9], &pose) < 0.12, "{pitch}");
    }
}

#[test]
fn a_nan_holds_one_joint_for_one_frame() {
    let text = bvh_of(&kicking());
    let clean = shown(&text);
    let hierarchy = text.lines().filter(|line| line.contains("ROOT") || line.contains("JOINT"));
    let knee = 3 + 3 * hierarchy.take_while(|line| !line.ends_with("leftLowerLeg")).count();
    for nan in ["NaN", "-nan(ind)", "1.#QNAN0", "-inf"] {
        let damaged = shown(&with_rows(&text, |frame, mut words| {
            if frame == 35 {
                words[knee] = nan;
            }
            words.join(" ")
        }));
        for (frame, bone) in (0..40).flat_map(|frame| Bone::body().map(move |bone| (frame, bone))) {
            let moved = (damaged[frame][bone].origin() - clean[frame][bone].origin()).norm();
            let is_lost = frame == 35 && bone.is_under(Side::Left.foot());
            assert!(if is_lost { (0.005..0.03).contains(&moved) } else { moved < 0.001 }, "{frame} {bone:?}");
        }
    }
}
