//! Holds one speaker's records just long enough to hide the network's jitter, and makes up for those that are lost.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};

use bodycast_model::CodedVoice;
use bodycast_model::clock::Seconds;
use bodycast_model::math::quantile;
use ropus::{Channels, DecodeMode, Decoder};

use crate::{FRAME, RATE};

const STEP: Seconds = CodedVoice::DURATION;
/// Records whose lateness is remembered, and the share of them that must be in time.
const HISTORY: usize = 250;
const IN_TIME: f32 = 0.98;
const MARGIN: Seconds = 0.012;
/// The most that is waited beyond the quickest record's time. Later speech is no longer a conversation.
const LONGEST_WAIT: Seconds = 0.3;
const MOST_WAITING: usize = 50;
/// Frames that are made up with nothing waiting, before the speaker is taken to have stopped.
const MOST_GUESSES: u32 = 3;
/// How far sound may come before the movement that made it, and not be noticed (ITU-R BT.1359).
const TOLERABLE_LEAD: Seconds = 0.04;
/// A buffer that is too long drops a frame: a quiet one when it is a little so, and any when it is far too long.
const SURPLUS: [Seconds; 2] = [1.5 * STEP, 6.0 * STEP];
const QUIET: u8 = 42;

pub struct JitterBuffer {
    decoder: Decoder,
    /// In order of time.
    waiting: VecDeque<CodedVoice>,
    /// The listener's clock less the speaker's, at each arrival, from `origin`: so no clocks need agree.
    lateness: VecDeque<f32>,
    origin: Option<Seconds>,
    ranked: Vec<f32>,
    /// The time of the next frame to play.
    next: Seconds,
    is_playing: bool,
    guesses: u32,
}

/// What a frame of sound was made from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Played {
    /// With its time.
    Record(Seconds),
    Guess,
}

impl Default for JitterBuffer {
    fn default() -> Self {
        Self {
            decoder: new_decoder(),
            waiting: VecDeque::with_capacity(MOST_WAITING),
            lateness: VecDeque::with_capacity(HISTORY),
            origin: None,
            ranked: Vec::with_capacity(HISTORY),
            next: f64::MIN,
            is_playing: false,
            guesses: 0,
        }
    }
}

impl JitterBuffer {
    pub fn handle_voice(&mut self, now: Seconds, voice: CodedVoice) {
        let place = self.waiting.partition_point(|known| known.time < voice.time - STEP / 2.0);
        let is_known = self.waiting.get(place).is_some_and(|known| known.time < voice.time + STEP / 2.0);
        // One that has been played is most likely a repeat. One that was too late shows in `poll_frame`'s guesses.
        if is_known
            || (self.next - 1.0..self.next - STEP / 2.0).contains(&voice.time)
            || self.waiting.len() == MOST_WAITING
        {
            return;
        }
        self.note_lateness(now - voice.time);
        self.waiting.insert(place, voice);
    }

    /// Writes the frame that starts to play at `now`. `None` while the speaker is silent.
    ///
    /// `motion_lag` is the listener's clock less the time of the speaker's pose that is being shown.
    pub fn poll_frame(
        &mut self,
        now: Seconds,
        motion_lag: Option<Seconds>,
        out: &mut [f32; FRAME],
    ) -> Option<Played> {
        if !self.is_playing && self.waiting.is_empty() {
            return None;
        }
        let due = now - self.wanted_lag(motion_lag);
        while self
            .waiting
            .front()
            .is_some_and(|first| due - first.time > SURPLUS[usize::from(first.loudness < QUIET)])
            && self.waiting.len() > 1
        {
            // Decoding it keeps the decoder in step, which makes the join less abrupt.
            self.play(out);
        }
        let first = self.waiting.front().map(|first| first.time);
        let is_next = first
            .is_some_and(|first| if self.is_playing { first < self.next + STEP / 2.0 } else { first <= due });
        // A buffer that is too short grows by a made-up frame, best where the speech is quiet.
        let is_early = self
            .waiting
            .front()
            .is_some_and(|first| first.time - due > SURPLUS[usize::from(first.loudness < QUIET)]);
        if is_next && !is_early {
            (self.is_playing, self.guesses) = (true, 0);
            return self.play(out);
        }
        self.guesses += 1;
        self.is_playing &= self.guesses <= MOST_GUESSES;
        if !self.is_playing {
            return None;
        }
        // With later ones here, it is lost. With none, it may only be late, and its turn is kept for it.
        if first.is_some() && !is_next && self.next <= due {
            self.next += STEP;
        }
        self.decode(&[], out);
        Some(Played::Guess)
    }

    fn play(&mut self, out: &mut [f32; FRAME]) -> Option<Played> {
        let voice = self.waiting.pop_front()?;
        self.next = voice.time + STEP;
        self.decode(&voice.payload, out);
        Some(Played::Record(voice.time))
    }

    /// With no payload, Opus conceals the loss. A stranger's bytes must not be able to end the actor.
    fn decode(&mut self, payload: &[u8], out: &mut [f32; FRAME]) {
        let decoded = catch_unwind(AssertUnwindSafe(|| {
            self.decoder.decode_float(payload, out, DecodeMode::Normal).ok()
        }));
        if decoded.is_err() {
            self.decoder = new_decoder();
        }
        out[decoded.ok().flatten().unwrap_or(0).min(FRAME)..].fill(0.0);
    }

    fn note_lateness(&mut self, lateness: Seconds) {
        self.lateness.truncate(HISTORY - 1);
        self.lateness.push_front((lateness - *self.origin.get_or_insert(lateness)) as f32);
    }

    fn wanted_lag(&mut self, motion_lag: Option<Seconds>) -> Seconds {
        self.ranked.clear();
        self.ranked.extend(&self.lateness);
        let [quickest, usual] = [0.0, IN_TIME].map(|share| {
            self.origin.unwrap_or(0.0) + f64::from(quantile(&mut self.ranked, share).unwrap_or(0.0))
        });
        (usual + MARGIN)
            .max(motion_lag.map_or(f64::MIN, |lag| lag - TOLERABLE_LEAD))
            .min(quickest + LONGEST_WAIT)
    }
}

fn new_decoder() -> Decoder {
    Decoder::new(RATE, Channels::Mono).expect("Opus allows this rate")
}
