use bodycast_figure::{Gesture, spread_fingers};
use bodycast_model::math::turn_degrees;
use bodycast_model::{Bone, CodedPose, PerBone, Pose, Quat, RigidExt, Side, Skeleton, TimedPose, Vec3};
use bodycast_protocol::pose::{PoseDecoder, PoseEncoder, PoseError};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn skeleton() -> Skeleton {
    Skeleton::of_height(1.8)
}

fn encode(poses: impl IntoIterator<Item = Pose>) -> Vec<CodedPose> {
    let mut encoder = PoseEncoder::new(&skeleton());
    poses
        .into_iter()
        .zip(0..)
        .filter_map(|(pose, frame)| {
            encoder.encode(&TimedPose { time: f64::from(frame) / 30.0, pose }).unwrap()
        })
        .collect()
}

fn decode(coded: impl IntoIterator<Item = CodedPose>) -> Vec<(f64, Pose)> {
    let mut decoder = PoseDecoder::default();
    let mut poses = Vec::new();
    coded.into_iter().for_each(|coded| {
        decoder.handle_pose(coded, |time, steps| poses.push((time, steps.to_pose()))).unwrap()
    });
    poses.sort_by(|a, b| a.0.total_cmp(&b.0));
    poses
}

fn dance(frames: u32) -> impl Iterator<Item = Pose> {
    (0..frames).map(|frame| Gesture::Dance.pose(&skeleton(), f64::from(frame) / 30.0))
}

fn furthest_joint(a: &Pose, b: &Pose) -> f32 {
    let a = skeleton().forward_kinematics(a);
    let b = skeleton().forward_kinematics(b);
    Bone::body().map(|bone| (a[bone].origin() - b[bone].origin()).norm()).fold(0.0, f32::max)
}

#[test]
fn a_thinned_stream_decodes_to_the_same_poses() {
    let coded = encode(dance(300));
    let whole = decode(encode(dance(300)));
    assert!(whole.iter().zip(dance(300)).all(|((_, shown), sent)| furthest_joint(shown, &sent) < 0.004));
    for (highest, every) in [(1, 2), (0, 6)] {
        assert!(
            decode(coded.iter().filter(|pose| pose.layer <= highest).cloned())
                .iter()
                .eq(whole.iter().step_by(every))
        );
    }
}

#[test]
fn a_lost_pose_spoils_none_past_the_next_key_and_order_and_repeats_do_not_matter() {
    let coded = encode(dance(24));
    let whole = decode(encode(dance(24)));
    for lost in 0..12 {
        let shown = decode([&coded[..lost], &coded[lost + 1..]].concat());
        assert!(
            shown.iter().all(|pose| whole.contains(pose)) && shown.ends_with(&whole[(lost / 6 + 1) * 6..])
        );
    }
    assert_eq!(decode(coded.chunks(8).flat_map(|chunk| chunk.iter().rev().chain(chunk)).cloned()), whole);
}

#[test]
fn a_restarted_encoder_is_not_decoded_against_its_former_self() {
    let later =
        encode(dance(40).skip(34)).into_iter().map(|pose| CodedPose { time: pose.time + 1.0, ..pose });
    assert_eq!(decode(encode(dance(3)).into_iter().chain(later.skip(1))).len(), 3);
}

#[test]
fn fingers_and_a_face_cost_only_while_they_are_there() {
    let expressive = |(frame, mut pose): (usize, Pose)| {
        if frame < 6 {
            spread_fingers(&mut pose, Side::Left, 12.0);
            pose.face[3] = 0.5;
        }
        pose
    };
    let with = encode(dance(18).enumerate().map(expressive));
    let without = encode(dance(18));
    assert!(with[0].payload.len() > without[0].payload.len() && with[6..] == without[6..]);
    let shown = decode(with);
    assert!((shown[0].1.face[3] - 0.5).abs() < 0.01 && shown[6].1.face == [0.0; 12]);
    assert!(
        Bone::all()
            .filter(|bone| bone.is_finger())
            .all(|bone| shown[6].1.rotations[bone] == Pose::relaxed(Vec3::y()).rotations[bone])
    );
}

#[test]
fn a_slow_limb_with_a_trackers_tremor_does_not_shimmer() {
    let rising = (0..600_u16).map(|frame| {
        let mut pose = Pose::relaxed(Vec3::y());
        pose.rotations[Side::Left.upper_arm()] =
            turn_degrees(0.0, 0.0, f32::from(frame) * 0.01 + f32::from(frame % 2) * 0.04);
        pose
    });
    let heights: Vec<f32> = decode(encode(rising))
        .iter()
        .map(|(_, pose)| skeleton().forward_kinematics(pose)[Side::Left.hand()].origin().y)
        .collect();
    let fallen: f32 = heights.windows(2).map(|pair| (pair[0] - pair[1]).max(0.0)).sum();
    assert!(fallen < 0.25 * (heights[heights.len() - 1] - heights[0]), "{fallen}");
}

#[test]
fn a_pose_that_is_not_finite_is_refused() {
    let timed = TimedPose { time: 0.0, pose: Pose::relaxed(Vec3::repeat(f32::NAN)) };
    assert_eq!(PoseEncoder::new(&skeleton()).encode(&timed), Err(PoseError::Impossible));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn no_pose_is_clamped_however_wild(frames in prop::collection::vec((prop::collection::vec(prop::array::uniform3(-3.2f32..3.2), 55), prop::array::uniform3(-900f32..900.0)), 1..8)) {
        let poses = frames.iter().map(|(turns, hips)| Pose { hips: (*hips).into(), rotations: PerBone::from_fn(|bone| Quat::from_scaled_axis(Vec3::from(turns[bone.index()]))), face: [turns[0][0].abs() / 3.2; _] });
        let coded = encode(poses.clone());
        prop_assert!(coded.iter().all(|pose| pose.payload.len() < 700));
        for ((_, shown), sent) in decode(coded).iter().zip(poses) {
            prop_assert!(furthest_joint(shown, &sent) < 0.005 && (shown.face[11] - sent.face[11]).abs() < 0.015);
            prop_assert!(Bone::all().all(|bone| shown.rotations[bone].angle_to(&sent.rotations[bone]) < 0.1));
        }
    }

    #[test]
    fn any_bytes_give_finite_poses_or_errors(payloads in prop::collection::vec(prop::collection::vec(prop_oneof![any::<u8>(), Just(0xFF)], 0..200), 1..30)) {
        let mut decoder = PoseDecoder::default();
        let key = encode(dance(1)).remove(0);
        for (payload, sequence) in payloads.into_iter().zip(0_u8..) {
            let payload = if sequence % 6 == 0 && payload.len() % 2 == 0 { key.payload.clone() } else { payload.into() };
            let coded = CodedPose { time: f64::from(sequence) / 30.0, sequence, payload, ..key.clone() };
            _ = decoder.handle_pose(coded, |_, steps| assert!(steps.to_pose().is_finite()));
        }
        // Whatever came before it, a whole keyframe is decoded, and rightly.
        let mut shown = Vec::new();
        decoder.handle_pose(CodedPose { time: 9.0, sequence: 200, ..key }, |_, steps| shown.push(steps.to_pose())).unwrap();
        prop_assert!(furthest_joint(&shown[0], &dance(1).next().unwrap()) < 0.005);
    }
}
