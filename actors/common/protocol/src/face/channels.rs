//! A face as whole numbers: one for each channel of `schemas/face-1.json`.

use std::array::from_fn;
use std::sync::LazyLock;

use bodycast_model::{BLENDSHAPE_COUNT, Blendshape, Face, FaceRegions, TrackedFace};
use bodycast_schemas::constants::face_stream::{END_SNAP, PARTS_PER_STEP};
use bodycast_schemas::{FaceChannel, face_channel_table};

pub static CHANNELS: LazyLock<[FaceChannel; BLENDSHAPE_COUNT]> =
    LazyLock::new(|| face_channel_table().try_into().expect("the table has every channel"));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FaceSteps {
    pub regions: FaceRegions,
    /// Zero outside the regions.
    pub steps: [i32; 52],
}

impl FaceSteps {
    pub const NONE: Self = Self { regions: FaceRegions::NONE, steps: [0; BLENDSHAPE_COUNT] };

    /// Moves each channel that is more than `dead_band` parts of a step out. The format leaves this to the encoder.
    pub fn following(&self, tracked: &TrackedFace, dead_band: i32) -> Self {
        let regions = FaceRegions(tracked.regions.0 & FaceRegions::ALL.0);
        let mut next = Self { regions, ..Self::NONE };
        for shape in Blendshape::all().filter(|shape| regions.contains(shape.region())) {
            let whole = CHANNELS[shape.index()].steps * PARTS_PER_STEP;
            // What is not a number becomes zero.
            let wanted = (tracked.face[shape].clamp(0.0, 1.0) * whole as f32).round() as i32;
            let held = self.steps[shape.index()];
            let is_at_end = wanted.min(whole - wanted) <= END_SNAP;
            let moves = is_at_end || (wanted - held * PARTS_PER_STEP).abs() > dead_band;
            next.steps[shape.index()] =
                if moves { (wanted + PARTS_PER_STEP / 2) / PARTS_PER_STEP } else { held };
        }
        next
    }

    pub fn to_face(self) -> TrackedFace {
        let weights = from_fn(|channel| self.steps[channel] as f32 / CHANNELS[channel].steps as f32);
        TrackedFace { face: Face(weights), regions: self.regions }
    }
}
