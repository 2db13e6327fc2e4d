//! How firmly everyday limits hold what a camera sees.

#[path = "../../../schemas/tests/support/trace.rs"]
mod trace;

use bodycast_model::math::turn_degrees;
use bodycast_model::{Bone, Pose, Side, Vec3};
use bodycast_motion::Leeway;
use trace::{check_trace, table};

/// The degrees that are sent for a leg read as raised sideways by each of `readings`, 30 times a second.
fn sent(readings: &[f32], is_seen: bool) -> Vec<f32> {
    let thigh = Side::Left.upper_leg();
    let mut leeway = Leeway::default();
    let send = |(frame, &degrees): (usize, &f32)| {
        let mut pose = Pose::relaxed(Vec3::y());
        pose.rotations[thigh] = turn_degrees(0.0, 0.0, degrees);
        leeway.handle_pose(frame as f64 / 30.0, &mut pose, |_| is_seen);
        pose.rotations[thigh].angle().to_degrees().round()
    };
    readings.iter().enumerate().map(send).collect()
}

#[test]
fn a_misreading_is_cut_and_a_held_leg_is_believed_unless_it_is_guessed() {
    assert_eq!(sent(&[10.0, 150.0, 10.0, 150.0], true), [10.0, 81.0, 10.0, 81.0]);
    assert_eq!(sent(&[60.0, 70.0, 80.0, 90.0, 100.0], true), [60.0, 70.0, 80.0, 90.0, 100.0]);
    assert_eq!(sent(&[120.0; 7], true)[6], 120.0);
    assert_eq!(sent(&[120.0; 30], false)[29], 70.0);
}

#[test]
fn leeway_follows_its_trace() {
    check_trace("leeway-1.json", |inputs| {
        let mut leeway = Leeway::default();
        let send = |[time, number, x, y, z]: [f64; 5]| {
            let bone = Bone::numbered(number as usize).unwrap();
            let mut pose = Pose::relaxed(Vec3::y());
            pose.rotations[bone] = turn_degrees(x as f32, y as f32, z as f32);
            leeway.handle_pose(time, &mut pose, |_| true);
            let turn = pose.rotations[bone];
            turn.imag().iter().map(|&part| f64::from(part * turn.w.signum())).collect()
        };
        table(&inputs["frames"]).into_iter().map(send).collect()
    });
}
