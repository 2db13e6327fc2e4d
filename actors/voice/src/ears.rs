//! The actor that hears.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_formats::FileError;
use bodycast_formats::wav::StereoWriter;
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedVoice, MemberId, Received, Soundscape};
use bodycast_supervisor::{Actor, Context, Outlet};
use metrics::{Counter, Histogram, counter, histogram};
use parking_lot::Mutex;

use crate::devices::Speakers;
use crate::mouth::RETRY;
use crate::{BLOCK, CODEC_DELAY, Mixer, duration_of};

const TICK: Duration = Duration::from_millis(5);
const FLUSH_INTERVAL: Duration = Duration::from_millis(500);
/// Blocks that are still mixed after a hitch. Older ones are silence.
const LONGEST_BACKLOG: u64 = 100;

/// An open sound file, which starts when its listener entered the room, and who to tell if it cannot be written.
#[derive(Clone)]
pub struct HeardLog {
    pub writer: Arc<Mutex<StereoWriter>>,
    pub failures: Outlet<FileError>,
}

impl HeardLog {
    fn write(&self, write: impl FnOnce(&mut StereoWriter) -> Result<(), FileError>) {
        write(&mut self.writer.lock()).unwrap_or_else(|error| self.failures.send(error));
    }
}

/// When a speaker's motion time was zero, on this process's clock.
type Origins = Arc<dyn Fn(MemberId) -> Option<Seconds> + Send + Sync>;

pub struct EarsActor {
    entered: Seconds,
    scape: Arc<Mutex<Soundscape>>,
    origins: Origins,
    log: Option<HeardLog>,
    wants_speakers: bool,
    speakers: Option<Speakers>,
    /// Seconds that sound waits for the speakers.
    queued: Seconds,
    mixer: Mixer,
    /// Blocks since entering.
    mixed: u64,
    latency: Histogram,
    concealed: Counter,
}

impl EarsActor {
    pub fn new(
        entered: Seconds,
        scape: Arc<Mutex<Soundscape>>,
        origins: Origins,
        log: Option<HeardLog>,
        wants_speakers: bool,
    ) -> Self {
        Self {
            mixed: log
                .as_ref()
                .map_or_else(|| blocks_since(entered), |log| log.writer.lock().frames() / BLOCK as u64),
            entered,
            scape,
            origins,
            log,
            wants_speakers,
            speakers: None,
            queued: 0.0,
            mixer: Mixer::default(),
            latency: histogram!("bodycast_voice_latency_seconds"),
            concealed: counter!("bodycast_voice_concealed_frames_total"),
        }
    }

    fn tick(&mut self) {
        let due = blocks_since(self.entered) + 1;
        for number in std::mem::replace(&mut self.mixed, due)..due {
            let now = self.entered + number as f64 * duration_of(BLOCK);
            let mut begun = Vec::new();
            let block = match due - number {
                ..=LONGEST_BACKLOG => {
                    self.mixer.poll_block(now, &mut self.scape.lock(), |id, time| begun.push((id, time)))
                }
                _ => [[0.0; 2]; BLOCK],
            };
            for (id, time) in begun {
                match time.zip((self.origins)(id)) {
                    Some((time, began)) => {
                        self.latency.record(now + self.queued + CODEC_DELAY - began - time)
                    }
                    None => self.concealed.increment(1),
                }
            }
            self.log.iter().for_each(|log| log.write(|writer| writer.write(&block)));
            self.queued =
                self.speakers.as_mut().map_or(Ok(0.0), |speakers| speakers.write(&block)).unwrap_or_else(
                    |error| {
                        tracing::warn!(
                            "the speakers have failed ({error}); going on without them until they are back"
                        );
                        self.speakers = None;
                        0.0
                    },
                );
        }
    }

    fn flush(&mut self) {
        self.log.iter().for_each(|log| log.write(StereoWriter::flush));
    }
}

fn blocks_since(entered: Seconds) -> u64 {
    ((clock::now() - entered) / duration_of(BLOCK)) as u64
}

impl Actor for EarsActor {
    const KIND: &'static str = "ears";
    type Command = Infallible;
    type Sample = Received<CodedVoice>;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(TICK, |actor, _| actor.tick());
        context.every(FLUSH_INTERVAL, |actor, _| actor.flush());
        if self.wants_speakers {
            context.every(RETRY, |actor, _| {
                actor.speakers = actor.speakers.take().or_else(|| Speakers::open().ok())
            });
        }
    }

    fn handle_sample(&mut self, voice: Received<CodedVoice>) {
        self.mixer.handle_voice(voice);
    }

    fn stopping(&mut self) {
        self.flush();
    }
}
