use bodycast_figure::Gesture;
use bodycast_model::math::turn_degrees;
use bodycast_model::{Bone, Joint, Pose, RigidExt, Side, Skeleton};
use proptest::prelude::*;

use serde_json::json;

use super::*;
use crate::damage;

fn dance(frames: u32) -> (Skeleton, Vec<Pose>) {
    let skeleton = Skeleton::of_height(1.75);
    let poses = (0..frames).map(|frame| Gesture::Dance.pose(&skeleton, f64::from(frame) / 30.0)).collect();
    (skeleton, poses)
}

fn bvh() -> String {
    let (skeleton, poses) = dance(6);
    to_bvh(&skeleton, &poses, 1.0 / 30.0)
}

/// Two bodies, whose ids differ only in the last of 17 digits, and who swap places in the file.
fn ntu() -> String {
    let body = |id: u32| {
        format!(
            "7205759403793110{id} 0 1 1 1 1 0 0.1 0.2 2\n25\n{}",
            (0..25)
                .map(|joint| format!("0.{id} 0.5 {} 1 1 1 1 1 0 0 0 2\n", 2.5 + f64::from(joint / 4) / 100.0))
                .collect::<String>()
        )
    };
    format!(
        "6\n{}",
        (0..6).map(|frame| format!("2\n{}{}", body(1 + frame % 2), body(2 - frame % 2))).collect::<String>()
    )
}

fn azure() -> String {
    let joints: Vec<[u32; 3]> = (0..32).map(|joint| [joint * 10, 500, 2000]).collect();
    let frames: Vec<_> = (0..6).map(|frame| json!({"timestamp_usec": 7_000_000 + frame * 33_333, "bodies": [{"body_id": 1, "joint_positions": joints}]})).collect();
    format!("{:#}", json!({"frames": frames}))
}

fn joint_in(motion: &Motion, body: usize, frame: usize, joint: Joint) -> Vec3 {
    let Reading::Joints(tracked) = &motion.bodies[body][frame].reading else { panic!("it holds no joints") };
    tracked[joint]
}

#[test]
fn a_bvh_comes_back_whatever_its_names_up_axis_and_reference_frame() {
    let (skeleton, poses) = dance(40);
    let mut written = poses.clone();
    written[0] = skeleton.t_pose();
    for pose in &mut written {
        pose.hips = turn_degrees(90.0, 0.0, 0.0) * pose.hips;
        pose.rotations[Bone::HIPS] = turn_degrees(90.0, 0.0, 0.0) * pose.rotations[Bone::HIPS];
    }
    let text = Bone::all().rev().fold(to_bvh(&skeleton, &written, 1.0 / 30.0), |text, bone| {
        text.replace(&format!(" {}\n", bone.name()), &format!(" Bip {}\n", bone.index()))
    });
    let read = parse(&text).unwrap();
    for (index, frame) in read.bodies[0].iter().enumerate() {
        let Reading::Bones { pose, .. } = &frame.reading else { panic!("it holds no bones") };
        let [wanted, got] = [&poses[index.max(1)], pose]
            .map(|pose| skeleton.forward_kinematics(&Pose { hips: Vec3::zeros(), ..*pose }));
        for bone in Bone::body() {
            assert!((wanted[bone].origin() - got[bone].origin()).norm() < 0.03, "{bone:?} in frame {index}");
        }
    }
}

#[test]
fn bodies_are_matched_by_id_and_put_on_our_axes() {
    let two = parse(&ntu()).unwrap();
    assert_eq!(two.bodies.len(), 2);
    assert!((0..6).all(|frame| joint_in(&two, 1, frame, Joint::Head) == Vec3::new(-0.2, 0.5, -2.5)));

    let azure = parse(&azure()).unwrap();
    assert_eq!(
        (azure.bodies[0][0].time, joint_in(&azure, 0, 0, Joint::Knee(Side::Right))),
        (0.0, Vec3::new(0.23, -0.5, -2.0))
    );

    let joints: Vec<_> = (0..25)
        .map(|joint| json!({"cameraX": f64::from(joint) / 100.0, "cameraY": 0.2, "cameraZ": 2.0}))
        .collect();
    let body = |id: &str| json!({"trackingId": id, "tracked": true, "joints": joints});
    let kinectron =
        parse(&json!(["1", "2"].repeat(6).into_iter().map(body).collect::<Vec<_>>()).to_string()).unwrap();
    assert_eq!((kinectron.bodies.len(), kinectron.bodies[1][3].time), (2, 0.1));
}

#[test]
fn titles_blank_lines_and_decimal_commas_change_nothing() {
    for clean in [bvh(), ntu()] {
        assert_eq!(
            parse(&format!("Take 3\n\n{}", clean.replace('.', ",").replace('\n', "\n\n"))),
            parse(&clean)
        );
    }
}

