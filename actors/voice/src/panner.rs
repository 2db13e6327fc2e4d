//! Puts a voice where its speaker stands, by the three things that tell two ears apart.
//!
//! The far ear hears it later (Woodworth's spherical head), quieter, and with less treble.

use bodycast_model::Vec3;
use bodycast_model::math::unit_or;

use crate::RATE;

/// A head's radius over the speed of sound, in seconds.
const HEAD: f32 = 0.0875 / 343.0;
/// Longer than the longest delay, in samples.
const MEMORY: usize = 64;
/// Metres within which a voice is at its full level. Beyond, it falls more gently than in the open air.
const NEAR: f32 = 1.5;
const FALL_OFF: f32 = 0.6;

/// One ear's gain, delay in samples, and share of treble lost.
type Ear = Vec3;

pub struct Panner {
    past: [f32; MEMORY],
    written: usize,
    /// As the last block ended. Each changes smoothly through a block, or moving would click.
    ears: Option<[Ear; 2]>,
    filtered: [f32; 2],
}

impl Default for Panner {
    fn default() -> Self {
        Self { past: [0.0; MEMORY], written: 0, ears: None, filtered: [0.0; 2] }
    }
}

impl Panner {
    /// Adds the voice to the left and right of `out`. `source` is in the head's space, whose left is +X.
    pub fn mix(&mut self, source: Vec3, voice: &[f32], out: &mut [[f32; 2]]) {
        let (way, near) = (unit_or(source, Vec3::z()), (NEAR / source.norm().max(NEAR)).powf(FALL_OFF));
        let wanted = [1.0, -1.0].map(|side: f32| {
            let (toward, behind) = (side * way.x, (-way.z).max(0.0));
            let away = (-toward).clamp(0.0, 1.0);
            Ear::new(
                near * 0.75 * (1.0 + 0.7 * toward).sqrt(),
                HEAD * RATE as f32 * (away.asin() + away),
                0.6 * away + 0.35 * behind,
            )
        });
        let before = self.ears.replace(wanted).unwrap_or(wanted);
        for (index, (&sample, out)) in voice.iter().zip(out).enumerate() {
            self.written = (self.written + 1) % MEMORY;
            self.past[self.written] = sample;
            for ear in 0..2 {
                let [gain, delay, dullness] =
                    before[ear].lerp(&wanted[ear], index as f32 / voice.len() as f32).into();
                let ago = |samples: usize| self.past[(self.written + MEMORY - samples) % MEMORY];
                let heard =
                    ago(delay as usize) + (ago(delay as usize + 1) - ago(delay as usize)) * delay.fract();
                self.filtered[ear] = heard + (self.filtered[ear] - heard) * dullness;
                out[ear] += gain * self.filtered[ear];
            }
        }
    }
}
