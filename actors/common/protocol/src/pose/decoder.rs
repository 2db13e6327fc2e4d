//! Decodes one sender's poses, in whatever order they come and whichever are missing.

use bodycast_model::CodedPose;
use bodycast_model::clock::Seconds;

use super::PoseError;
use super::channels::Steps;
use super::payload::Predictor;
use crate::layered::LayeredDecoder;

pub struct PoseDecoder(LayeredDecoder<Steps>);

impl Default for PoseDecoder {
    fn default() -> Self {
        Self(LayeredDecoder::new(|reader, phase, references| {
            let mut steps = Steps::ORIGIN;
            Predictor::new(phase, references).code(reader, 0, &mut steps).map(|()| steps)
        }))
    }
}

impl PoseDecoder {
    /// Calls `decoded` for this pose, and for those that were waiting for it. A repeat is ignored.
    pub fn handle_pose(
        &mut self,
        coded: CodedPose,
        decoded: impl FnMut(Seconds, &Steps),
    ) -> Result<(), PoseError> {
        Ok(self.0.handle_frame(coded.time, coded.sequence, coded.payload, decoded)?)
    }
}
