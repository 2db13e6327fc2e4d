//! From a tracker's readings to poses.

use bodycast_figure::{Gesture, track};
use bodycast_model::math::turn_degrees;
use bodycast_model::{
    Bone, Joint, MotionFrame, PerBone, Pose, Reading, Rigid, RigidExt, Side, Skeleton, TrackedBody, Tracking,
    Vec3,
};
use bodycast_motion::Retargeter;

/// A tall person.
fn person() -> Skeleton {
    Skeleton::of_height(1.9)
}

fn seen(pose: &Pose) -> TrackedBody {
    track(&person().forward_kinematics(pose)).map(|joint| joint - Vec3::new(0.2, 1.0, 2.5))
}

/// Plays readings at 30 Hz on a small avatar.
fn shown(frames: u32, mut reading_at: impl FnMut(f64) -> Reading) -> Vec<PerBone<Rigid>> {
    let avatar = Skeleton::of_height(1.5);
    let mut retargeter = Retargeter::new(avatar.clone());
    let poses = (0..frames)
        .map(|frame| f64::from(frame) / 30.0)
        .map(|time| retargeter.handle_frame(&MotionFrame { time, reading: reading_at(time) }).pose);
    poses
        .inspect(|pose| {
            assert!(pose.is_finite() && avatar.floor_clearance(&avatar.forward_kinematics(pose)) > -0.02)
        })
        .map(|pose| avatar.forward_kinematics(&pose))
        .collect()
}

fn worst_limb_degrees(shown: &PerBone<Rigid>, pose: &Pose) -> f32 {
    let truth = person().forward_kinematics(pose);
    let ends = Side::BOTH
        .into_iter()
        .flat_map(|side| [side.lower_arm(), side.hand(), side.lower_leg(), side.foot()]);
    let angles = ends
        .map(|bone| {
            [&truth, shown].map(|world| world[bone].origin() - world[bone.parent().unwrap()].origin())
        })
        .map(|[a, b]| a.angle(&b));
    angles.fold(0.0, f32::max).to_degrees()
}

fn longest_step(shown: &[PerBone<Rigid>]) -> f32 {
    shown
        .windows(2)
        .flat_map(|pair| Bone::body().map(|bone| (pair[1][bone].origin() - pair[0][bone].origin()).norm()))
        .fold(0.0, f32::max)
}

#[test]
fn limbs_point_as_the_persons_do_whatever_the_sensors_tilt() {
    for (gesture, tilt) in [(Gesture::Wave, 0.0), (Gesture::Wave, 20.0), (Gesture::Talk, -15.0)] {
        let pose = gesture.pose(&person(), 1.0);
        let shown =
            shown(2, |_| Reading::Joints(seen(&pose).map(|joint| turn_degrees(tilt, 0.0, 0.0) * joint)));
        assert!(worst_limb_degrees(&shown[1], &pose) < 3.0, "{gesture:?}");
    }
}

#[test]
fn turning_round_keeps_left_and_right() {
    let pose_at = |time: f64| {
        let mut pose = Gesture::Wave.pose(&person(), 1.0);
        pose.rotations[Bone::HIPS] = turn_degrees(0.0, (time as f32 * 90.0).min(180.0), 0.0);
        pose
    };
    let shown = shown(150, |time| {
        let mut body = seen(&pose_at(time));
        if time > 1.0 {
            body.swap_sides();
        }
        Reading::Joints(body)
    });
    assert!(worst_limb_degrees(&shown[149], &pose_at(5.0)) < 5.0 && longest_step(&shown) < 0.08);
}

#[test]
fn a_jumping_wrist_and_a_hidden_elbow_do_not_show() {
    let pose = Gesture::Talk.pose(&person(), 1.0);
    let shown = shown(60, |time| {
        let mut body = seen(&pose);
        if (0.49..0.55).contains(&time) {
            body[Joint::Wrist(Side::Left)].y += 1.0;
        }
        if time > 1.0 {
            body[Joint::Elbow(Side::Right)] = Vec3::zeros();
            body.states[Joint::Elbow(Side::Right).index()] = Tracking::Lost;
        }
        Reading::Joints(body)
    });
    assert!(longest_step(&shown) < 0.02 && worst_limb_degrees(&shown[59], &pose) < 6.0);
}

