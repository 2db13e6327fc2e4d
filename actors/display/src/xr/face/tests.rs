use bodycast_model::math::turn_degrees;
use bodycast_model::{Face, FaceRegions};
use openxr::sys::{EyeExpressionHTC as Eye, FaceExpression2FB as Meta, LipExpressionHTC as Lip};

use super::*;

fn weights<const COUNT: usize>(given: &[(i32, f32)]) -> [f32; COUNT] {
    let mut weights = [0.0; COUNT];
    given.iter().for_each(|&(index, weight)| weights[index as usize] = weight);
    weights
}

#[test]
fn metas_expressions_reach_every_shape_and_keep_their_sides() {
    assert_eq!(Meta::COUNT.into_raw() as usize, meta_shapes::COUNT);
    assert_eq!(
        meta_shapes::of_face(&[1.0; 70], true),
        TrackedFace { face: Face([1.0; 52]), regions: FaceRegions::ALL }
    );
    let winks_and_looks_left = weights(&[
        (Meta::EYES_CLOSED_R.into_raw(), 1.0),
        (Meta::EYES_LOOK_LEFT_L.into_raw(), 0.5),
        (Meta::EYES_LOOK_LEFT_R.into_raw(), 0.5),
        (Meta::LIP_PUCKER_L.into_raw(), 0.5),
        (Meta::JAW_DROP.into_raw(), f32::NAN),
    ]);
    let without_gaze = [(Blendshape::EYE_BLINK_RIGHT, 1.0), (Blendshape::MOUTH_PUCKER, 0.25)];
    let gaze = [(Blendshape::EYE_LOOK_OUT_LEFT, 0.5), (Blendshape::EYE_LOOK_IN_RIGHT, 0.5)];
    assert_eq!(
        meta_shapes::of_face(&winks_and_looks_left, true).face,
        Face::with(&[without_gaze, gaze].concat())
    );
    let blind = meta_shapes::of_face(&winks_and_looks_left, false);
    assert!(blind.face == Face::with(&without_gaze) && !blind.regions.contains(FaceRegion::Gaze));
}

#[test]
fn htcs_two_trackers_make_a_face_with_no_brows_and_come_before_the_plain_gaze() {
    let eyes =
        htc_shapes::of_eyes(&weights(&[(Eye::LEFT_BLINK.into_raw(), 1.0), (Eye::RIGHT_OUT.into_raw(), 0.5)]));
    let lips = htc_shapes::of_lips(&weights(&[
        (Lip::JAW_OPEN.into_raw(), 0.25),
        (Lip::MOUTH_APE_SHAPE.into_raw(), 0.5),
        (Lip::MOUTH_SMILE_LEFT.into_raw(), 0.75),
    ]));
    let tracked = merged([eyes, lips, gaze::of_gaze(turn_degrees(20.0, 0.0, 0.0))].into_iter());
    let expected = Face::with(&[
        (Blendshape::EYE_BLINK_LEFT, 1.0),
        (Blendshape::EYE_LOOK_OUT_RIGHT, 0.5),
        (Blendshape::JAW_OPEN, 0.75),
        (Blendshape::MOUTH_CLOSE, 0.5),
        (Blendshape::MOUTH_SMILE_LEFT, 0.75),
    ]);
    assert_eq!(tracked, TrackedFace { face: expected, regions: FaceRegions(0b1011) });
}

#[test]
fn a_gaze_to_the_left_or_up_turns_both_eyes_that_way() {
    let cases = [
        (turn_degrees(0.0, 15.0, 0.0), [Blendshape::EYE_LOOK_OUT_LEFT, Blendshape::EYE_LOOK_IN_RIGHT]),
        (turn_degrees(15.0, 0.0, 0.0), [Blendshape::EYE_LOOK_UP_LEFT, Blendshape::EYE_LOOK_UP_RIGHT]),
    ];
    for (turn, shapes) in cases {
        let found = gaze::of_gaze(turn).face;
        let expected = Face::with(&shapes.map(|shape| (shape, 0.5)));
        assert!(Blendshape::all().all(|shape| (found[shape] - expected[shape]).abs() < 1e-3), "{found:?}");
    }
}
