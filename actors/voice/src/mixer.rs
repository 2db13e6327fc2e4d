//! Everyone's voices, as two ears hear them.

use std::collections::HashMap;

use bodycast_model::clock::Seconds;
use bodycast_model::{CodedVoice, MemberId, Mouths, Received, Rigid, RigidExt, Vec3, VoiceSources};
use bodycast_schemas::constants::voice::{FRAME, LIMITER_KNEE, MAX_SPEAKERS};

use crate::{JitterBuffer, LipSync, Panner, Played};

/// Samples that are mixed at a time: 5 ms.
pub const BLOCK: usize = FRAME / 4;

struct Speaker {
    buffer: JitterBuffer,
    frame: [f32; FRAME],
    /// Samples of it that have been played.
    used: usize,
    panner: Panner,
    lips: LipSync,
    last_arrival: Seconds,
}

#[derive(Default)]
pub struct Mixer {
    /// From being mixed until being heard.
    pub output_latency: Seconds,
    speakers: HashMap<MemberId, Box<Speaker>>,
    mouths: Mouths,
}

impl Mixer {
    pub fn handle_voice(&mut self, Received { sender, arrived, content }: Received<CodedVoice>) {
        if self.speakers.len() == MAX_SPEAKERS && !self.speakers.contains_key(&sender) {
            self.evict_stalest();
        }
        let speaker = self.speakers.entry(sender).or_insert_with(|| {
            Box::new(Speaker {
                buffer: JitterBuffer::default(),
                frame: [0.0; FRAME],
                used: FRAME,
                panner: Panner::default(),
                lips: LipSync::default(),
                last_arrival: arrived,
            })
        });
        speaker.last_arrival = arrived;
        speaker.buffer.handle_voice(arrived, content);
    }

    /// As of the last block.
    pub fn mouths(&self) -> &Mouths {
        &self.mouths
    }

    /// The block that starts at `now`, for a head at `listener` in the room that faces its +Z.
    ///
    /// `on_frame` is told of each frame that begins in it.
    pub fn poll_block(
        &mut self,
        now: Seconds,
        listener: &Rigid,
        sources: &VoiceSources,
        mut on_frame: impl FnMut(MemberId, Played),
    ) -> [[f32; 2]; BLOCK] {
        let mut out = [[0.0; 2]; BLOCK];
        for (&id, speaker) in &mut self.speakers {
            let source = sources.get(&id);
            if speaker.used == FRAME {
                let motion_lag = source.and_then(|source| source.motion_lag);
                let Some(played) =
                    speaker.buffer.poll_frame(now, motion_lag, self.output_latency, &mut speaker.frame)
                else {
                    self.mouths.remove(&id);
                    continue;
                };
                on_frame(id, played);
                speaker.used = 0;
                self.mouths.insert(id, speaker.lips.handle_frame(&speaker.frame, self.output_latency));
            }
            let position = source.map_or(Vec3::z(), |source| listener.unapply(source.head));
            speaker.panner.mix(position, &speaker.frame[speaker.used..][..BLOCK], &mut out);
            speaker.used += BLOCK;
        }
        for sample in out.as_flattened_mut() {
            *sample = soft_clip(*sample);
        }
        out
    }

    fn evict_stalest(&mut self) {
        let stalest = self.speakers.iter().min_by(|(_, a), (_, b)| a.last_arrival.total_cmp(&b.last_arrival));
        if let Some((&id, _)) = stalest {
            self.speakers.remove(&id);
            self.mouths.remove(&id);
        }
    }
}

/// Compresses what is above the knee, so that it stays within full scale.
pub fn soft_clip(sample: f32) -> f32 {
    const HEADROOM: f32 = 1.0 - LIMITER_KNEE;
    let excess = sample.abs() - LIMITER_KNEE;
    if excess > 0.0 {
        (LIMITER_KNEE + HEADROOM * (excess / HEADROOM).tanh()).copysign(sample)
    } else {
        sample
    }
}
