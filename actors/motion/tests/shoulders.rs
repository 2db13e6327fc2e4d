//! Collar bones that follow the arms, unless their source moves them.

use bodycast_model::math::turn_degrees;
use bodycast_model::{MotionFrame, Pose, Quat, Reading, Side, Skeleton, Vec3};
use bodycast_motion::Retargeter;

/// Each pose as it was sent and as it is shown, over two seconds. `turns` gives the left collar bone's and upper arm's.
fn played(turns: impl Fn(f32) -> [Quat; 2]) -> Vec<[Pose; 2]> {
    let skeleton = Skeleton::of_height(1.75);
    let mut retargeter = Retargeter::new(skeleton.clone());
    let frames = (0..=60).map(|frame| {
        let mut sent = skeleton.t_pose();
        [sent.rotations[Side::Left.shoulder()], sent.rotations[Side::Left.upper_arm()]] =
            turns(frame as f32 / 60.0);
        let reading =
            Reading::Bones { pose: sent.into(), leg_length: skeleton.leg_length(), clearance: None };
        [sent, retargeter.handle_frame(&MotionFrame { time: f64::from(frame) / 30.0, reading }).pose]
    });
    frames.collect()
}

fn collar_degrees(pose: &Pose) -> f32 {
    (pose.rotations[Side::Left.shoulder()] * Vec3::x()).y.asin().to_degrees()
}

fn arm(pose: &Pose) -> Quat {
    pose.rotations[Side::Left.shoulder()] * pose.rotations[Side::Left.upper_arm()]
}

#[test]
fn a_still_collar_bone_rises_smoothly_with_the_arm_which_points_as_it_was_sent() {
    for forward in [0.0, 80.0] {
        let raised =
            |share: f32| turn_degrees(0.0, -forward, 0.0) * turn_degrees(0.0, 0.0, 180.0 * share - 90.0);
        let poses = played(|share| [Quat::identity(), raised(share)]);
        let lifts: Vec<f32> = poses.iter().map(|[_, shown]| collar_degrees(shown)).collect();
        assert!(lifts[..=30].iter().all(|lift| lift.abs() < 0.01) && (lifts[60] - 37.8).abs() < 0.1);
        assert!(lifts.windows(2).all(|pair| (-0.01..2.5).contains(&(pair[1] - pair[0]))));
        for [sent, shown] in &poses {
            assert!(
                (arm(sent).to_rotation_matrix().matrix() - arm(shown).to_rotation_matrix().matrix()).norm()
                    < 1e-4
            );
            assert_eq!(shown.rotations[Side::Right.shoulder()], Quat::identity());
        }
    }
}

#[test]
fn a_source_that_moves_a_collar_bone_keeps_it() {
    let poses = played(|share| [turn_degrees(0.0, 0.0, 5.0 * share), turn_degrees(0.0, 0.0, 80.0)]);
    assert!(
        poses.windows(2).all(|pair| (collar_degrees(&pair[1][1]) - collar_degrees(&pair[0][1])).abs() < 7.5)
    );
    assert!(poses[20..].iter().all(|[sent, shown]| sent.rotations == shown.rotations));
}
