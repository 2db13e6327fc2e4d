//! Faces beside a body, on a simulated clock.

use bodycast_model::clock::Seconds;
use bodycast_model::{Blendshape, Face, FaceRegions, Pose, TimedFace, TimedPose, TrackedFace, Vec3};
use bodycast_skinning::{FacePlayout, Playout};

const JAW: Blendshape = Blendshape::JAW_OPEN;

fn talking(time: Seconds) -> TimedFace {
    let face = Face::with(&[(JAW, 0.4 + 0.4 * (8.0 * time as f32).sin())]);
    TimedFace { time, tracked: TrackedFace { face, regions: FaceRegions::ALL } }
}

/// Six seconds of a body that stands still, and so sends two poses a second. Each face arrives `lateness` after its time.
fn play(faces: impl Iterator<Item = TimedFace>, lateness: Seconds) -> Vec<TimedFace> {
    let mut faces = faces.peekable();
    let mut poses =
        [0.0, 0.033, 0.067].into_iter().chain((1..12).map(|half| f64::from(half) / 2.0)).peekable();
    let mut playout = Playout::default();
    let mut face_playout = FacePlayout::default();
    let mut shown = TimedPose { time: 0.0, pose: Pose::relaxed(Vec3::y()) };
    let frame = |tick: u32| {
        let now = f64::from(tick) / 60.0 + 0.014;
        while let Some(time) = poses.next_if(|time| time + 0.01 <= now) {
            playout.handle_pose(time + 0.01, &TimedPose { time, pose: Pose::relaxed(Vec3::y()) }, 0.0);
        }
        while let Some(face) = faces.next_if(|face| face.time + lateness <= now) {
            let gap = face_playout.handle_face(&face);
            playout.handle_face_arrival(face.time + lateness, face.time, gap, 0.0);
        }
        playout.poll_pose(now, &mut shown).unwrap();
        TimedFace { time: shown.time, tracked: face_playout.poll_face(shown.time) }
    };
    (0..360).map(frame).collect()
}

#[test]
fn over_a_still_body_a_face_is_shown_for_the_poses_instant_even_if_it_is_slow_and_late() {
    for (rate, lateness) in [(30.0, 0.01), (15.0, 0.09)] {
        let shown = play((0..200).map(|frame| talking(f64::from(frame) / rate)), lateness);
        assert!(shown[90..].is_sorted_by(|a, b| a.time < b.time));
        for face in &shown[90..] {
            let error = face.tracked.face[JAW] - talking(face.time).tracked.face[JAW];
            assert!(error.abs() < 0.03, "{error} at {} s and {rate} Hz", face.time);
        }
    }
}

#[test]
fn a_face_relaxes_and_is_given_up_when_it_is_released_or_no_more_come() {
    let release = TimedFace { time: 2.0, tracked: TrackedFace::NONE };
    for (last, begins) in [(Some(release), 2.0), (None, 3.06)] {
        let shown = play((0..60).map(|frame| talking(f64::from(frame) / 30.0)).chain(last), 0.01);
        let at = |time: Seconds| shown.iter().find(|face| face.time >= time).unwrap().tracked;
        assert!(at(begins - 0.03).regions == FaceRegions::ALL && at(begins - 0.03).face[JAW] > 0.3);
        assert!((0.05..0.25).contains(&at(begins + 0.08).face[JAW]));
        assert_eq!(at(begins + 0.4), TrackedFace::NONE);
    }
}
