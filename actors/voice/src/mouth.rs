//! The actor that speaks.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_formats::wav::Sound;
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedVoice, Soundscape};
use bodycast_supervisor::{Actor, Context, Outlet};
use parking_lot::Mutex;

use crate::devices::Microphone;
use crate::{RATE, Resampler, Talker, duration_of};

const TICK: Duration = Duration::from_millis(5);
/// How often a device that is missing or has failed is tried again.
pub const RETRY: Duration = Duration::from_secs(5);
/// Samples of a file that are still sent after a hitch. Older ones would only be late.
const LONGEST_BACKLOG: usize = RATE as usize / 5;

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
    pub fn of_sound(sound: &Sound, repeats: bool) -> Self {
        let (mut resampler, mut samples) = (Resampler::new(sound.rate, RATE, 1), Vec::new());
        sound.samples.chunks(1 << 16).for_each(|chunk| resampler.handle_samples(chunk, &mut samples));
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

pub struct MouthActor {
    speech: Speech,
    motion_began: Seconds,
    scape: Arc<Mutex<Soundscape>>,
    voices: Outlet<CodedVoice>,
    microphone: Option<Microphone>,
    /// Samples of the file that have been dealt with.
    played: usize,
    talker: Talker,
    samples: Vec<f32>,
}

impl MouthActor {
    pub fn new(
        speech: Speech,
        motion_began: Seconds,
        scape: Arc<Mutex<Soundscape>>,
        voices: Outlet<CodedVoice>,
    ) -> Self {
        Self {
            speech,
            motion_began,
            scape,
            voices,
            microphone: None,
            played: 0,
            talker: Talker::default(),
            samples: Vec::new(),
        }
    }

    fn tick(&mut self) {
        let time = clock::now() - self.motion_began;
        self.samples.clear();
        if let Speech::Recorded { samples, repeats } = &self.speech {
            let due = (time * f64::from(RATE)) as usize;
            let from = std::mem::replace(&mut self.played, due).max(due.saturating_sub(LONGEST_BACKLOG));
            let sample =
                |index: usize| samples.get(if *repeats { index % samples.len() } else { index }).copied();
            self.samples.extend((from..due).map(|index| sample(index).unwrap_or(0.0)));
        } else if let Some(Err(error)) =
            self.microphone.as_mut().map(|microphone| microphone.read(&mut self.samples))
        {
            tracing::warn!("the microphone has failed ({error}); going on without it until it is back");
            self.microphone = None;
        }
        let is_muted = self.scape.lock().own.is_muted;
        if !self.samples.is_empty() {
            self.talker.handle_samples(
                time - duration_of(self.samples.len()),
                &self.samples,
                is_muted,
                |voice| self.voices.send(voice),
            );
        }
        let last = Some(self.talker.last)
            .filter(|_| self.microphone.is_some() || !matches!(self.speech, Speech::Microphone));
        let own = &mut self.scape.lock().own;
        (own.level, own.mouth) = (last.map(|(level, _)| level), last.and_then(|(_, mouth)| mouth));
    }
}

impl Actor for MouthActor {
    const KIND: &'static str = "mouth";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(TICK, |actor, _| actor.tick());
        if matches!(self.speech, Speech::Microphone) {
            context.every(RETRY, |actor, _| {
                actor.microphone = actor.microphone.take().or_else(|| Microphone::open().ok())
            });
        }
    }
}
