//! Whole bodies from a headset, or from walking.

use bodycast_figure::Gesture;
use bodycast_model::math::{heading, turn_degrees, yaw};
use bodycast_model::{
    Bone, Headset, LocalInput, PerBone, Pose, Rigid, RigidExt, Side, Skeleton, TimedPose, TrackedFace, Vec3,
    limits,
};
use bodycast_motion::IkSolver;

fn skeleton() -> Skeleton {
    Skeleton::of_height(1.7)
}

fn standing(time: f64, headset: Option<Headset>) -> LocalInput {
    LocalInput {
        time,
        person_from_play_area: Rigid::identity(),
        velocity: Vec3::zeros(),
        headset,
        face: TrackedFace::NONE,
    }
}

fn apart(a: &PerBone<Rigid>, b: &PerBone<Rigid>, bone: Bone) -> f32 {
    (a[bone].origin() - b[bone].origin()).norm()
}

#[test]
fn head_and_hands_are_where_they_are_tracked_and_the_rest_is_near() {
    for gesture in [Gesture::Wave, Gesture::Talk, Gesture::Dance] {
        let mut solver = IkSolver::new(skeleton());
        for frame in 0..360 {
            let time = f64::from(frame) / 90.0;
            let truth = skeleton().forward_kinematics(&gesture.pose(&skeleton(), time));
            let pose = solver
                .handle_input(standing(time, Some(Headset::worn_by(&skeleton(), &truth))))
                .unwrap()
                .timed
                .pose;
            let solved = skeleton().forward_kinematics(&pose);
            assert!(limits::excess(&pose) < 0.01 && skeleton().floor_clearance(&solved) > -0.012);
            if time > 0.3 {
                assert!(
                    [Bone::HEAD, Side::Left.hand(), Side::Right.hand()]
                        .iter()
                        .all(|&bone| apart(&truth, &solved, bone) < 0.02),
                    "{gesture:?} at {time}"
                );
                assert!(
                    Bone::body().all(|bone| apart(&truth, &solved, bone) < 0.25),
                    "{gesture:?} at {time}"
                );
            }
        }
    }
}

#[test]
fn walking_any_way_takes_steps_with_a_foot_always_planted() {
    for velocity in [Vec3::z() * 1.4, Vec3::z() * -1.4, Vec3::x() * 1.4, Vec3::z() * 0.4] {
        let mut solver = IkSolver::new(skeleton());
        let mut walk = |frame: u32| {
            let time = f64::from(frame) / 60.0;
            let input = LocalInput {
                face: TrackedFace::NONE,
                person_from_play_area: Rigid::from(velocity * time as f32),
                velocity,
                ..standing(time, None)
            };
            let world = skeleton().forward_kinematics(&solver.handle_input(input).unwrap().timed.pose);
            assert!(skeleton().floor_clearance(&world).abs() < 0.03 || frame < 60, "{velocity} at {time}");
            Side::BOTH.map(|side| world[side.toes()].origin())
        };
        let feet: Vec<_> = (0..300).map(&mut walk).skip(60).collect();
        let slips = feet
            .windows(2)
            .map(|pair| (pair[1][0] - pair[0][0]).xz().norm().min((pair[1][1] - pair[0][1]).xz().norm()));
        assert!(slips.sum::<f32>() < 0.05 * 4.0 * velocity.norm(), "{velocity}");
        assert!(
            (0..2)
                .all(|foot| (feet[239][foot] - feet[0][foot]).dot(&velocity) > 3.4 * velocity.norm_squared())
        );
    }
}

#[test]
fn someone_who_stands_still_is_exactly_still() {
    let mut solver = IkSolver::new(skeleton());
    let poses = [0.0, 1.0, 2.0].map(|time| solver.handle_input(standing(time, None)).unwrap().timed.pose);
    assert!(poses[1] == poses[2]);
}

#[test]
fn with_a_tracker_too_the_headset_has_head_and_hands_and_the_tracker_the_legs() {
    let mut solver = IkSolver::new(skeleton());
    let mut kicking = Gesture::Talk.pose(&skeleton(), 0.0);
    kicking.rotations[Side::Left.upper_leg()] = turn_degrees(-60.0, 0.0, 0.0);
    // The tracker has the arms out, and another idea of where and which way the person stands.
    let mut tracked = Pose { hips: kicking.hips + Vec3::x() * 2.0, ..kicking };
    tracked.rotations[Bone::HIPS] = yaw(2.0);
    for side in Side::BOTH {
        tracked.rotations[side.lower_arm()] = Default::default();
    }
    let truth = skeleton().forward_kinematics(&kicking);
    let mut step = |frame: u32| {
        let time = f64::from(frame) / 30.0;
        let pose = solver
            .handle_input(standing(time, Some(Headset::worn_by(&skeleton(), &truth))))
            .unwrap()
            .timed
            .pose;
        assert!(solver.handle_tracked(TimedPose { time, pose: tracked }, true).is_none());
        skeleton().forward_kinematics(&pose)
    };
    let solved = (0..30).map(&mut step).collect::<Vec<_>>().pop().unwrap();
    assert!(
        [Bone::HEAD, Side::Left.hand(), Side::Left.foot(), Side::Right.foot()]
            .iter()
            .all(|&bone| apart(&truth, &solved, bone) < 0.02)
    );
    assert!(heading(solved[Bone::HIPS].rotation).abs() < 0.05);
}
