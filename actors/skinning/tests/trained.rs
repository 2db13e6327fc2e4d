//! What trained bodies do, and what touches, must be shown as it was sent.

use std::sync::LazyLock;

use bodycast_figure::PEOPLE;
use bodycast_model::math::turn_degrees;
use bodycast_model::{
    Avatar, Bone, Limb, Movement, PersonalRange, Pose, RigidExt, Side, TimedPose, Vec3, limits,
};
use bodycast_skinning::Physics;

static AVATAR: LazyLock<Avatar> = LazyLock::new(|| PEOPLE[0].avatar());

/// A T-pose but for those degrees. A name with no side is both sides'.
fn pose_of(movements: &[(&str, f32)]) -> Pose {
    let mut pose = AVATAR.rig.skeleton.t_pose();
    for (name, degrees) in movements {
        let named = ["", "left-", "right-"].map(|side| Movement::named(&format!("{side}{name}")).ok());
        assert!(named.iter().any(Option::is_some), "{name}");
        for movement @ Movement { bone, axis, .. } in named.into_iter().flatten() {
            let mut angles = limits::angles(bone, pose.rotations[bone]);
            angles[axis] = movement.sign() * degrees.to_radians();
            pose.rotations[bone] = limits::rotation(bone, angles);
        }
    }
    pose
}

/// The most degrees by which physics turns any joint.
fn turned(avatar: &Avatar, sent: &Pose) -> f32 {
    let mut timed = TimedPose { time: 0.0, pose: *sent };
    Physics::new(avatar).handle_pose(&mut timed);
    let turns = Bone::body().map(|bone| timed.pose.rotations[bone].angle_to(&sent.rotations[bone]));
    turns.fold(0.0, f32::max).to_degrees()
}

#[test]
fn what_dancers_and_gymnasts_do_is_left_alone() {
    let poses: [(&str, &[(&str, f32)]); 11] = [
        ("front splits", &[("left-hip.flexion", 90.0), ("right-hip.extension", 90.0)]),
        ("side splits", &[("hip.abduction", 95.0), ("hip.external-rotation", 85.0)]),
        ("a leg overhead", &[("left-hip.flexion", 175.0), ("left-ankle.plantarflexion", 100.0)]),
        ("a leg past overhead", &[("right-hip.flexion", 190.0)]),
        ("a leg at the ear", &[("right-hip.abduction", 160.0), ("right-hip.external-rotation", 120.0)]),
        (
            "an arabesque",
            &[
                ("left-hip.extension", 80.0),
                ("left-hip.external-rotation", 70.0),
                ("lower-back.extension", 45.0),
            ],
        ),
        (
            "a back bend",
            &[
                ("lower-back.extension", 60.0),
                ("middle-back.extension", 40.0),
                ("upper-back.extension", 25.0),
                ("neck.extension", 60.0),
                ("shoulder.up", 95.0),
                ("wrist.extension", 95.0),
            ],
        ),
        ("a forward fold", &[("hip.flexion", 150.0), ("lower-back.flexion", 25.0)]),
        ("kneeling", &[("hip.flexion", 70.0), ("knee.flexion", 165.0), ("ankle.plantarflexion", 80.0)]),
        ("a deep squat", &[("hip.flexion", 130.0), ("knee.flexion", 155.0), ("ankle.dorsiflexion", 50.0)]),
        ("a knee that falls inward", &[("left-knee.flexion", 30.0), ("left-knee.valgus", 22.0)]),
    ];
    for (name, movements) in poses {
        assert!(turned(&AVATAR, &pose_of(movements)) < 0.1, "{name}");
    }
}

#[test]
fn limits_depend_on_one_another() {
    let cases: [(&str, f32, &str, f32); 4] = [
        ("left-knee.external-rotation", 55.0, "left-knee.flexion", 90.0),
        ("right-ankle.dorsiflexion", 58.0, "right-knee.flexion", 70.0),
        ("right-hip.external-rotation", 125.0, "right-hip.flexion", 110.0),
        ("left-elbow.valgus", 45.0, "left-elbow.flexion", 100.0),
    ];
    for (movement, degrees, other, other_degrees) in cases {
        assert!(turned(&AVATAR, &pose_of(&[(movement, degrees)])) > 10.0, "{movement}");
        assert!(
            turned(&AVATAR, &pose_of(&[(movement, degrees), (other, other_degrees)])) < 0.1,
            "{movement}"
        );
    }
    assert!(turned(&AVATAR, &pose_of(&[("head.rotation-left", 80.0)])) < 0.1);
    assert!(turned(&AVATAR, &pose_of(&[("head.rotation-left", 80.0), ("neck.rotation-left", 70.0)])) > 45.0);
}

