//! Speaking and hearing: microphone, Opus, jitter buffers and mixing. Internal: its interface may change.

mod capture;
#[cfg_attr(not(feature = "devices"), path = "no_devices.rs")]
pub mod devices;
mod encoder;
mod jitter;
mod level;
mod mixer;
mod panner;
mod playback;
mod resample;
mod wav_sink;

pub use capture::{CaptureWiring, Speech, VoiceCapture};
pub use encoder::VoiceEncoder;
pub use jitter::JitterBuffer;
pub use level::decibels;
pub use mixer::{BLOCK, Mixer};
pub use playback::{PlaybackWiring, VoicePlayback};
pub use resample::Resampler;
pub use wav_sink::{MixedBlock, WavSink};

/// Samples a second, everywhere but at a device or in a file.
pub const RATE: u32 = 48_000;
/// Samples in one record.
pub const FRAME: usize = 960;
/// Seconds by which what Opus decodes lags what it was given.
pub const CODEC_DELAY: f64 = 0.0065;

/// How often a device that is missing or has failed is tried again.
const DEVICE_RETRY: std::time::Duration = std::time::Duration::from_secs(5);

fn duration_of(samples: usize) -> f64 {
    samples as f64 / f64::from(RATE)
}
