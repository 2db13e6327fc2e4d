//! How loud speech is, and how far that opens a mouth.

use bodycast_model::math::ease;

const SILENCE: f32 = -127.0;
/// Decibels under a speaker's recent peak at which their mouth is shut.
const RANGE: f32 = 22.0;
/// Decibels a second at which that peak is forgotten, and the least that it can be.
const FORGETTING: f32 = 3.0;
const LOWEST_PEAK: f32 = -32.0;
/// Seconds in which a mouth opens, and shuts.
const LAGS: [f32; 2] = [0.025, 0.05];

/// Relative to full scale.
pub fn decibels(samples: &[f32]) -> f32 {
    let power = samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len().max(1) as f32;
    (10.0 * power.log10()).clamp(SILENCE, 0.0)
}

/// Goes by each speaker's own peaks, so a quiet microphone moves a jaw as far as a loud one.
#[derive(Default)]
pub struct Mouth {
    peak: Option<f32>,
    opening: f32,
}

impl Mouth {
    /// From 0 to 1.
    pub fn handle_samples(&mut self, samples: &[f32]) -> f32 {
        let (level, elapsed) = (decibels(samples), crate::duration_of(samples.len()) as f32);
        let peak = *self
            .peak
            .insert(self.peak.map_or(level, |peak| peak - FORGETTING * elapsed).max(level).max(LOWEST_PEAK));
        let wanted = (1.0 + (level - peak) / RANGE).max(0.0);
        self.opening += (wanted - self.opening) * ease(elapsed, LAGS[usize::from(wanted < self.opening)]);
        self.opening
    }
}
