//! Brings the body from a wrong prediction back to the truth without a jump.

use std::collections::VecDeque;

use bodycast_model::clock::Seconds;
use bodycast_model::math::minimum_jerk;
use bodycast_model::{Bone, Pose};
use bodycast_schemas::constants::playout::{ERROR_FADE_TIME, MAX_ERRORS, MAX_FADED_DISTANCE};

/// What the curve gave before a pose arrived, and what it gives for the same instant since.
struct PredictionError {
    noticed: Seconds,
    predicted: Pose,
    actual: Pose,
}

pub struct PredictionErrors {
    /// Newest first. Each fades on its own, so a run of them cannot keep the first from fading.
    errors: VecDeque<PredictionError>,
}

impl Default for PredictionErrors {
    fn default() -> Self {
        Self { errors: VecDeque::with_capacity(MAX_ERRORS) }
    }
}

impl PredictionErrors {
    pub fn add(&mut self, noticed: Seconds, mut predicted: Pose, actual: Pose) {
        if (predicted.hips - actual.hips).norm() > MAX_FADED_DISTANCE {
            predicted.hips = actual.hips;
        }
        if predicted != actual {
            self.errors.truncate(MAX_ERRORS - 1);
            self.errors.push_front(PredictionError { noticed, predicted, actual });
        }
    }

    /// Puts what is left of each error back into `pose`.
    pub fn apply_to(&mut self, pose: &mut Pose, now: Seconds) {
        self.errors.retain(|error| now - error.noticed < ERROR_FADE_TIME);
        for PredictionError { noticed, predicted, actual } in &self.errors {
            let remaining = 1.0 - minimum_jerk(((now - noticed) / ERROR_FADE_TIME) as f32);
            let faded = Pose::mix(&[(actual, 1.0 - remaining), (predicted, remaining)]);
            pose.hips += faded.hips - actual.hips;
            // As a turn rather than a sum, so that it means the same once the limb has moved on.
            for bone in Bone::all() {
                pose.rotations[bone] =
                    faded.rotations[bone] * actual.rotations[bone].inverse() * pose.rotations[bone];
            }
            for (slot, value) in pose.face.iter_mut().enumerate() {
                *value = (*value + faded.face[slot] - actual.face[slot]).clamp(0.0, 1.0);
            }
        }
    }
}
