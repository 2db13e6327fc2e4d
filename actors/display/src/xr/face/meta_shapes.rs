//! The 70 expressions of `XR_FB_face_tracking2`, which are named for muscles, as ARKit's blendshapes.

use bodycast_model::{Blendshape, FaceRegion, TrackedFace};
use openxr::sys::FaceExpression2FB as Meta;

use super::mapped;

pub const COUNT: usize = 70;

const META: &[(Blendshape, &[Meta])] = &[
    (Blendshape::EYE_BLINK_LEFT, &[Meta::EYES_CLOSED_L]),
    (Blendshape::EYE_BLINK_RIGHT, &[Meta::EYES_CLOSED_R]),
    (Blendshape::EYE_SQUINT_LEFT, &[Meta::LID_TIGHTENER_L]),
    (Blendshape::EYE_SQUINT_RIGHT, &[Meta::LID_TIGHTENER_R]),
    (Blendshape::EYE_WIDE_LEFT, &[Meta::UPPER_LID_RAISER_L]),
    (Blendshape::EYE_WIDE_RIGHT, &[Meta::UPPER_LID_RAISER_R]),
    (Blendshape::EYE_LOOK_DOWN_LEFT, &[Meta::EYES_LOOK_DOWN_L]),
    (Blendshape::EYE_LOOK_DOWN_RIGHT, &[Meta::EYES_LOOK_DOWN_R]),
    (Blendshape::EYE_LOOK_UP_LEFT, &[Meta::EYES_LOOK_UP_L]),
    (Blendshape::EYE_LOOK_UP_RIGHT, &[Meta::EYES_LOOK_UP_R]),
    (Blendshape::EYE_LOOK_OUT_LEFT, &[Meta::EYES_LOOK_LEFT_L]),
    (Blendshape::EYE_LOOK_IN_RIGHT, &[Meta::EYES_LOOK_LEFT_R]),
    (Blendshape::EYE_LOOK_IN_LEFT, &[Meta::EYES_LOOK_RIGHT_L]),
    (Blendshape::EYE_LOOK_OUT_RIGHT, &[Meta::EYES_LOOK_RIGHT_R]),
    (Blendshape::JAW_FORWARD, &[Meta::JAW_THRUST]),
    (Blendshape::JAW_LEFT, &[Meta::JAW_SIDEWAYS_LEFT]),
    (Blendshape::JAW_RIGHT, &[Meta::JAW_SIDEWAYS_RIGHT]),
    (Blendshape::JAW_OPEN, &[Meta::JAW_DROP]),
    (Blendshape::MOUTH_CLOSE, &[Meta::LIPS_TOWARD]),
    (
        Blendshape::MOUTH_FUNNEL,
        &[Meta::LIP_FUNNELER_LB, Meta::LIP_FUNNELER_LT, Meta::LIP_FUNNELER_RB, Meta::LIP_FUNNELER_RT],
    ),
    (Blendshape::MOUTH_PUCKER, &[Meta::LIP_PUCKER_L, Meta::LIP_PUCKER_R]),
    (Blendshape::MOUTH_LEFT, &[Meta::MOUTH_LEFT]),
    (Blendshape::MOUTH_RIGHT, &[Meta::MOUTH_RIGHT]),
    (Blendshape::MOUTH_SMILE_LEFT, &[Meta::LIP_CORNER_PULLER_L]),
    (Blendshape::MOUTH_SMILE_RIGHT, &[Meta::LIP_CORNER_PULLER_R]),
    (Blendshape::MOUTH_FROWN_LEFT, &[Meta::LIP_CORNER_DEPRESSOR_L]),
    (Blendshape::MOUTH_FROWN_RIGHT, &[Meta::LIP_CORNER_DEPRESSOR_R]),
    (Blendshape::MOUTH_DIMPLE_LEFT, &[Meta::DIMPLER_L]),
    (Blendshape::MOUTH_DIMPLE_RIGHT, &[Meta::DIMPLER_R]),
    (Blendshape::MOUTH_STRETCH_LEFT, &[Meta::LIP_STRETCHER_L]),
    (Blendshape::MOUTH_STRETCH_RIGHT, &[Meta::LIP_STRETCHER_R]),
    (Blendshape::MOUTH_ROLL_LOWER, &[Meta::LIP_SUCK_LB, Meta::LIP_SUCK_RB]),
    (Blendshape::MOUTH_ROLL_UPPER, &[Meta::LIP_SUCK_LT, Meta::LIP_SUCK_RT]),
    (Blendshape::MOUTH_SHRUG_LOWER, &[Meta::CHIN_RAISER_B]),
    (Blendshape::MOUTH_SHRUG_UPPER, &[Meta::CHIN_RAISER_T]),
    (Blendshape::MOUTH_PRESS_LEFT, &[Meta::LIP_PRESSOR_L]),
    (Blendshape::MOUTH_PRESS_RIGHT, &[Meta::LIP_PRESSOR_R]),
    (Blendshape::MOUTH_LOWER_DOWN_LEFT, &[Meta::LOWER_LIP_DEPRESSOR_L]),
    (Blendshape::MOUTH_LOWER_DOWN_RIGHT, &[Meta::LOWER_LIP_DEPRESSOR_R]),
    (Blendshape::MOUTH_UPPER_UP_LEFT, &[Meta::UPPER_LIP_RAISER_L]),
    (Blendshape::MOUTH_UPPER_UP_RIGHT, &[Meta::UPPER_LIP_RAISER_R]),
    (Blendshape::BROW_DOWN_LEFT, &[Meta::BROW_LOWERER_L]),
    (Blendshape::BROW_DOWN_RIGHT, &[Meta::BROW_LOWERER_R]),
    (Blendshape::BROW_INNER_UP, &[Meta::INNER_BROW_RAISER_L, Meta::INNER_BROW_RAISER_R]),
    (Blendshape::BROW_OUTER_UP_LEFT, &[Meta::OUTER_BROW_RAISER_L]),
    (Blendshape::BROW_OUTER_UP_RIGHT, &[Meta::OUTER_BROW_RAISER_R]),
    (Blendshape::CHEEK_PUFF, &[Meta::CHEEK_PUFF_L, Meta::CHEEK_PUFF_R]),
    (Blendshape::CHEEK_SQUINT_LEFT, &[Meta::CHEEK_RAISER_L]),
    (Blendshape::CHEEK_SQUINT_RIGHT, &[Meta::CHEEK_RAISER_R]),
    (Blendshape::NOSE_SNEER_LEFT, &[Meta::NOSE_WRINKLER_L]),
    (Blendshape::NOSE_SNEER_RIGHT, &[Meta::NOSE_WRINKLER_R]),
    (Blendshape::TONGUE_OUT, &[Meta::TONGUE_OUT]),
];

/// The runtime says apart whether it knows where the eyes look.
pub fn of_face(weights: &[f32; COUNT], has_gaze: bool) -> TrackedFace {
    let all = [FaceRegion::Gaze, FaceRegion::Lids, FaceRegion::Brows, FaceRegion::Mouth];
    let regions = if has_gaze { &all[..] } else { &all[1..] };
    mapped(META, regions, |expression| weights[expression.into_raw() as usize])
}
