//! Speaking and hearing: microphone, Opus, jitter buffers and mixing. Internal: its interface may change.

#[cfg_attr(not(feature = "devices"), path = "no_devices.rs")]
pub mod devices;
mod ears;
mod jitter;
mod level;
mod mixer;
mod mouth;
mod panner;
mod resample;
mod talker;

pub use ears::{EarsActor, HeardLog};
pub use jitter::JitterBuffer;
pub use level::decibels;
pub use mixer::{BLOCK, Mixer};
pub use mouth::{MouthActor, Speech};
pub use resample::Resampler;
pub use talker::Talker;

/// Samples a second, everywhere but at a device or in a file.
pub const RATE: u32 = 48_000;
/// Samples in one record.
pub const FRAME: usize = 960;
/// Seconds by which what Opus decodes lags what it was given.
pub const CODEC_DELAY: f64 = 0.0065;

fn duration_of(samples: usize) -> f64 {
    samples as f64 / f64::from(RATE)
}
