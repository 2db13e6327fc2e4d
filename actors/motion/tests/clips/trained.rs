//! What trained bodies do reaches the pose as the file has it.

use bodycast_figure::track;
use bodycast_model::math::smoothstep;
use bodycast_model::{Reading, Vec3};

use super::*;

fn positions() -> Vec<(&'static str, Pose)> {
    let [left_thigh, left_shin, left_foot, _] = Side::Left.leg();
    let [right_thigh, right_shin, right_foot, _] = Side::Right.leg();
    let pitched = |turns: &[(Bone, f32)]| {
        posed(&turns.iter().map(|&(bone, angle)| (bone, [angle, 0.0, 0.0])).collect::<Vec<_>>())
    };
    let mut cross_legged = pitched(&[(left_shin, 135.0), (right_shin, 125.0)]);
    for side in Side::BOTH {
        let outward = turn_degrees(0.0, 40.0 * side.sign(), 0.0) * turn_degrees(-90.0, 0.0, 0.0);
        cross_legged.rotations[side.upper_leg()] = outward * turn_degrees(0.0, 75.0 * side.sign(), 0.0);
    }
    person().stand(&mut cross_legged);
    let arch =
        [Bone::HIPS, Bone::SPINE, Bone::CHEST, Bone::UPPER_CHEST, Bone::NECK].map(|bone| (bone, -28.0));
    vec![
        ("front splits", pitched(&[(left_thigh, -90.0), (right_thigh, 88.0), (right_foot, 60.0)])),
        ("side splits", posed(&[(left_thigh, [0.0, 0.0, 89.0]), (right_thigh, [0.0, 0.0, -89.0])])),
        ("a leg overhead", pitched(&[(left_thigh, -170.0), (left_foot, 50.0)])),
        ("a leg overhead at the side", posed(&[(right_thigh, [0.0, 0.0, -160.0])])),
        ("a back bend", pitched(&[&arch[..], &[(left_thigh, 28.0), (right_thigh, 28.0)]].concat())),
        (
            "kneeling",
            pitched(&[(left_shin, 92.0), (right_shin, 92.0), (left_foot, 65.0), (right_foot, 65.0)]),
        ),
        ("sitting cross-legged", cross_legged),
        (
            "a knee that falls inward",
            posed(&[
                (left_thigh, [0.0, 0.0, -6.0]),
                (left_shin, [0.0, 0.0, 22.0]),
                (left_foot, [0.0, 0.0, -16.0]),
            ]),
        ),
    ]
}

/// Two seconds of standing, two of going into it, and two of holding it.
fn reaching(held: &Pose) -> Vec<Pose> {
    let at = |frame: u32| {
        let mut pose = posed(&[]).blend(held, smoothstep(60.0, 120.0, frame as f32));
        person().stand(&mut pose);
        pose
    };
    (0..180).map(at).collect()
}

#[test]
fn each_bone_turns_as_in_the_file_whether_or_not_the_clip_begins_standing() {
    for (name, held) in positions() {
        for poses in [reaching(&held), vec![held; 10]] {
            let last = shown(&bvh_of(&poses)).pop().unwrap();
            let wanted = person().forward_kinematics(&held);
            // A straight arm's twist is a guess, so arms are held only to their joints' places.
            for bone in
                Bone::body().filter(|bone| !Side::BOTH.iter().any(|side| bone.is_under(side.shoulder())))
            {
                let degrees = last[bone].rotation.angle_to(&wanted[bone].rotation).to_degrees();
                assert!(degrees < 1.5, "{name}, {} frames: {bone:?} is {degrees} out", poses.len());
            }
            assert!(error(&last, &held) < 0.06, "{name}, {} frames", poses.len());
        }
    }
}

#[test]
fn limbs_point_as_a_depth_camera_saw_them() {
    for (name, held) in positions() {
        let seen = |(pose, index): (&Pose, u32)| {
            let body =
                track(&person().forward_kinematics(pose)).map(|joint| joint - Vec3::new(0.0, 1.0, 2.5));
            MotionFrame { time: f64::from(index) / 30.0, reading: Reading::Joints(body) }
        };
        let frames: Vec<_> = reaching(&held).iter().zip(0..).map(seen).collect();
        let last = shown_on(&person(), &frames).pop().unwrap();
        let wanted = person().forward_kinematics(&held);
        let ends = Side::BOTH.map(|side| [side.lower_arm(), side.hand(), side.lower_leg(), side.foot()]);
        for &bone in ends.as_flattened() {
            let [a, b] =
                [&last, &wanted].map(|world| world[bone].origin() - world[bone.parent().unwrap()].origin());
            assert!(a.angle(&b).to_degrees() < 6.0, "{name}: {bone:?} is {} out", a.angle(&b).to_degrees());
        }
        assert!(person().floor_clearance(&last) < 0.06, "{name}");
    }
}