#[test]
fn a_personal_range_is_wider_or_narrower_on_its_own_side() {
    let limits = [("left-knee.extension", 30), ("left-knee.flexion", 90), ("right-elbow.extension", -20)];
    let mut avatar = AVATAR.clone();
    avatar.rig.range =
        PersonalRange::new(limits.map(|(name, degrees)| (Movement::named(name).unwrap(), degrees))).unwrap();
    let turn = |name: &str, degrees: f32| {
        turned(&avatar, &pose_of(&[("elbow.flexion", 20.0), (name, degrees)])).round()
    };
    assert_eq!([turn("left-knee.extension", 28.0), turn("right-knee.extension", 28.0)], [0.0, 13.0]);
    assert_eq!([turn("left-knee.flexion", 120.0), turn("right-knee.flexion", 120.0)], [30.0, 0.0]);
    assert_eq!([turn("right-elbow.flexion", 0.0), turn("left-elbow.flexion", 0.0)], [20.0, 0.0]);
}

/// Both arms or both legs, with the left one's middle and end toward those points from its root.
fn limbs_toward(pose: &mut Pose, limb: fn(Side) -> [Bone; 2], points: impl Fn(Side) -> [Vec3; 2]) {
    for side in Side::BOTH {
        let [upper, lower] = limb(side);
        let [middle, end] = points(side).map(|point| point.component_mul(&Vec3::new(side.sign(), 1.0, 1.0)));
        let [first, second] = Limb::of(upper).solve(Default::default(), [Vec3::zeros(), middle, end]);
        pose.rotations[upper] = first;
        pose.rotations[lower] = first.inverse() * second;
    }
}

fn arms_toward(elbow: [f32; 3], wrist: [f32; 3]) -> Pose {
    let mut pose = AVATAR.rig.skeleton.t_pose();
    limbs_toward(&mut pose, |side| [side.upper_arm(), side.lower_arm()], |_| [elbow.into(), wrist.into()]);
    pose
}

#[test]
fn limbs_that_rest_on_each_other_are_not_pushed_apart() {
    let mut cross_legged = AVATAR.rig.skeleton.t_pose();
    let shins = |side: Side| [Vec3::new(0.28, 0.0, 0.31), Vec3::new(-0.12, -0.04 + 0.04 * side.sign(), 0.25)];
    limbs_toward(&mut cross_legged, |side| [side.upper_leg(), side.lower_leg()], shins);
    let mut on_hips = arms_toward([0.19, -0.2, -0.06], [0.0, -0.36, 0.0]);
    for side in Side::BOTH {
        on_hips.rotations[side.hand()] = turn_degrees(0.0, 0.0, 45.0 * side.sign());
    }
    let poses = [
        ("crossed arms", arms_toward([0.0, -0.25, 0.12], [-0.25, -0.22, 0.17])),
        ("clasped hands", arms_toward([0.0, -0.28, 0.03], [-0.15, -0.36, 0.22])),
        ("hands on hips", on_hips),
        ("crossed legs", cross_legged),
    ];
    for (name, pose) in poses {
        assert!(turned(&AVATAR, &pose) < 2.0, "{name}: {}", turned(&AVATAR, &pose));
    }
}

#[test]
fn a_broad_body_with_thick_arms_and_a_huge_head_can_hang_and_raise_its_arms() {
    let mut armoured = AVATAR.clone();
    let bind = armoured.rig.bind;
    for surface in &mut armoured.surfaces {
        for (position, influence) in surface.positions.iter_mut().zip(&surface.influences) {
            let bone = influence.bones[0];
            let is_arm = bone.is_under(Bone::UPPER_CHEST) && bone > Bone::HEAD;
            let growth = if is_arm { Vec3::new(1.0, 2.5, 2.5) } else { Vec3::new(2.2, 1.0, 2.0) };
            *position = bind[bone].apply(bind[bone].unapply(*position).component_mul(&growth));
        }
    }
    for movement in [("shoulder.down", 88.0), ("shoulder.down", 60.0), ("shoulder.up", 88.0)] {
        assert!(turned(&armoured, &pose_of(&[movement])) < 2.0, "{movement:?}");
    }
    // A forearm through the middle of it is still pushed out, unless that would part two hands.
    let clasped = arms_toward([0.05, -0.27, 0.0], [-0.2, -0.27, 0.03]);
    let mut alone = clasped;
    alone.rotations[Side::Right.upper_arm()] = Default::default();
    assert!(turned(&armoured, &alone) > 15.0);
    assert!(turned(&armoured, &clasped) < 2.0);
}
