//! Seeded noise, so that a simulated sensor gives the same readings on every run.

use bodycast_model::Vec3;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

pub struct Noise(StdRng);

impl Noise {
    pub fn seeded(seed: u64) -> Self {
        Self(StdRng::seed_from_u64(seed))
    }

    pub fn gaussian(&mut self, deviation: f32) -> f32 {
        self.0.sample::<f32, _>(StandardNormal) * deviation
    }

    pub fn vector(&mut self, deviation: f32) -> Vec3 {
        Vec3::from_fn(|_, _| self.gaussian(deviation))
    }

    /// From 0 to 1.
    pub fn share(&mut self) -> f32 {
        self.0.random()
    }

    pub fn chance(&mut self, probability: f32) -> bool {
        self.share() < probability
    }
}
