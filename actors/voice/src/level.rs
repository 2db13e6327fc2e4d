//! How loud speech is, and how far that opens a mouth.

use bodycast_model::math::ease;
use bodycast_schemas::constants::voice::{
    FRAME_DURATION, MIN_PEAK, MOUTH_ATTACK, MOUTH_RANGE, MOUTH_RELEASE, PEAK_DECAY, SILENCE_LEVEL,
};

/// Relative to full scale.
pub fn decibels(samples: &[f32]) -> f32 {
    let power = samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len().max(1) as f32;
    (10.0 * power.log10()).clamp(SILENCE_LEVEL, 0.0)
}

/// Goes by each speaker's own peaks, so a quiet microphone moves a jaw as far as a loud one.
pub struct MouthEnvelope {
    peak: f32,
    opening: f32,
}

impl Default for MouthEnvelope {
    fn default() -> Self {
        Self { peak: MIN_PEAK, opening: 0.0 }
    }
}

impl MouthEnvelope {
    /// From 0 to 1. It takes a whole frame's level: that of less than a period of the pitch would flutter.
    pub fn handle_level(&mut self, level: f32) -> f32 {
        let elapsed = FRAME_DURATION as f32;
        self.peak = (self.peak - PEAK_DECAY * elapsed).max(level).max(MIN_PEAK);
        let target = (1.0 + (level - self.peak) / MOUTH_RANGE).max(0.0);
        let time_constant = if target < self.opening { MOUTH_RELEASE } else { MOUTH_ATTACK };
        self.opening += (target - self.opening) * ease(elapsed, time_constant);
        self.opening
    }
}
