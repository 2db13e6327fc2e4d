//! Everyone's voices, as two ears hear them.

use std::collections::HashMap;

use bodycast_model::clock::Seconds;
use bodycast_model::{CodedVoice, MemberId, Mouths, Received, Rigid, RigidExt, Vec3, VoiceSources};

use crate::jitter::Played;
use crate::level::Mouth;
use crate::panner::Panner;
use crate::{FRAME, JitterBuffer};

/// Samples that are mixed at a time: 5 ms.
pub const BLOCK: usize = FRAME / 4;
/// The relay sends four at once. The rest are remembered for their jitter.
const MOST_SPEAKERS: usize = 32;
/// Above this level the mix is squeezed, so that it never clips.
const KNEE: f32 = 0.8;

struct Speaker {
    buffer: JitterBuffer,
    frame: [f32; FRAME],
    /// Samples of it that have been played.
    used: usize,
    panner: Panner,
    mouth: Mouth,
    heard: Seconds,
}

#[derive(Default)]
pub struct Mixer {
    speakers: HashMap<MemberId, Box<Speaker>>,
    mouths: Mouths,
}

impl Mixer {
    pub fn handle_voice(&mut self, Received { sender, arrived, content }: Received<CodedVoice>) {
        if self.speakers.len() == MOST_SPEAKERS && !self.speakers.contains_key(&sender) {
            let stalest =
                self.speakers.iter().min_by(|a, b| a.1.heard.total_cmp(&b.1.heard)).map(|(&id, _)| id);
            self.speakers.retain(|&id, _| Some(id) != stalest);
        }
        let speaker = self.speakers.entry(sender).or_insert_with(|| {
            Box::new(Speaker {
                buffer: JitterBuffer::default(),
                frame: [0.0; FRAME],
                used: FRAME,
                panner: Panner::default(),
                mouth: Mouth::default(),
                heard: arrived,
            })
        });
        speaker.heard = arrived;
        speaker.buffer.handle_voice(arrived, content);
    }

    /// As of the last block.
    pub fn mouths(&self) -> &Mouths {
        &self.mouths
    }

    /// The block that starts to play at `now`, for a head at `listener` in the room that faces its +Z.
    ///
    /// `begun` hears of each frame that begins in it: whose, and its time unless it had to be made up.
    pub fn poll_block(
        &mut self,
        now: Seconds,
        listener: &Rigid,
        sources: &VoiceSources,
        mut begun: impl FnMut(MemberId, Option<Seconds>),
    ) -> [[f32; 2]; BLOCK] {
        let mut out = [[0.0; 2]; BLOCK];
        self.mouths.clear();
        for (&id, speaker) in &mut self.speakers {
            let source = sources.get(&id);
            if speaker.used == FRAME {
                match speaker.buffer.poll_frame(
                    now,
                    source.and_then(|source| source.motion_lag),
                    &mut speaker.frame,
                ) {
                    Some(Played::Record(time)) => begun(id, Some(time)),
                    Some(Played::Guess) => begun(id, None),
                    None => continue,
                }
                speaker.used = 0;
            }
            let voice = &speaker.frame[speaker.used..][..BLOCK];
            speaker.used += BLOCK;
            speaker.panner.mix(
                source.map_or(Vec3::z(), |source| listener.unapply(source.head)),
                voice,
                &mut out,
            );
            self.mouths.insert(id, speaker.mouth.handle_samples(voice));
        }
        for sample in out.as_flattened_mut().iter_mut().filter(|sample| sample.abs() > KNEE) {
            *sample = (KNEE + (1.0 - KNEE) * ((sample.abs() - KNEE) / (1.0 - KNEE)).tanh()).copysign(*sample);
        }
        out
    }
}
