//! Mulberry32, which is short enough for the page to have the very same.

use std::f64::consts::TAU;

pub struct Random(u32);

impl Random {
    pub fn new(seed: u32) -> Self {
        Self(seed)
    }

    /// From 0, up to but without 1.
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x6d2b_79f5);
        let mut bits = (self.0 ^ (self.0 >> 15)).wrapping_mul(self.0 | 1);
        bits ^= bits.wrapping_add((bits ^ (bits >> 7)).wrapping_mul(bits | 61));
        f64::from(bits ^ (bits >> 14)) / 2_f64.powi(32)
    }

    pub fn between(&mut self, [low, high]: [f32; 2]) -> f32 {
        low + (high - low) * self.unit() as f32
    }

    pub fn duration(&mut self, [shortest, longest]: [f64; 2]) -> f64 {
        shortest + (longest - shortest) * self.unit()
    }

    /// Its mean is one. `spread` is the standard deviation of its logarithm.
    pub fn log_normal(&mut self, spread: f64) -> f64 {
        let radius = (-2.0 * (1.0 - self.unit()).ln()).sqrt();
        let normal = radius * (TAU * self.unit()).cos();
        (spread * normal - spread * spread / 2.0).exp()
    }
}
