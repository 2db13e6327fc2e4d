//! The expressions of `XR_HTC_facial_tracking`, as ARKit's blendshapes. It has no brows.

use bodycast_model::{Blendshape, FaceRegion, TrackedFace};
use openxr::sys::{
    EyeExpressionHTC as Eye, FACIAL_EXPRESSION_EYE_COUNT_HTC, FACIAL_EXPRESSION_LIP_COUNT_HTC,
    LipExpressionHTC as Lip,
};

use super::mapped;

const EYES: &[(Blendshape, &[Eye])] = &[
    (Blendshape::EYE_BLINK_LEFT, &[Eye::LEFT_BLINK]),
    (Blendshape::EYE_BLINK_RIGHT, &[Eye::RIGHT_BLINK]),
    (Blendshape::EYE_SQUINT_LEFT, &[Eye::LEFT_SQUEEZE]),
    (Blendshape::EYE_SQUINT_RIGHT, &[Eye::RIGHT_SQUEEZE]),
    (Blendshape::EYE_WIDE_LEFT, &[Eye::LEFT_WIDE]),
    (Blendshape::EYE_WIDE_RIGHT, &[Eye::RIGHT_WIDE]),
    (Blendshape::EYE_LOOK_DOWN_LEFT, &[Eye::LEFT_DOWN]),
    (Blendshape::EYE_LOOK_DOWN_RIGHT, &[Eye::RIGHT_DOWN]),
    (Blendshape::EYE_LOOK_UP_LEFT, &[Eye::LEFT_UP]),
    (Blendshape::EYE_LOOK_UP_RIGHT, &[Eye::RIGHT_UP]),
    (Blendshape::EYE_LOOK_IN_LEFT, &[Eye::LEFT_IN]),
    (Blendshape::EYE_LOOK_IN_RIGHT, &[Eye::RIGHT_IN]),
    (Blendshape::EYE_LOOK_OUT_LEFT, &[Eye::LEFT_OUT]),
    (Blendshape::EYE_LOOK_OUT_RIGHT, &[Eye::RIGHT_OUT]),
];

const LIPS: &[(Blendshape, &[Lip])] = &[
    (Blendshape::JAW_FORWARD, &[Lip::JAW_FORWARD]),
    (Blendshape::JAW_LEFT, &[Lip::JAW_LEFT]),
    (Blendshape::JAW_RIGHT, &[Lip::JAW_RIGHT]),
    (Blendshape::JAW_OPEN, &[Lip::JAW_OPEN]),
    (Blendshape::MOUTH_CLOSE, &[Lip::MOUTH_APE_SHAPE]),
    (Blendshape::MOUTH_FUNNEL, &[Lip::MOUTH_UPPER_OVERTURN, Lip::MOUTH_LOWER_OVERTURN]),
    (Blendshape::MOUTH_PUCKER, &[Lip::MOUTH_POUT]),
    (Blendshape::MOUTH_LEFT, &[Lip::MOUTH_UPPER_LEFT, Lip::MOUTH_LOWER_LEFT]),
    (Blendshape::MOUTH_RIGHT, &[Lip::MOUTH_UPPER_RIGHT, Lip::MOUTH_LOWER_RIGHT]),
    (Blendshape::MOUTH_SMILE_LEFT, &[Lip::MOUTH_SMILE_LEFT]),
    (Blendshape::MOUTH_SMILE_RIGHT, &[Lip::MOUTH_SMILE_RIGHT]),
    (Blendshape::MOUTH_FROWN_LEFT, &[Lip::MOUTH_SAD_LEFT]),
    (Blendshape::MOUTH_FROWN_RIGHT, &[Lip::MOUTH_SAD_RIGHT]),
    (Blendshape::MOUTH_ROLL_LOWER, &[Lip::MOUTH_LOWER_INSIDE]),
    (Blendshape::MOUTH_ROLL_UPPER, &[Lip::MOUTH_UPPER_INSIDE]),
    (Blendshape::MOUTH_SHRUG_LOWER, &[Lip::MOUTH_LOWER_OVERLAY]),
    (Blendshape::MOUTH_LOWER_DOWN_LEFT, &[Lip::MOUTH_LOWER_DOWNLEFT]),
    (Blendshape::MOUTH_LOWER_DOWN_RIGHT, &[Lip::MOUTH_LOWER_DOWNRIGHT]),
    (Blendshape::MOUTH_UPPER_UP_LEFT, &[Lip::MOUTH_UPPER_UPLEFT]),
    (Blendshape::MOUTH_UPPER_UP_RIGHT, &[Lip::MOUTH_UPPER_UPRIGHT]),
    (Blendshape::CHEEK_PUFF, &[Lip::CHEEK_PUFF_LEFT, Lip::CHEEK_PUFF_RIGHT]),
    (Blendshape::TONGUE_OUT, &[Lip::TONGUE_LONGSTEP1, Lip::TONGUE_LONGSTEP2]),
];

pub fn of_eyes(weights: &[f32; FACIAL_EXPRESSION_EYE_COUNT_HTC]) -> TrackedFace {
    mapped(EYES, &[FaceRegion::Lids, FaceRegion::Gaze], |expression| weights[expression.into_raw() as usize])
}

pub fn of_lips(weights: &[f32; FACIAL_EXPRESSION_LIP_COUNT_HTC]) -> TrackedFace {
    let mut tracked =
        mapped(LIPS, &[FaceRegion::Mouth], |expression| weights[expression.into_raw() as usize]);
    // Its "ape shape" drops the jaw with the lips shut, which in ARKit takes both shapes.
    let face = &mut tracked.face;
    face[Blendshape::JAW_OPEN] = (face[Blendshape::JAW_OPEN] + face[Blendshape::MOUTH_CLOSE]).min(1.0);
    tracked
}
