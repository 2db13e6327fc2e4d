//! Decodes one sender's faces, in whatever order they come and whichever are missing.

use bodycast_model::{CodedFace, TimedFace};

use super::channels::FaceSteps;
use super::payload::code_face;
use crate::layered::{Damaged, LayeredDecoder};

pub struct FaceDecoder(LayeredDecoder<FaceSteps>);

impl Default for FaceDecoder {
    fn default() -> Self {
        Self(LayeredDecoder::new(|reader, phase, references| {
            let mut face = FaceSteps::NONE;
            code_face(reader, phase, references, &mut face).map(|()| face)
        }))
    }
}

impl FaceDecoder {
    /// Calls `decoded` for this face, and for those that were waiting for it. A repeat is ignored.
    pub fn handle_face(
        &mut self,
        coded: CodedFace,
        mut decoded: impl FnMut(TimedFace),
    ) -> Result<(), Damaged> {
        self.0.handle_frame(coded.time, coded.sequence, coded.payload, |time, steps| {
            decoded(TimedFace { time, tracked: steps.to_face() });
        })
    }
}
