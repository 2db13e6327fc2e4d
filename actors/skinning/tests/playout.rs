//! Whole streams, on a simulated clock.

use bodycast_model::clock::Seconds;
use bodycast_model::{Pose, TimedPose, Vec3};
use bodycast_skinning::{Freshness, Playout};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

struct InFlight {
    arrival: Seconds,
    pose: TimedPose,
}

struct Frame {
    now: Seconds,
    /// The motion time shown.
    time: Seconds,
    x: f32,
    freshness: Freshness,
}

fn walking(time: Seconds) -> TimedPose {
    TimedPose { time, pose: Pose::relaxed(Vec3::x() * time as f32) }
}

/// Sends a walk along x at 1 m/s for ten seconds. A pose with no delay is lost.
fn play(mut delay_of: impl FnMut(Seconds) -> Option<Seconds>) -> Vec<Frame> {
    let mut in_flight: Vec<InFlight> = (0..300)
        .map(|frame| f64::from(frame) / 30.0)
        .filter_map(|time| Some(InFlight { arrival: time + delay_of(time)?, pose: walking(time) }))
        .collect();
    in_flight.sort_by(|a, b| b.arrival.total_cmp(&a.arrival));

    let mut playout = Playout::default();
    let mut shown = walking(0.0);
    let mut frames = Vec::new();
    for tick in 0..600 {
        let now = f64::from(tick) / 60.0 + 0.004;
        while let Some(sent) = in_flight.pop_if(|sent| sent.arrival <= now) {
            playout.handle_pose(sent.arrival, &sent.pose, 0.0);
        }
        if let Some(freshness) = playout.poll_pose(now, &mut shown) {
            frames.push(Frame { now, time: shown.time, x: shown.pose.hips.x, freshness });
        }
    }
    assert!(frames.len() > 580, "only {} frames were shown", frames.len());
    frames
}

#[test]
fn a_steady_link_is_interpolated_one_frame_behind() {
    for frame in &play(|_| Some(0.01))[20..] {
        assert_eq!(frame.freshness, Freshness::Live);
        assert!((frame.x - frame.time as f32).abs() < 1e-4);
        assert!(frame.now - frame.time < 0.047);
    }
}

#[test]
fn jitter_loss_and_reordering_rarely_stall_and_never_run_backwards() {
    let mut random = StdRng::seed_from_u64(1);
    let frames = play(|_| random.random_bool(0.95).then(|| random.random_range(0.02..0.09)));
    assert!(frames.is_sorted_by(|a, b| a.time <= b.time));
    assert!(frames[120..].iter().filter(|frame| frame.freshness == Freshness::Held).count() < 15);
}

#[test]
fn the_delay_falls_again_when_the_link_improves() {
    let frames = play(|time| Some(if time < 1.0 { 0.15 } else { 0.01 }));
    let last = frames.last().unwrap();
    assert!(last.now - last.time < 0.05);
}

#[test]
fn a_backlog_after_a_stall_is_skipped_rather_than_played_late() {
    let frames = play(|time| Some(0.01 + if (3.0..5.0).contains(&time) { 5.0 - time } else { 0.0 }));
    assert!(frames.iter().filter(|frame| frame.now > 5.1).all(|frame| frame.now - frame.time < 0.15));
}

#[test]
fn after_an_outage_the_body_jumps_rather_than_slides() {
    let frames = play(|time| (!(3.0..6.0).contains(&time)).then_some(0.01));
    assert!(frames.iter().all(|frame| !(3.1..5.95).contains(&frame.x)));
    assert!(frames.last().unwrap().x > 9.0);
}
