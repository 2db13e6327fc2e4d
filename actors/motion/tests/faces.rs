//! A face tracker beside whatever moves the body.

use bodycast_model::clock::Seconds;
use bodycast_model::math::yaw;
use bodycast_model::{
    Blendshape, Bone, Face, FaceFrame, FaceRegions, Headset, Jaw, LocalInput, MotionFrame, Pose, Quat,
    Reading, Rigid, Side, Skeleton, TrackedFace, Vec3,
};
use bodycast_motion::Performer;

fn skeleton() -> Skeleton {
    Skeleton::of_height(1.75)
}

fn gaping(opening: f32) -> TrackedFace {
    TrackedFace { face: Face::with(&[(Blendshape::JAW_OPEN, opening)]), regions: FaceRegions::ALL }
}

fn looking_left(time: Seconds) -> FaceFrame {
    FaceFrame { time, tracked: gaping(0.9), head: Some(yaw(0.5)), vrm: None }
}

fn absent(time: Seconds) -> MotionFrame {
    MotionFrame { time, reading: Reading::Absent }
}

fn head_of(pose: &Pose) -> Quat {
    skeleton().forward_kinematics(pose)[Bone::HEAD].rotation
}

#[test]
fn a_face_alone_stands_on_a_relaxed_body_in_step_with_it_which_rests_when_the_tracker_stops() {
    let mut performer = Performer::new(skeleton());
    let mut last = performer.handle_body(&absent(0.0)).pose.unwrap().pose;
    let mut sent = 0;
    for frame in 1..=120 {
        let time = f64::from(frame) / 60.0;
        let performed = performer.handle_face(&looking_left(time));
        assert!(frame < 4 || performed.face.is_some() == performed.pose.is_some());
        assert!(performer.handle_body(&absent(time + 0.007)).pose.is_none());
        if let Some(timed) = performed.pose {
            last = timed.pose;
            sent += 1;
        }
    }
    assert_eq!(sent, 60);
    assert!(
        head_of(&last).angle_to(&yaw(0.5)) < 0.01 && last.rotations[Side::Left.upper_arm()].angle() > 1.0
    );

    let mut as_released_viewers_show_it = last;
    Jaw::default().handle_pose(0.0, None, &mut as_released_viewers_show_it);
    assert!((as_released_viewers_show_it.rotations[Bone::JAW] * Vec3::z()).y < -0.08);

    let resting = (61..120).filter_map(|frame| performer.handle_body(&absent(f64::from(frame) / 30.0)).pose);
    let rested = resting.last().unwrap().pose;
    assert!(head_of(&rested).angle() < 0.01 && rested.rotations[Bone::JAW].angle() == 0.0);
}

#[test]
fn a_tracked_body_keeps_its_limbs_and_sets_the_pace_and_its_head_goes_on_after_it_ends() {
    let mut performer = Performer::new(skeleton());
    let reading = Reading::Bones {
        pose: Box::new(skeleton().t_pose()),
        leg_length: skeleton().leg_length(),
        clearance: None,
    };
    let mut last = None;
    for time in (0..30).map(|frame| f64::from(frame) / 30.0) {
        assert!(performer.handle_face(&looking_left(time - 0.01)).pose.is_none());
        last = performer.handle_body(&MotionFrame { time, reading: reading.clone() }).pose;
    }
    let ended = performer.handle_face(&FaceFrame { head: Some(yaw(-0.3)), ..looking_left(2.0) }).pose;
    for (pose, turn) in [(last.unwrap().pose, 0.5), (ended.unwrap().pose, -0.3)] {
        assert!(
            head_of(&pose).angle_to(&yaw(turn)) < 0.01
                && pose.rotations[Side::Left.upper_arm()].angle() < 0.01
        );
    }
}

#[test]
fn a_headset_keeps_the_head_and_gives_the_face_only_while_no_other_tracker_sees_it() {
    let mut performer = Performer::new(skeleton());
    let headset = Headset::worn_by(&skeleton(), &skeleton().forward_kinematics(&skeleton().t_pose()));
    let input = |time: Seconds| LocalInput {
        time,
        person_from_play_area: Rigid::identity(),
        velocity: Vec3::zeros(),
        headset: Some(headset.clone()),
        face: gaping(0.2),
    };
    let alone = performer.handle_input(input(0.0));
    assert!(
        alone.face.unwrap().tracked == gaping(0.2)
            && alone.pose.unwrap().pose.rotations[Bone::JAW].angle() > 0.03
    );
    assert!(performer.handle_face(&FaceFrame::absent(0.5)).face.is_none());

    assert_eq!(performer.handle_face(&looking_left(1.0)).face.unwrap().tracked, gaping(0.9));
    let beside = performer.handle_input(input(1.1));
    assert!(beside.face.is_none() && head_of(&beside.pose.unwrap().pose).angle() < 0.05);
    assert_eq!(performer.handle_input(input(2.0)).face.unwrap().tracked, gaping(0.2));
}
