//! The actor that speaks.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_formats::wav::Audio;
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedVoice, OwnVoice};
use bodycast_supervisor::{Actor, Context, Outlet, Snapshot};

use crate::devices::Microphone;
use crate::{RATE, Resampler, VoiceEncoder, duration_of, keep_open};

const TICK: Duration = Duration::from_millis(5);

/// Samples of a file that are still sent after a hitch. Older ones would only be late.
const MAX_BACKLOG: usize = RATE as usize / 5;

#[derive(Clone)]
pub enum Speech {
    Microphone,
    /// It plays from the moment that its speaker is in the room.
    Recorded {
        samples: Arc<[f32]>,
        repeats: bool,
    },
}

impl Speech {
    pub fn of_audio(audio: &Audio, repeats: bool) -> Self {
        let mut resampler = Resampler::new(audio.rate, RATE, 1);
        let mut samples = Vec::new();
        for chunk in audio.samples.chunks(1 << 16) {
            resampler.handle_samples(chunk, &mut samples);
        }
        // Enough to bring the last of it out of the filter.
        resampler.handle_samples(&[0.0; 192], &mut samples);
        Self::Recorded { samples: samples.into(), repeats }
    }

    /// `None` if it has no end.
    pub fn end(&self) -> Option<Seconds> {
        if let Self::Recorded { samples, repeats: false } = self {
            Some(duration_of(samples.len()))
        } else {
            None
        }
    }
}

/// It outlives the actor.
#[derive(Clone)]
pub struct CaptureWiring {
    pub speech: Speech,
    pub motion_began: Seconds,
    pub is_muted: Snapshot<bool>,
    /// Written here.
    pub own: Snapshot<OwnVoice>,
    pub voices: Outlet<CodedVoice>,
}

pub struct VoiceCapture {
    wiring: CaptureWiring,
    microphone: Option<Microphone>,
    /// Samples of the file that have been dealt with.
    played: usize,
    encoder: VoiceEncoder,
    samples: Vec<f32>,
}

impl VoiceCapture {
    pub fn new(wiring: CaptureWiring) -> Self {
        Self { wiring, microphone: None, played: 0, encoder: VoiceEncoder::default(), samples: Vec::new() }
    }

    fn tick(&mut self) {
        let time = clock::now() - self.wiring.motion_began;
        self.samples.clear();
        if let Speech::Recorded { samples, repeats } = &self.wiring.speech {
            let due = (time * f64::from(RATE)) as usize;
            let from = self.played.max(due.saturating_sub(MAX_BACKLOG));
            self.played = due;
            let sample =
                |index: usize| samples.get(if *repeats { index % samples.len() } else { index }).copied();
            self.samples.extend((from..due).map(|index| sample(index).unwrap_or(0.0)));
        } else if let Some(microphone) = &mut self.microphone
            && let Err(error) = microphone.read(&mut self.samples)
        {
            tracing::warn!("the microphone has failed ({error}); going on without it until it is back");
            self.microphone = None;
        }
        let is_muted = *self.wiring.is_muted.load();
        if !self.samples.is_empty() {
            self.encoder.handle_samples(
                time - duration_of(self.samples.len()),
                &self.samples,
                is_muted,
                |voice| self.wiring.voices.send(voice),
            );
        }
        let has_input = self.microphone.is_some() || !matches!(self.wiring.speech, Speech::Microphone);
        let own = if has_input { self.encoder.last } else { OwnVoice::default() };
        self.wiring.own.publish_if_changed(&own);
    }
}

impl Actor for VoiceCapture {
    const KIND: &'static str = "mouth";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(TICK, |actor, _| actor.tick());
        if matches!(self.wiring.speech, Speech::Microphone) {
            keep_open(context, Microphone::open, |actor| &mut actor.microphone);
        }
    }
}
