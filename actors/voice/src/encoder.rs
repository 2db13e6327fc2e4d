//! Cuts a stream of samples into Opus records, and sends none while the speaker is silent.

use bodycast_model::clock::Seconds;
use bodycast_model::{CodedVoice, OwnVoice};
use bodycast_schemas::constants::voice::{MAX_CLOCK_DRIFT, OPUS_COMPLEXITY, SILENCE_LEVEL};
use bytes::Bytes;
use ropus::{Application, Bitrate, Channels, Encoder};

use crate::{FRAME, LipSync, RATE, VoiceActivityDetector, decibels, duration_of};

/// Bits a second.
const BITRATE: u32 = 24_000;
const MAX_PAYLOAD_BYTES: usize = 200;

pub struct VoiceEncoder {
    encoder: Encoder,
    frame: Vec<f32>,
    /// Of the frame's first sample.
    time: Seconds,
    sequence: u8,
    detector: VoiceActivityDetector,
    /// The last frame, if it was not sent. Words begin softly, so it goes out before one that is loud.
    unsent: Option<CodedVoice>,
    lips: LipSync,
    /// As of the last frame.
    pub last: OwnVoice,
}

impl Default for VoiceEncoder {
    fn default() -> Self {
        let encoder = Encoder::builder(RATE, Channels::Mono, Application::Voip)
            .bitrate(Bitrate::Bits(BITRATE))
            .complexity(OPUS_COMPLEXITY)
            .vbr_constraint(true)
            .build()
            .expect("Opus allows these settings");
        Self {
            encoder,
            frame: Vec::with_capacity(FRAME),
            time: f64::MIN,
            sequence: 0,
            detector: VoiceActivityDetector::default(),
            unsent: None,
            lips: LipSync::default(),
            last: OwnVoice { level: Some(SILENCE_LEVEL), mouth: None },
        }
    }
}

impl VoiceEncoder {
    /// `time` is when the first of them was captured.
    pub fn handle_samples(
        &mut self,
        time: Seconds,
        samples: &[f32],
        is_muted: bool,
        mut send: impl FnMut(CodedVoice),
    ) {
        let began = time - duration_of(self.frame.len());
        if (began - self.time).abs() > MAX_CLOCK_DRIFT {
            self.time = began;
        }
        for &sample in samples {
            self.frame.push(sample);
            if self.frame.len() == FRAME {
                self.finish_frame(is_muted, &mut send);
            }
        }
    }

    fn finish_frame(&mut self, is_muted: bool, send: &mut impl FnMut(CodedVoice)) {
        let level = decibels(&self.frame);
        let is_sent = self.detector.handle_level(level, is_muted);
        if is_muted {
            // Not even the encoder's memory of it may get out.
            self.frame.fill(0.0);
        }
        let mut payload = [0; MAX_PAYLOAD_BYTES];
        let length = self
            .encoder
            .encode_float(&self.frame, &mut payload)
            .expect("a frame is of a size that Opus takes");
        let voice = CodedVoice {
            time: self.time,
            sequence: self.sequence,
            loudness: -level as u8,
            payload: Bytes::copy_from_slice(&payload[..length]),
        };
        let mouth = self.lips.handle_frame(&self.frame, 0.0);
        self.last = OwnVoice { level: Some(level), mouth: is_sent.then_some(mouth) };
        if is_sent {
            if let Some(onset) = self.unsent.take() {
                send(onset);
            }
            send(voice);
        } else {
            self.unsent = Some(voice);
        }
        self.time += CodedVoice::DURATION;
        self.sequence = self.sequence.wrapping_add(1);
        self.frame.clear();
    }
}
