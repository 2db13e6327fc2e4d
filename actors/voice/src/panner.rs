//! Puts a voice where its speaker stands, by the three things that tell two ears apart.
//!
//! The far ear hears it later (Woodworth's spherical head), quieter, and with less treble.

use bodycast_model::math::unit_or;
use bodycast_model::{Side, Vec3};
use bodycast_schemas::constants::voice::{
    CENTRE_GAIN, DELAY_LINE_LENGTH, FAR_SIDE_DAMPING, GLIDE_END, GLIDE_TIME, HEAD_DELAY, PAN_DEPTH, RATE,
    REAR_DAMPING, REFERENCE_DISTANCE, ROLLOFF,
};

/// The share of the way to a new place that is gone with each sample.
const GLIDE: f32 = 1.0 / (GLIDE_TIME * RATE as f32);

/// How one ear hears one place.
#[derive(Clone, Copy)]
struct Cues {
    gain: f32,
    /// In samples.
    delay: f32,
    /// The low-pass filter's coefficient.
    damping: f32,
}

impl Cues {
    fn of(source: Vec3, side: Side) -> Self {
        let direction = unit_or(source, Vec3::z());
        let toward = side.sign() * direction.x;
        let away = (-toward).clamp(0.0, 1.0);
        let behind = (-direction.z).max(0.0);
        let attenuation = (REFERENCE_DISTANCE / source.norm().max(REFERENCE_DISTANCE)).powf(ROLLOFF);
        Self {
            gain: attenuation * CENTRE_GAIN * (1.0 + PAN_DEPTH * toward).sqrt(),
            delay: HEAD_DELAY * RATE as f32 * (away.asin() + away),
            damping: FAR_SIDE_DAMPING * away + REAR_DAMPING * behind,
        }
    }

    fn glide_toward(&mut self, target: &Self) {
        self.gain = glide(self.gain, target.gain);
        self.delay = glide(self.delay, target.delay);
        self.damping = glide(self.damping, target.damping);
    }
}

fn glide(value: f32, target: f32) -> f32 {
    if (target - value).abs() < GLIDE_END { target } else { value + (target - value) * GLIDE }
}

pub struct Panner {
    delay_line: [f32; DELAY_LINE_LENGTH],
    newest: usize,
    /// Of the left ear and the right. `None` at first, so that a voice starts where its speaker is.
    cues: Option<[Cues; 2]>,
    filtered: [f32; 2],
}

impl Default for Panner {
    fn default() -> Self {
        Self { delay_line: [0.0; DELAY_LINE_LENGTH], newest: 0, cues: None, filtered: [0.0; 2] }
    }
}

impl Panner {
    /// Adds the voice to the left and right of `out`. `source` is in the head's space, whose left is +X.
    pub fn mix(&mut self, source: Vec3, voice: &[f32], out: &mut [[f32; 2]]) {
        let targets = [Side::Left, Side::Right].map(|side| Cues::of(source, side));
        let mut cues = self.cues.unwrap_or(targets);
        for (&sample, out) in voice.iter().zip(out) {
            self.newest = (self.newest + 1) % DELAY_LINE_LENGTH;
            self.delay_line[self.newest] = sample;
            for ear in 0..2 {
                cues[ear].glide_toward(&targets[ear]);
                let Cues { gain, delay, damping } = cues[ear];
                let delayed = self.delayed(delay);
                self.filtered[ear] = delayed + (self.filtered[ear] - delayed) * damping;
                out[ear] += gain * self.filtered[ear];
            }
        }
        self.cues = Some(cues);
    }

    /// The voice as it was so many samples ago, interpolated.
    fn delayed(&self, delay: f32) -> f32 {
        let ago =
            |samples: usize| self.delay_line[(self.newest + DELAY_LINE_LENGTH - samples) % DELAY_LINE_LENGTH];
        let whole = delay as usize;
        ago(whole) + (ago(whole + 1) - ago(whole)) * (delay - whole as f32)
    }
}
