//! One speaker's mouth, in time with what is heard of them.

use bodycast_model::Mouth;
use bodycast_model::clock::Seconds;
use bodycast_schemas::constants::voice::{FRAME_DURATION, LIP_LEAD, MAX_LIP_DELAY};

use crate::visemes::VisemeClassifier;
use crate::{MouthEnvelope, decibels};

#[derive(Default)]
pub struct LipSync {
    envelope: MouthEnvelope,
    classifier: VisemeClassifier,
    /// The newest first.
    recent: [Mouth; MAX_LIP_DELAY + 1],
}

impl LipSync {
    /// Takes a frame that will be heard after `output_latency`, and returns the mouth to show now.
    pub fn handle_frame(&mut self, frame: &[f32], output_latency: Seconds) -> Mouth {
        self.recent.rotate_right(1);
        self.recent[0] = Mouth {
            opening: self.envelope.handle_level(decibels(frame)),
            visemes: self.classifier.handle_frame(frame),
        };
        let delay = ((output_latency - LIP_LEAD) / FRAME_DURATION).round().max(0.0) as usize;
        self.recent[delay.min(MAX_LIP_DELAY)]
    }
}
