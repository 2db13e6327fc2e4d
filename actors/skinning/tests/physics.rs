//! Joint limits, the floor and the solver, on a built-in person.

use std::sync::LazyLock;

use bodycast_figure::{Gesture, PEOPLE};
use bodycast_model::math::turn_degrees;
use bodycast_model::{Avatar, PerBone, Pose, Quat, RangeOfMotion, RigidExt, Side, TimedPose, Vec3};
use bodycast_schemas::constants::physics::{CLEARED_OVERLAP, CONTACT_OVERLAP, UNCLASPED};
use bodycast_skinning::Physics;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

static AVATAR: LazyLock<Avatar> = LazyLock::new(|| PEOPLE[0].avatar());

fn correct(physics: &mut Physics, pose: &mut Pose) -> f32 {
    let mut timed = TimedPose { time: 0.0, pose: *pose };
    let moved = physics.handle_pose(&mut timed);
    *pose = timed.pose;
    moved
}

#[test]
fn a_backwards_knee_is_corrected_and_measured_even_far_away() {
    let mut physics = Physics::new(&AVATAR);
    physics.with_collisions = false;
    let mut pose = AVATAR.rig.skeleton.t_pose();
    pose.rotations[Side::Left.lower_leg()] = turn_degrees(-40.0, 0.0, 0.0);
    assert!(correct(&mut physics, &mut pose) > 0.15);
    assert!(pose.rotations[Side::Left.lower_leg()].angle().to_degrees() <= 15.01);
}

#[test]
fn valid_motion_passes_unchanged() {
    let mut physics = Physics::new(&AVATAR);
    for gesture in [Gesture::Wave, Gesture::Talk, Gesture::Dance] {
        for step in 0..40 {
            let sent = gesture.pose(&AVATAR.rig.skeleton, f64::from(step) / 5.0);
            let mut shown = sent;
            assert!(correct(&mut physics, &mut shown) < 1e-5, "{gesture:?} at step {step}");
            assert!(shown.rotations == sent.rotations, "{gesture:?} at step {step}");
            assert!((shown.hips - sent.hips).norm() < 1e-5, "{gesture:?} at step {step}");
        }
    }
}

#[test]
fn the_solver_pushes_a_hand_out_of_the_belly_and_leaves_it_close() {
    let mut physics = Physics::new(&AVATAR);
    let skeleton = &AVATAR.rig.skeleton;
    let mut sent = skeleton.t_pose();
    sent.rotations[Side::Left.upper_arm()] = turn_degrees(0.0, -10.0, -75.0) * turn_degrees(85.0, 0.0, 0.0);
    sent.rotations[Side::Left.lower_arm()] = turn_degrees(0.0, -95.0, 0.0);
    assert!(physics.penetration(&sent) > CLEARED_OVERLAP);

    let mut shown = sent;
    correct(&mut physics, &mut shown);
    let hand = |pose: &Pose| skeleton.forward_kinematics(pose)[Side::Left.hand()].origin();
    let moved = hand(&shown) - hand(&sent);
    assert!(physics.penetration(&shown) <= CONTACT_OVERLAP / 3.0);
    assert!(moved.z > 0.0 && moved.norm() < 0.16);
}

#[test]
fn any_pose_ends_finite_inside_its_limits_above_the_floor_and_out_of_itself() {
    let mut physics = Physics::new(&AVATAR);
    let skeleton = &AVATAR.rig.skeleton;
    let range = RangeOfMotion::new(&AVATAR.rig.range);
    let mut random = StdRng::seed_from_u64(1);
    let mut vector = |reach: f32| Vec3::from_fn(|_, _| random.random_range(-reach..reach));
    for _ in 0..2000 {
        let mut pose = Pose {
            hips: vector(3.0),
            rotations: PerBone::from_fn(|_| Quat::from_scaled_axis(vector(2.0))),
            face: [0.0; _],
        };
        let mut limited = pose;
        range.clamp(&mut limited);
        let [left, right] =
            Side::BOTH.map(|side| skeleton.forward_kinematics(&limited)[side.hand()].origin());
        correct(&mut physics, &mut pose);
        assert!(pose.is_finite());
        assert!(range.excess(&pose) < 0.01);
        assert!((left - right).norm() < UNCLASPED || physics.penetration(&pose) <= CLEARED_OVERLAP + 1e-4);
        assert!(skeleton.floor_clearance(&skeleton.forward_kinematics(&pose)) > -1e-4);
    }
}
