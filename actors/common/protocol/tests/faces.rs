use bodycast_model::{Blendshape, CodedFace, Face, FaceRegion, FaceRegions, TimedFace, TrackedFace};
use bodycast_protocol::face::{FaceDecoder, FaceEncoder};
use bodycast_protocol::record::Record;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn whole(face: Face) -> TrackedFace {
    TrackedFace { face, regions: FaceRegions::ALL }
}

/// Every shape swings by itself, which no face does, and the first of them the furthest.
fn restless(frames: u32, reach: f32) -> impl Iterator<Item = TrackedFace> + Clone {
    (0..frames).map(move |frame| {
        let weight = |index: usize| {
            let swing = (frame as f32 / 30.0 * (2 + index % 5) as f32 + index as f32).sin();
            (swing * if index == 0 { 1.0 } else { reach }).max(0.0)
        };
        whole(Face(std::array::from_fn(weight)))
    })
}

fn encode(faces: impl IntoIterator<Item = TrackedFace>) -> Vec<CodedFace> {
    let mut encoder = FaceEncoder::default();
    let timed = faces
        .into_iter()
        .zip(0..)
        .map(|(tracked, frame)| TimedFace { time: f64::from(frame) / 30.0, tracked });
    timed.filter_map(|face| encoder.encode(&face)).collect()
}

fn decode(coded: impl IntoIterator<Item = CodedFace>) -> Vec<TimedFace> {
    let mut decoder = FaceDecoder::default();
    let mut faces = Vec::new();
    for face in coded {
        decoder.handle_face(face, |face| faces.push(face)).unwrap();
    }
    faces.sort_by(|a, b| a.time.total_cmp(&b.time));
    faces
}

fn worst_error(shown: &TrackedFace, sent: &TrackedFace) -> f32 {
    Blendshape::all().map(|shape| (shown.face[shape] - sent.face[shape]).abs()).fold(0.0, f32::max)
}

fn bytes(coded: &[CodedFace]) -> usize {
    coded.iter().map(|face| Record::of_face(face).size()).sum()
}

#[test]
fn a_thinned_stream_decodes_to_the_same_faces() {
    let coded = encode(restless(120, 0.1));
    let all = decode(coded.clone());
    assert_eq!(all.len(), 120);
    assert!(
        all.iter().zip(restless(120, 0.1)).all(|(shown, sent)| worst_error(&shown.tracked, &sent) < 0.06)
    );
    for (highest, every) in [(1, 2), (0, 6)] {
        let thinned = decode(coded.iter().filter(|face| face.layer <= highest).cloned());
        assert!(thinned.iter().eq(all.iter().step_by(every)));
    }
}

#[test]
fn a_lost_face_spoils_none_past_the_next_key_and_order_and_repeats_do_not_matter() {
    let coded = encode(restless(24, 0.3));
    let all = decode(coded.clone());
    for lost in 0..12 {
        let shown = decode([&coded[..lost], &coded[lost + 1..]].concat());
        assert!(shown.iter().all(|face| all.contains(face)) && shown.ends_with(&all[(lost / 6 + 1) * 6..]));
    }
    assert_eq!(decode(coded.chunks(8).flat_map(|chunk| chunk.iter().rev().chain(chunk)).cloned()), all);
}

#[test]
fn a_still_face_with_a_trackers_tremor_costs_two_keys_a_second() {
    let trembling = (0..300_u16).map(|frame| whole(Face([0.125 + 0.004 * f32::from(frame % 3); 52])));
    let coded = encode(trembling);
    assert!(coded.len() <= 22 && coded[3..].iter().all(|face| face.layer == 0));
    assert!(bytes(&coded) < 700, "{}", bytes(&coded));
}

