//! The actor that mixes what is heard, and plays it.

use std::convert::Infallible;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedVoice, Mouths, Received, Rigid, Roster, VoiceSources};
use bodycast_supervisor::{Actor, Context, Outlet, Snapshot};
use metrics::{Counter, Histogram, counter, histogram};

use crate::devices::Speakers;
use crate::{BLOCK, CODEC_DELAY, MixedBlock, Mixer, Played, duration_of, keep_open};

const TICK: Duration = Duration::from_millis(5);
/// Blocks that are still mixed after a hitch. Older ones are skipped.
const MAX_BACKLOG: u64 = 100;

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
            mixer: Mixer::default(),
            latency: histogram!("bodycast_voice_latency_seconds"),
            concealed: counter!("bodycast_voice_concealed_frames_total"),
        }
    }

    fn tick(&mut self) {
        let due = blocks_since(self.wiring.entered) + 1;
        for number in self.next_block.max(due.saturating_sub(MAX_BACKLOG))..due {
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
        let heard = now + self.mixer.output_latency + CODEC_DELAY;
        self.mixer.poll_block(now, &listener.load(), &sources.load(), |id, played| match played {
            Played::Record(time) => {
                if let Some(began) = roster.load().get(&id).and_then(|member| member.motion_began) {
                    self.latency.record(heard - began - time);
                }
            }
            Played::Concealed => self.concealed.increment(1),
        })
    }

    fn play(&mut self, frames: &[[f32; 2]]) {
        let Some(speakers) = &mut self.speakers else { return };
        match speakers.write(frames) {
            Ok(latency) => self.mixer.output_latency = latency,
            Err(error) => {
                tracing::warn!(
                    "the speakers have failed ({error}); going on without them until they are back"
                );
                self.speakers = None;
                self.mixer.output_latency = 0.0;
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
            keep_open(context, Speakers::open, |actor| &mut actor.speakers);
        }
    }

    fn handle_sample(&mut self, voice: Received<CodedVoice>) {
        self.mixer.handle_voice(voice);
    }
}
