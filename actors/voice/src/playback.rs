//! The actor that mixes what is heard, and plays it.

use std::convert::Infallible;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedVoice, Mouths, Received, Rigid, Roster, VoiceSources};
use bodycast_supervisor::{Actor, Context, Outlet, Snapshot};
use metrics::{Counter, Histogram, counter, histogram};

use crate::devices::Speakers;
use crate::{BLOCK, CODEC_DELAY, DEVICE_RETRY, MixedBlock, Mixer, duration_of};

const TICK: Duration = Duration::from_millis(5);
/// Blocks that are still mixed after a hitch. Older ones are skipped.
const LONGEST_BACKLOG: u64 = 100;

/// It outlives the actor.
#[derive(Clone)]
pub struct PlaybackWiring {
    /// When the listener entered the room, which is when the first block began.
    pub entered: Seconds,
    pub roster: Snapshot<Roster>,
    /// The listener's head in the room, facing +Z.
    pub listener: Snapshot<Rigid>,
    pub sources: Snapshot<VoiceSources>,
    /// Written here.
    pub mouths: Snapshot<Mouths>,
    pub mixed: Option<Outlet<MixedBlock>>,
    pub wants_speakers: bool,
}

pub struct VoicePlayback {
    wiring: PlaybackWiring,
    speakers: Option<Speakers>,
    /// Seconds that a block waits for the speakers.
    output_delay: Seconds,
    mixer: Mixer,
    next_block: u64,
    latency: Histogram,
    concealed: Counter,
}

impl VoicePlayback {
    pub fn new(wiring: PlaybackWiring) -> Self {
        Self {
            next_block: blocks_since(wiring.entered),
            wiring,
            speakers: None,
            output_delay: 0.0,
            mixer: Mixer::default(),
            latency: histogram!("bodycast_voice_latency_seconds"),
            concealed: counter!("bodycast_voice_concealed_frames_total"),
        }
    }

    fn tick(&mut self) {
        let due = blocks_since(self.wiring.entered) + 1;
        for number in self.next_block.max(due.saturating_sub(LONGEST_BACKLOG))..due {
            let frames = self.mix(self.wiring.entered + number as f64 * duration_of(BLOCK));
            self.play(&frames);
            if let Some(mixed) = &self.wiring.mixed {
                mixed.send(MixedBlock { number, frames });
            }
        }
        self.next_block = due;
        self.wiring.mouths.publish_if_changed(self.mixer.mouths());
    }

    fn mix(&mut self, now: Seconds) -> [[f32; 2]; BLOCK] {
        let PlaybackWiring { roster, listener, sources, .. } = &self.wiring;
        self.mixer.poll_block(now, &listener.load(), &sources.load(), |id, time| {
            let began = roster.load().get(&id).and_then(|member| member.motion_began);
            match time.zip(began) {
                Some((time, began)) => {
                    self.latency.record(now + self.output_delay + CODEC_DELAY - began - time)
                }
                None => self.concealed.increment(1),
            }
        })
    }

    fn play(&mut self, frames: &[[f32; 2]]) {
        let Some(speakers) = &mut self.speakers else { return };
        match speakers.write(frames) {
            Ok(delay) => self.output_delay = delay,
            Err(error) => {
                tracing::warn!(
                    "the speakers have failed ({error}); going on without them until they are back"
                );
                self.speakers = None;
                self.output_delay = 0.0;
            }
        }
    }
}

fn blocks_since(entered: Seconds) -> u64 {
    ((clock::now() - entered) / duration_of(BLOCK)) as u64
}

impl Actor for VoicePlayback {
    const KIND: &'static str = "ears";
    type Command = Infallible;
    type Sample = Received<CodedVoice>;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(TICK, |actor, _| actor.tick());
        if self.wiring.wants_speakers {
            context.every(DEVICE_RETRY, |actor, _| {
                actor.speakers = actor.speakers.take().or_else(|| Speakers::open().ok())
            });
        }
    }

    fn handle_sample(&mut self, voice: Received<CodedVoice>) {
        self.mixer.handle_voice(voice);
    }
}