#[test]
fn a_face_that_is_too_busy_is_followed_less_closely_and_exactly_again_once_it_rests() {
    let resting = whole(Face([0.25; 52]));
    let busy = restless(150, 0.3);
    let shown = decode(encode(busy.clone().chain([resting; 60])));
    let errors: Vec<f32> =
        shown.iter().zip(busy).map(|(shown, sent)| worst_error(&shown.tracked, &sent)).collect();
    assert!(errors[0] < 0.021 && errors[100..].iter().any(|&error| error > 0.03));
    assert!(errors.iter().all(|&error| error < 0.06));
    assert_eq!(shown.last().unwrap().tracked, resting);
}

#[test]
fn nothing_is_sent_until_a_face_is_tracked_and_its_loss_is_told_three_times_in_keys() {
    let lids = TrackedFace { face: Face([0.5; 52]), regions: FaceRegions::NONE.with(FaceRegion::Lids) };
    let coded = encode([&[TrackedFace::NONE; 5][..], &[lids; 2], &[TrackedFace::NONE; 60]].concat());
    assert_eq!(coded.iter().map(|face| face.layer).collect::<Vec<_>>(), [0, 2, 0, 0, 0]);
    let shown = decode(coded);
    assert_eq!(shown[1].tracked.regions, lids.regions);
    assert_eq!(
        [Blendshape::EYE_WIDE_RIGHT, Blendshape::JAW_OPEN].map(|shape| shown[1].tracked.face[shape]),
        [0.5, 0.0]
    );
    assert!(shown[2..].iter().all(|face| face.tracked == TrackedFace::NONE));
}

#[test]
fn weights_out_of_range_are_clamped() {
    let mut face = Face::NEUTRAL;
    face.0[..4].copy_from_slice(&[f32::NAN, f32::INFINITY, -3.0, 1.5]);
    assert_eq!(decode(encode([whole(face)]))[0].tracked.face.0[..4], [0.0, 1.0, 0.0, 1.0]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_faces_come_back_within_two_steps(frames in prop::collection::vec((prop::collection::vec(0.0..=1.0_f32, 52), prop_oneof![Just(15), 1..16_u8]), 1..20)) {
        let faces: Vec<TrackedFace> = frames.iter().map(|(weights, regions)| {
            let mut tracked = TrackedFace { regions: FaceRegions(*regions), ..TrackedFace::NONE };
            for shape in Blendshape::all().filter(|shape| FaceRegions(*regions).contains(shape.region())) {
                tracked.face[shape] = weights[shape.index()];
            }
            tracked
        }).collect();
        let coded = encode(faces.clone());
        prop_assert!(coded.iter().all(|face| face.payload.len() < 150));
        let shown = decode(coded);
        prop_assert_eq!(shown.len(), faces.len());
        for (shown, sent) in shown.iter().zip(&faces) {
            prop_assert!(shown.tracked.regions == sent.regions && worst_error(&shown.tracked, sent) < 2.0 / 32.0);
        }
    }

    #[test]
    fn any_bytes_give_weights_in_range_or_errors(payloads in prop::collection::vec(prop::collection::vec(prop_oneof![any::<u8>(), Just(0xFF)], 0..60), 1..30)) {
        let mut decoder = FaceDecoder::default();
        let sent = restless(1, 1.0).next().unwrap();
        let key = encode([sent]).remove(0);
        for (payload, sequence) in payloads.into_iter().zip(0_u8..) {
            let payload = if sequence % 6 == 0 && payload.len() % 2 == 0 { key.payload.clone() } else { payload.into() };
            let coded = CodedFace { time: f64::from(sequence) / 30.0, sequence, layer: 0, payload };
            _ = decoder.handle_face(coded, |face| assert!(face.tracked.face.0.iter().all(|weight| (0.0..=1.0).contains(weight))));
        }
        // Whatever came before it, a whole keyframe is decoded, and rightly.
        let mut shown = Vec::new();
        _ = decoder.handle_face(CodedFace { time: 9.0, sequence: 200, ..key }, |face| shown.push(face));
        prop_assert!(worst_error(&shown[0].tracked, &sent) < 0.021);
    }
}
