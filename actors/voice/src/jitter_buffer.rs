//! Holds one speaker's records just long enough to hide the network's jitter, and conceals those that are lost.

use std::collections::VecDeque;

use bodycast_model::CodedVoice;
use bodycast_model::clock::Seconds;
use bodycast_schemas::constants::voice::{
    CLOCK_RESTART, DELAY_MARGIN, FRAME, FRAME_DURATION, IN_TIME_SHARE, LOUD_LEEWAY, MAX_AUDIO_LEAD,
    MAX_CONCEALED, MAX_WAIT, MAX_WAITING, QUIET_LEEWAY, QUIET_LOUDNESS, TRANSIT_HISTORY,
};

use crate::decoder::VoiceDecoder;
use crate::duplicate_filter::DuplicateFilter;

pub struct JitterBuffer {
    decoder: VoiceDecoder,
    duplicates: DuplicateFilter,
    /// In order of time.
    waiting: VecDeque<CodedVoice>,
    /// The listener's clock less the speaker's, at each arrival: so no clocks need agree.
    transits: VecDeque<Seconds>,
    /// The time of the next frame to play.
    next: Seconds,
    is_playing: bool,
    /// Frames in a row.
    concealed: u32,
}

/// What a frame of audio was made from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Played {
    /// With its time.
    Record(Seconds),
    Concealed,
}

impl Default for JitterBuffer {
    fn default() -> Self {
        Self {
            decoder: VoiceDecoder::default(),
            duplicates: DuplicateFilter::default(),
            waiting: VecDeque::with_capacity(MAX_WAITING),
            transits: VecDeque::with_capacity(TRANSIT_HISTORY),
            next: f64::MIN,
            is_playing: false,
            concealed: 0,
        }
    }
}

impl JitterBuffer {
    pub fn handle_voice(&mut self, now: Seconds, voice: CodedVoice) {
        if voice.payload.is_empty() || !self.duplicates.admit(voice.time) {
            return;
        }
        // Even a record that is too late to play tells how long to wait.
        self.transits.truncate(TRANSIT_HISTORY - 1);
        self.transits.push_front(now - voice.time);

        let is_too_late = (self.next - CLOCK_RESTART..self.next - FRAME_DURATION / 2.0).contains(&voice.time);
        if !is_too_late && self.waiting.len() < MAX_WAITING {
            let slot = self.waiting.partition_point(|held| held.time < voice.time);
            self.waiting.insert(slot, voice);
        }
    }

    /// Writes the frame that is mixed at `now`, and heard `output_latency` later. `None` while the speaker is silent.
    ///
    /// `motion_lag` is the listener's clock less the time of the speaker's pose that is being shown.
    pub fn poll_frame(
        &mut self,
        now: Seconds,
        motion_lag: Option<Seconds>,
        output_latency: Seconds,
        out: &mut [f32; FRAME],
    ) -> Option<Played> {
        if !self.is_playing && self.waiting.is_empty() {
            return None;
        }
        let lip_sync_delay = motion_lag.map_or(f64::MIN, |lag| lag - output_latency - MAX_AUDIO_LEAD);
        let due = now - self.target_delay(lip_sync_delay);

        // A buffer that is too long drops frames. Decoding them makes the join less abrupt.
        while self.waiting.len() > 1 && due - self.waiting[0].time > leeway(&self.waiting[0]) {
            self.play(out);
        }
        let first = self.waiting.front();
        let is_next = first.is_some_and(|first| {
            if self.is_playing { first.time < self.next + FRAME_DURATION / 2.0 } else { first.time <= due }
        });
        // One that is too short grows by a concealed frame.
        let is_early = first.is_some_and(|first| first.time - due > leeway(first));
        if is_next && !is_early {
            self.is_playing = true;
            self.concealed = 0;
            return self.play(out);
        }

        if !self.is_playing || self.concealed == MAX_CONCEALED {
            self.is_playing = false;
            return None;
        }
        // With later ones here, it is lost. With none, it may only be late, and its turn is kept for it.
        if first.is_some() && !is_next && self.next <= due {
            self.next += FRAME_DURATION;
        }
        self.concealed += 1;
        self.decoder.conceal(out);
        Some(Played::Concealed)
    }

    fn play(&mut self, out: &mut [f32; FRAME]) -> Option<Played> {
        let voice = self.waiting.pop_front()?;
        self.next = voice.time + FRAME_DURATION;
        if self.decoder.decode(&voice.payload, out) {
            return Some(Played::Record(voice.time));
        }
        self.decoder.conceal(out);
        Some(Played::Concealed)
    }

    /// Something must have arrived.
    fn target_delay(&self, lip_sync_delay: Seconds) -> Seconds {
        let mut scratch = [0.0; TRANSIT_HISTORY];
        let transits = &mut scratch[..self.transits.len()];
        for (slot, &transit) in transits.iter_mut().zip(&self.transits) {
            *slot = transit;
        }
        let quickest = transits.iter().copied().fold(f64::MAX, f64::min);
        let rank = ((transits.len() - 1) as f64 * IN_TIME_SHARE).round() as usize;
        let (_, in_time, _) = transits.select_nth_unstable_by(rank, f64::total_cmp);
        (*in_time + DELAY_MARGIN).max(lip_sync_delay).min(quickest + MAX_WAIT)
    }
}

/// How far off its time a frame may be before the buffer changes length, which is best done where it is quiet.
fn leeway(voice: &CodedVoice) -> Seconds {
    if voice.loudness >= QUIET_LOUDNESS { QUIET_LEEWAY } else { LOUD_LEEWAY }
}