#[test]
fn a_seated_person_sits_and_an_upper_body_stands() {
    let mut pose = Gesture::Talk.pose(&person(), 1.0);
    for side in Side::BOTH {
        pose.rotations[side.upper_leg()] = turn_degrees(-85.0, 0.0, 0.0);
        pose.rotations[side.lower_leg()] = turn_degrees(85.0, 0.0, 0.0);
    }
    let seated = shown(10, |_| Reading::Joints(seen(&pose)));
    assert!(seated[9][Bone::HIPS].origin().y < 0.55 && worst_limb_degrees(&seated[9], &pose) < 3.0);

    let mut upper = seen(&pose);
    upper.states[12..20].fill(Tracking::Lost);
    upper.positions[12..20].fill(Vec3::zeros());
    let standing = shown(10, |_| Reading::Joints(upper))[9];
    assert!(standing[Bone::HIPS].origin().y > 0.8 && (standing[Bone::HIPS].rotation * Vec3::z()).z > 0.95);
}

#[test]
fn planted_feet_stay_put_and_a_jump_leaves_the_floor() {
    let standing = Gesture::Talk.pose(&person(), 0.0);
    let shown = shown(90, |time| {
        let flight = (time as f32 - 2.0) * (2.5 - time as f32) * 4.9;
        let hips = standing.hips + Vec3::new(0.02 * (time as f32 * 4.0).sin(), 5.0 + flight.max(0.0), 0.0);
        Reading::Bones {
            pose: Box::new(Pose { hips, ..standing }),
            leg_length: person().leg_length(),
            clearance: None,
        }
    });
    let ankle = |frame: usize| shown[frame][Side::Left.foot()].origin();
    assert!((0..58).all(|frame| (ankle(frame) - ankle(0)).norm() < 0.003));
    assert!(ankle(67).y > ankle(0).y + 0.18 && ankle(89).y < ankle(0).y + 0.01);
}

#[test]
fn a_silent_tracker_eases_to_rest_and_back() {
    let waving = || Reading::Bones {
        pose: Box::new(Gesture::Wave.pose(&person(), 1.0)),
        leg_length: person().leg_length(),
        clearance: None,
    };
    let shown = shown(90, |time| if (0.5..2.0).contains(&time) { Reading::Absent } else { waving() });
    let is_raised =
        |frame: usize| shown[frame][Side::Right.hand()].origin().y > shown[frame][Bone::CHEST].origin().y;
    assert!(is_raised(14) && !is_raised(55) && is_raised(70) && longest_step(&shown[..60]) < 0.1);
}

#[test]
fn a_collapsed_skeleton_still_gives_a_pose() {
    for state in [Tracking::Lost, Tracking::Tracked] {
        assert_eq!(shown(3, |_| Reading::Joints(TrackedBody::blank(state))).len(), 3);
    }
}

#[test]
fn an_upper_body_with_no_spine_and_a_tilted_sensor_each_leave_a_person_upright() {
    let pose = Gesture::Talk.pose(&person(), 0.0);
    for (tilt, lost) in [(25.0, &[][..]), (0.0, &[Joint::SpineBase, Joint::SpineMid])] {
        let mut body = seen(&pose).map(|joint| turn_degrees(tilt, 0.0, 0.0) * joint);
        let legs = Side::BOTH.map(|side| [Joint::Hip, Joint::Knee, Joint::Ankle].map(|joint| joint(side)));
        for &joint in legs.as_flattened().iter().chain(lost) {
            body[joint] = Vec3::zeros();
            body.states[joint.index()] = Tracking::Lost;
        }
        let world = shown(30, |_| Reading::Joints(body))[29];
        assert!((world[Bone::NECK].origin() - world[Bone::HIPS].origin()).angle(&Vec3::y()) < 0.12);
    }
}
