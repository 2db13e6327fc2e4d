//! Tells speech from background noise, so that nothing is sent while the speaker is silent.

use bodycast_schemas::constants::voice::{
    HANGOVER_FRAMES, MAX_NOISE_FLOOR, MIN_SPEECH_LEVEL, NOISE_FLOOR_RISE, SPEECH_OVER_NOISE,
};

pub struct VoiceActivityDetector {
    noise_floor: f32,
    frames_to_send: u32,
}

impl Default for VoiceActivityDetector {
    fn default() -> Self {
        Self { noise_floor: MAX_NOISE_FLOOR, frames_to_send: 0 }
    }
}

impl VoiceActivityDetector {
    /// Whether a frame of so many decibels is to be sent.
    pub fn handle_level(&mut self, level: f32, is_muted: bool) -> bool {
        let ceiling = level.max(MIN_SPEECH_LEVEL - SPEECH_OVER_NOISE);
        self.noise_floor = (self.noise_floor + NOISE_FLOOR_RISE).min(ceiling).min(MAX_NOISE_FLOOR);
        self.frames_to_send = if is_muted {
            0
        } else if level > self.noise_floor + SPEECH_OVER_NOISE {
            HANGOVER_FRAMES
        } else {
            self.frames_to_send.saturating_sub(1)
        };
        self.frames_to_send > 0
    }
}
