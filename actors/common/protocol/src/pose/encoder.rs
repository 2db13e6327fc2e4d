//! One encoding for every viewer.

use bodycast_model::clock::Seconds;
use bodycast_model::{CodedPose, Skeleton, TimedPose};
use bodycast_schemas::constants::pose_codec::{FURTHEST_HIPS, POSITION_INTERVAL};

use super::PoseError;
use super::channels::Steps;
use super::payload::Predictor;
use super::quantise::Quantiser;
use crate::layered::{LayeredEncoder, Phase, Written};

pub struct PoseEncoder {
    quantiser: Quantiser,
    layers: LayeredEncoder<Steps>,
    last_position: Seconds,
}

impl PoseEncoder {
    /// Errors are kept smallest on this skeleton, though any can show the poses.
    pub fn new(skeleton: &Skeleton) -> Self {
        Self {
            quantiser: Quantiser::new(skeleton),
            layers: LayeredEncoder::new(Steps::ORIGIN),
            last_position: f64::MIN,
        }
    }

    /// `None` while the person is still, and there is nothing new to say.
    pub fn encode(
        &mut self,
        &TimedPose { time, ref pose }: &TimedPose,
    ) -> Result<Option<CodedPose>, PoseError> {
        if !time.is_finite() || !pose.is_finite() || pose.hips.amax() > FURTHEST_HIPS {
            return Err(PoseError::Impossible);
        }
        let phase = self.layers.phase_at(time);
        let steps = self.quantiser.quantise(pose, self.layers.last(), phase != Phase::KEY);
        let written = self.layers.encode(time, phase, steps, |writer, references, steps| {
            let predictor = Predictor::new(phase, references);
            predictor.code(writer, predictor.best_extrapolation(steps), steps)
        })?;
        let Some(Written { sequence, layer, payload }) = written else { return Ok(None) };

        let mut position = None;
        if phase == Phase::KEY && !(0.0..POSITION_INTERVAL).contains(&(time - self.last_position)) {
            self.last_position = time;
            position = Some([pose.hips.x, pose.hips.z].map(|metres| (metres * 10.0).round() as i16));
        }
        Ok(Some(CodedPose { time, sequence, layer, position, payload }))
    }
}
