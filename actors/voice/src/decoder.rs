//! Opus decoding of one speaker's records.

use std::panic::{AssertUnwindSafe, catch_unwind};

use ropus::{Channels, DecodeMode, Decoder};

use crate::{FRAME, RATE};

pub struct VoiceDecoder {
    opus: Decoder,
}

impl Default for VoiceDecoder {
    fn default() -> Self {
        Self { opus: Decoder::new(RATE, Channels::Mono).expect("Opus allows this rate") }
    }
}

impl VoiceDecoder {
    /// Returns whether the payload could be decoded. If not, `out` is silent.
    pub fn decode(&mut self, payload: &[u8], out: &mut [f32; FRAME]) -> bool {
        // A stranger's bytes must not be able to end the actor.
        let decoding = AssertUnwindSafe(|| self.opus.decode_float(payload, out, DecodeMode::Normal).ok());
        let length = catch_unwind(decoding).unwrap_or_else(|_| {
            *self = Self::default();
            None
        });
        out[length.unwrap_or(0).min(FRAME)..].fill(0.0);
        length.is_some()
    }

    /// Makes up a frame that is missing.
    pub fn conceal(&mut self, out: &mut [f32; FRAME]) {
        self.decode(&[], out);
    }
}
