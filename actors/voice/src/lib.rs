//! Speaking and hearing: microphone, Opus, jitter buffers and mixing. Internal: its interface may change.

mod capture;
mod decoder;
#[cfg_attr(not(feature = "devices"), path = "no_devices.rs")]
pub mod devices;
mod duplicate_filter;
mod encoder;
mod filter_bank;
mod jitter_buffer;
mod level;
mod lip_sync;
mod mixer;
mod panner;
mod playback;
mod reopen;
mod resample;
mod visemes;
mod voice_activity;
mod wav_sink;

pub use bodycast_schemas::constants::voice::{FRAME, RATE};
pub use capture::{CaptureWiring, Speech, VoiceCapture};
pub use encoder::VoiceEncoder;
pub use jitter_buffer::{JitterBuffer, Played};
pub use level::{MouthEnvelope, decibels};
pub use lip_sync::LipSync;
pub use mixer::{BLOCK, Mixer, soft_clip};
pub use panner::Panner;
pub use playback::{PlaybackWiring, VoicePlayback};
pub use reopen::keep_open;
pub use resample::Resampler;
pub use voice_activity::VoiceActivityDetector;
pub use wav_sink::{MixedBlock, WavSink};

/// Seconds by which what Opus decodes lags what it was given.
pub const CODEC_DELAY: f64 = 0.0065;

fn duration_of(samples: usize) -> f64 {
    samples as f64 / f64::from(RATE)
}
