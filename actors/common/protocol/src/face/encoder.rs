//! One encoding for every viewer, which follows a busy face less closely rather than grow.

use bodycast_model::{CodedFace, FaceRegions, TimedFace};
use bodycast_schemas::constants::face_stream::{BYTES_PER_PART, DEAD_BAND, MOST_BYTES_OVER, TARGET_BYTES};
use bodycast_schemas::constants::pose_codec::STILL_COPIES;

use super::channels::FaceSteps;
use super::payload::code_face;
use crate::layered::{LayeredEncoder, Phase, Written};

pub struct FaceEncoder {
    layers: LayeredEncoder<FaceSteps>,
    /// How far the payloads so far have gone over their target.
    bytes_over: i32,
    /// How many more times to say that nothing is tracked.
    releases_left: u8,
}

impl Default for FaceEncoder {
    fn default() -> Self {
        Self { layers: LayeredEncoder::new(FaceSteps::NONE), bytes_over: 0, releases_left: 0 }
    }
}

impl FaceEncoder {
    /// `None` while the face is still or is not tracked, and there is nothing new to say.
    pub fn encode(&mut self, &TimedFace { time, ref tracked }: &TimedFace) -> Option<CodedFace> {
        let last = self.layers.last();
        let face = last.following(tracked, DEAD_BAND + self.bytes_over / BYTES_PER_PART);
        let is_release = face.regions == FaceRegions::NONE;
        self.releases_left = if is_release { self.releases_left.checked_sub(1)? } else { STILL_COPIES };
        // Only a key states the regions, and a release should reach even those who get nothing else.
        let is_key = is_release || face.regions != last.regions;
        let phase = if is_key { Phase::KEY } else { self.layers.phase_at(time) };
        let written = self
            .layers
            .encode(time, phase, face, |writer, references, face| code_face(writer, phase, references, face))
            .expect("every channel was clamped to its range");

        let bytes = written.as_ref().map_or(0, |written| written.payload.len() as i32);
        self.bytes_over = (self.bytes_over + bytes - TARGET_BYTES).clamp(0, MOST_BYTES_OVER);
        written.map(|Written { sequence, layer, payload }| CodedFace { time, sequence, layer, payload })
    }
}
