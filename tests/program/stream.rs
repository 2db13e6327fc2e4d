//! The whole pose stream, from encoder through relay to playout, on bad networks.

mod call;

use bodycast_figure::Gesture;
use bodycast_model::clock::Seconds;
use bodycast_model::math::turn_degrees;
use bodycast_model::{RigidExt, Side, Skeleton};

use self::call::*;

#[test]
fn a_clean_link_shows_the_truth_a_frame_late_from_the_first_pose() {
    let mut call = Call::new(CLEAN, 0.0..0.0, 1);
    let frames = call.run(0..20);
    assert!(call.error(&frames[..1]).0 < 2.5 && call.error(&frames).0 < 2.5 && latency(&frames) < 0.045);
    assert!(call.bytes_sent / 600 <= 40);
}

#[test]
fn lossy_and_cellular_links_stay_true_smooth_and_conversational() {
    for (profile, seed) in [(LOSSY, 1), (LOSSY, 2), (LOSSY, 3), (CELLULAR, 4)] {
        let mut call = Call::new(profile, 0.0..0.0, seed);
        let frames = call.run(0..40);
        let (mean_mm, p99_mm) = call.error(&frames);
        let late = latency(&frames);
        assert!(
            mean_mm <= 5.0 && p99_mm <= 60.0 && stalled_share(&frames) <= 0.01 && late <= 0.15,
            "{mean_mm} {p99_mm} {late}"
        );
        assert!((mean(frames.iter().map(|frame| frame.measured_latency)) - late).abs() < 0.015);
    }
}

#[test]
fn a_congested_link_keeps_moving_and_never_jumps() {
    for seed in 1..4 {
        let mut call = Call::new(CONGESTED, 0.0..0.0, seed);
        let frames = call.run(0..40);
        let shown = call.largest_step(frames.iter().map(|frame| frame.shown.pose));
        let source =
            call.largest_step((0..1200).map(|frame| hurrying(&call.skeleton, f64::from(frame) / 30.0)));
        assert!(
            stalled_share(&frames) < 0.03 && shown < source,
            "{} {shown} {source}",
            stalled_share(&frames)
        );
    }
}

#[test]
fn after_an_outage_the_body_is_soon_in_step_and_does_not_slide_there() {
    let mut call = Call::new(CLEAN, 5.0..8.0, 1);
    let frames = call.run(0..10);
    let back = &frames[frames.partition_point(|frame| frame.now < 8.5)..];
    assert!(call.error(back).0 < 2.5 && latency(back) < 0.15);
    let slides =
        frames.windows(2).filter(|pair| (pair[0].shown.pose.hips - pair[1].shown.pose.hips).norm() > 0.06);
    assert_eq!(slides.count(), 1);
    assert!(
        frames
            .iter()
            .all(|frame| (frame.shown.pose.hips - hurrying(&call.skeleton, frame.shown.time).hips).norm()
                < 0.2)
    );
}

#[test]
fn someone_standing_still_costs_little_and_is_not_taken_for_stalled() {
    let mut call = Call::new(CLEAN, 0.0..0.0, 1);
    call.motion = |skeleton, _| Gesture::Talk.pose(skeleton, 0.0);
    let frames = call.run(0..20);
    assert!(call.bytes_sent / 20 < 120 && stalled_share(&frames[30..]) == 0.0);
    assert!(call.largest_step(frames.iter().map(|frame| frame.shown.pose)) < 0.01);
}

#[test]
fn after_a_month_of_drift_and_wrapping_nothing_has_changed() {
    let mut call = Call::new(CLEAN, 0.0..0.0, 1);
    for day in 0..=31 {
        // Each meeting outlasts both the sequence number and the record's clock.
        let start = day * 86_400;
        let end = day * 86_400 + if day % 31 == 0 { 70 } else { 10 };
        let frames = call.run(start..end);
        let settled = &frames[60..];
        assert!(
            call.error(settled).0 < 2.5 && latency(settled) < 0.045 && stalled_share(settled) == 0.0,
            "day {day}"
        );
        assert!((settled[500].measured_latency - (settled[500].now - settled[500].shown.time)).abs() < 0.002);
        (end..start + 86_400).step_by(2).for_each(|second| call.ping(second.into()));
    }
}

#[test]
fn a_slow_arm_rises_evenly() {
    let motion = |skeleton: &Skeleton, time: Seconds| {
        let mut pose = skeleton.t_pose();
        pose.rotations[Side::Left.upper_arm()] = turn_degrees(0.0, 0.0, 2.0 * time as f32 - 20.0);
        pose
    };
    let mut call = Call::new(CLEAN, 0.0..0.0, 1);
    call.motion = motion;
    let heights: Vec<f32> = call
        .run(0..20)
        .iter()
        .map(|frame| call.skeleton.forward_kinematics(&frame.shown.pose)[Side::Left.hand()].origin().y * 1e3)
        .collect();
    let steps: Vec<f32> = heights[30..].windows(2).map(|pair| pair[1] - pair[0]).collect();
    let (low, high) =
        steps.iter().fold((f32::MAX, f32::MIN), |(low, high), &step| (low.min(step), high.max(step)));
    assert!(low > 0.0 && high < 1.0, "from {low} to {high} mm a frame, round a true 0.3");
}

#[test]
fn the_delay_that_a_short_gap_adds_is_soon_gone() {
    let frames = Call::new(CLEAN, 4.0..4.3, 1).run(0..6);
    assert!(frames.iter().filter(|frame| frame.now > 5.3).all(|frame| frame.now - frame.shown.time < 0.135));
}
