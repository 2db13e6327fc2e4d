use bodycast_figure::Gesture;
use bodycast_model::{FaceRegion, FaceRegions, Finger};
use proptest::prelude::*;

use super::*;
use crate::damage;

#[test]
fn unitys_left_arm_turned_about_its_z_points_down() {
    let mut received = VmcPose::default();
    let (sine, cosine) = 0.3_f32.sin_cos();
    let args = ["LeftUpperArm".into()]
        .into_iter()
        .chain([0.0, 0.0, 0.0, 0.0, 0.0, sine, cosine, 9.0].map(OscType::Float))
        .collect();
    let packet =
        rosc::encoder::encode(&OscPacket::Message(OscMessage { addr: "/VMC/Ext/Bone/Pos".into(), args }))
            .unwrap();
    assert_eq!(received.handle_packet(&packet), Ok(true));
    assert!((received.pose().rotations[Side::Left.upper_arm()] * Vec3::x()).y < -0.5);
    assert_eq!(UNITY_NAMES[Side::Right.finger(Finger::Thumb)[1]], "RightThumbIntermediate");
}

#[test]
fn a_pose_round_trips_and_damage_is_refused_or_changes_one_value() {
    let skeleton = Skeleton::of_height(1.7);
    let damages = (0.0..8.0, 0.0..1.0_f32, any::<prop::sample::Index>(), any::<u8>());
    damage::check(500, damages, |(time, smile, place, byte)| {
        let pose = Pose { face: [smile; EXPRESSION_COUNT], ..Gesture::Dance.pose(&skeleton, time) };
        let changes = |received: Pose| {
            let is_turned =
                |&bone: &Bone| (received.rotations[bone].coords - pose.rotations[bone].coords).norm() > 1e-5;
            let is_changed =
                |bone: &Bone| is_turned(bone) || (*bone == Bone::HIPS && received.hips != pose.hips);
            Bone::all().filter(is_changed).count()
                + received.face.iter().filter(|&&value| value != smile).count()
        };
        let mut packet = encode(&skeleton, &pose, 0.0);
        let mut received = VmcPose::default();
        assert_eq!(received.handle_packet(&packet), Ok(true));
        assert_eq!(changes(received.pose()), 0);
        *place.get_mut(&mut packet) = byte;
        let is_accepted = received.handle_packet(&packet) == Ok(true);
        assert!(received.pose().is_finite());
        assert!(changes(received.pose()) <= if is_accepted { 1 } else { 0 });
        is_accepted
    });
}

fn blend_value(name: &str, value: f32) -> Vec<u8> {
    bundle(vec![message("Blend/Val", vec![name.into(), value.into()])])
}

#[test]
fn perfect_sync_comes_in_either_letter_case_and_its_zeros_count_once_anything_has_moved() {
    let mut received = VmcPose::default();
    received.handle_packet(&blend_value("mouthPucker", 0.0)).unwrap();
    assert_eq!(received.face_frame(0.0).tracked.regions, FaceRegions::NONE);
    for (name, value) in [("jawOpen", 0.5), ("EyeBlinkLeft", 7.0), ("BrowInnerUp", 0.0), ("Joy", 0.25)] {
        assert_eq!(received.handle_packet(&blend_value(name, value)), Ok(true));
    }
    let frame = received.face_frame(0.0);
    assert_eq!(
        frame.tracked.face,
        Face::with(&[(Blendshape::JAW_OPEN, 0.5), (Blendshape::EYE_BLINK_LEFT, 1.0)])
    );
    let named = FaceRegions::NONE.with(FaceRegion::Lids).with(FaceRegion::Mouth).with(FaceRegion::Brows);
    assert_eq!(frame.tracked.regions, named);
    assert_eq!(frame.vrm.unwrap().expressions[8], 0.25);
    assert!(!received.has_body() && frame.head.is_none());
}

#[test]
fn a_head_and_its_eyes_are_not_a_body() {
    let bone = |name: &str| {
        let values = [0.0, 0.0, 0.0, 0.0, -0.6, 0.0, 0.8].map(OscType::Float);
        bundle(vec![message("Bone/Pos", [name.into()].into_iter().chain(values).collect())])
    };
    let mut received = VmcPose::default();
    for name in ["Head", "LeftEye"] {
        received.handle_packet(&bone(name)).unwrap();
    }
    let frame = received.face_frame(0.0);
    assert!(!received.has_body() && (frame.head.unwrap() * Vec3::z()).x > 0.9);
    assert_eq!(frame.vrm.unwrap().eyes, [frame.head.unwrap(), Quat::identity()]);
    received.handle_packet(&bone("Spine")).unwrap();
    assert!(received.has_body());
}

#[test]
fn a_face_round_trips_in_packets_that_no_network_splits() {
    let face = Face(std::array::from_fn(|index| (index + 1) as f32 / 52.0));
    let mut received = VmcPose::default();
    for packet in encode_face(&face) {
        assert!(packet.len() <= 1472, "{}", packet.len());
        received.handle_packet(&packet).unwrap();
    }
    assert_eq!(received.face_frame(0.0).tracked, TrackedFace { face, regions: FaceRegions::ALL });
}

#[test]
fn a_nan_loses_one_joint_for_one_frame() {
    let skeleton = Skeleton::of_height(1.7);
    let [before, now] = [1.0, 2.0].map(|time| Gesture::Dance.pose(&skeleton, time));
    let elbow = Side::Left.lower_arm();
    let mut damaged = now;
    damaged.rotations[elbow] = Quat::new_unchecked(Quaternion::new(1.0, f32::NAN, 0.0, 0.0));
    damaged.hips.x = f32::NAN;
    let mut held = Pose { hips: before.hips, ..now };
    held.rotations[elbow] = before.rotations[elbow];

    let mut received = VmcPose::default();
    for (sent, wanted) in [(before, before), (damaged, held), (now, now)] {
        assert_eq!(received.handle_packet(&encode(&skeleton, &sent, 0.0)), Ok(true));
        let pose = received.pose();
        assert_eq!(pose.hips, wanted.hips);
        assert!(
            Bone::all()
                .all(|bone| (pose.rotations[bone].coords - wanted.rotations[bone].coords).norm() < 1e-5)
        );
    }
}
