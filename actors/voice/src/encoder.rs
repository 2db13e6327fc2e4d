//! Cuts a stream of samples into Opus records, and sends none while the speaker is silent.

use bodycast_model::clock::Seconds;
use bodycast_model::{CodedVoice, OwnVoice};
use bytes::Bytes;
use ropus::{Application, Bitrate, Channels, Encoder};

use crate::level::{Mouth, decibels};
use crate::{FRAME, RATE, duration_of};

const BITS_A_SECOND: u32 = 24_000;
const LARGEST_PAYLOAD: usize = 200;
/// Decibels: the least that counts as speech, how far over the background it must be, and the most that is ever
/// taken for background, so that a held note is not.
const QUIETEST_SPEECH: f32 = -55.0;
const OVER_BACKGROUND: f32 = 9.0;
const LOUDEST_BACKGROUND: f32 = -45.0;
/// Decibels a frame by which the background is taken to rise.
const BACKGROUND_RISE: f32 = 0.1;
/// Frames sent after the last loud one, which keeps the ends of words.
const HANGOVER: u32 = 15;
/// A device's clock drifts, and its samples come in bursts. Further off than this, times start afresh.
const DRIFT: Seconds = 0.06;

pub struct VoiceEncoder {
    encoder: Encoder,
    frame: Vec<f32>,
    /// Of the frame's first sample.
    time: Seconds,
    sequence: u8,
    background: f32,
    frames_to_send: u32,
    /// The last frame, if it was not sent. Words begin softly, so it goes out before one that is loud.
    unsent: Option<CodedVoice>,
    mouth: Mouth,
    /// As of the last frame.
    pub last: OwnVoice,
}

impl Default for VoiceEncoder {
    fn default() -> Self {
        let builder =
            Encoder::builder(RATE, Channels::Mono, Application::Voip).bitrate(Bitrate::Bits(BITS_A_SECOND));
        Self {
            encoder: builder.complexity(5).vbr_constraint(true).build().expect("Opus allows these settings"),
            frame: Vec::with_capacity(FRAME),
            time: f64::MIN,
            sequence: 0,
            background: LOUDEST_BACKGROUND,
            frames_to_send: 0,
            unsent: None,
            mouth: Mouth::default(),
            last: OwnVoice { level: Some(decibels(&[])), mouth: None },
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
        if (began - self.time).abs() > DRIFT {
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
        self.background = (self.background + BACKGROUND_RISE)
            .min(level.max(QUIETEST_SPEECH - OVER_BACKGROUND))
            .min(LOUDEST_BACKGROUND);
        if is_muted {
            // Not even the encoder's memory of it may get out.
            self.frame.fill(0.0);
            self.frames_to_send = 0;
        } else if level > self.background + OVER_BACKGROUND {
            self.frames_to_send = HANGOVER;
        }
        let mut payload = [0; LARGEST_PAYLOAD];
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
        let opening = self.mouth.handle_samples(&self.frame);
        self.last = OwnVoice { level: Some(level), mouth: (self.frames_to_send > 0).then_some(opening) };
        if self.frames_to_send > 0 {
            self.frames_to_send -= 1;
            self.unsent.take().into_iter().chain([voice]).for_each(send);
        } else {
            self.unsent = Some(voice);
        }
        (self.time, self.sequence) = (self.time + CodedVoice::DURATION, self.sequence.wrapping_add(1));
        self.frame.clear();
    }
}