#[test]
fn a_cut_off_or_unknown_file_is_refused_with_its_line() {
    for clean in [bvh(), ntu(), azure()] {
        for cut in [&clean[..clean.len() / 3], &clean[..clean.len() - 60]] {
            let problem = parse(cut).unwrap_err();
            assert!(problem.starts_with("line "), "{problem}");
        }
    }
    assert!(parse("Dear diary,\nI danced.\n").unwrap_err().starts_with("line 1"));
}

/// Inserts junk anywhere in `clean`. `check` is given its offset, and whatever is accepted.
fn check_damaged(clean: &str, check: impl Fn(usize, &[MotionFrame])) {
    let junk = prop_oneof![3 => "[-0-9e.{} \n]{1,5}", 1 => "JOINT x|End Site"];
    damage::check(300, (0..clean.len(), junk), |(offset, junk)| {
        let mut text = clean.to_owned();
        text.insert_str(offset, &junk);
        let Ok(motion) = parse(&text) else { return false };
        assert!(motion.bodies.iter().all(|frames| frames.is_sorted_by(|a, b| a.time < b.time)));
        check(offset, &motion.bodies.concat());
        true
    });
}

#[test]
fn damaged_tracking_is_refused_or_costs_one_frame_or_one_joint() {
    let body_of = |frame: &MotionFrame| match frame.reading {
        Reading::Joints(body) => body,
        _ => panic!("it holds no joints"),
    };
    for text in [ntu(), azure()] {
        let clean = parse(&text).unwrap().bodies.concat();
        let moved = |frame: &MotionFrame| {
            clean
                .iter()
                .map(|original| damage::joints_moved(&body_of(frame), &body_of(original)))
                .min()
                .unwrap()
        };
        check_damaged(&text, |_, frames| {
            assert!((clean.len() - 1..=clean.len()).contains(&frames.len()));
            assert!(frames.iter().map(moved).sum::<usize>() <= 1);
        });
    }
}

#[test]
fn a_damaged_bvh_is_refused_or_keeps_its_frames() {
    let pose_of = |frame: &MotionFrame| match &frame.reading {
        Reading::Bones { pose, .. } => **pose,
        _ => panic!("it holds no bones"),
    };
    let text = bvh();
    let clean = parse(&text).unwrap().bodies.concat();
    let last_row = text.trim_end().rfind('\n').unwrap();
    check_damaged(&text, |offset, frames| {
        assert_eq!(frames.len(), clean.len());
        assert!(frames.iter().all(|frame| pose_of(frame).is_finite()));
        // The hierarchy and the first rows calibrate every frame, so only the last row stands alone.
        if offset > last_row {
            for (frame, original) in frames.iter().zip(&clean).take(clean.len() - 1) {
                assert_eq!(pose_of(frame).hips, pose_of(original).hips);
            }
        }
    });
}

#[test]
fn someone_found_again_under_a_new_id_is_one_person_and_a_body_of_zeros_is_nobody() {
    let body = |id: u32, seen: u32| {
        let joints: String = (0..25)
            .map(|joint| format!("{} 0.5 2.5 1 1 1 1 1 0 0 0 {seen}\n", f64::from(joint * seen) / 100.0))
            .collect();
        format!("1\n{id} 0 1 1 1 1 0 0.1 0.2 2\n25\n{joints}")
    };
    let read = parse(&format!(
        "203\n{}{}",
        body(0, 0).repeat(3),
        (0..200).map(|frame| body(frame / 10, 2)).collect::<String>()
    ))
    .unwrap();
    assert_eq!((read.bodies.len(), read.bodies[0].len()), (1, 200));
}

#[test]
fn a_title_above_json_changes_nothing() {
    assert_eq!(parse(&format!("Take 3\n\n{}", azure())), parse(&azure()));
}

#[test]
fn an_upper_body_alone_is_given_legs() {
    let arm = |side: &str, x: i32| {
        let joint = |name: &str, x: i32, y: i32| {
            format!("JOINT {side}{name} {{ OFFSET {x} {y} 0 CHANNELS 1 Zrotation\n")
        };
        [joint("Arm", 18 * x, 15), joint("ForeArm", 28 * x, 0), joint("Hand", 25 * x, 0), "} } }\n".into()]
            .concat()
    };
    let trunk = "HIERARCHY\nROOT Hips { OFFSET 0 0 0 CHANNELS 0\nJOINT Chest { OFFSET 0 30 0 CHANNELS 0\nJOINT Head { OFFSET 0 25 0 CHANNELS 0 }\n";
    let text = format!(
        "{trunk}{}{}}} }}\nMOTION\nFrames: 1\nFrame Time: 0.1\n80 0 0 0 0 0\n",
        arm("Left", 1),
        arm("Right", -1)
    );
    let Reading::Bones { pose, .. } = &parse(&text).unwrap().bodies[0][0].reading else {
        panic!("it holds no bones")
    };
    let world = Skeleton::of_height(1.75).forward_kinematics(pose);
    let above_hips = |bone: Bone| world[bone].origin().y - pose.hips.y;
    assert!(above_hips(Side::Left.hand()) > 0.9 && above_hips(Side::Left.foot()) < -0.8);
}
