//! Which few speakers each listener hears, judged from the loudness in the records' headers.

use bodycast_model::MemberId;
use bodycast_model::clock::Seconds;

use super::feed::Written;
use bodycast_model::{RateLimit, TokenBucket};
use bodycast_protocol::record::{QUIETEST, Record};
use bodycast_protocol::redundancy::{LastVoice, Recent};

/// More at once could not be told apart anyway.
const MOST_HEARD: usize = 4;
/// With more speakers than this, repeats would take a listener past the bandwidth that four need.
const MOST_REPEATED: usize = 2;
/// Bytes a second, and in a burst: 32 kbit/s of Opus, and its headers.
const BYTES: TokenBucket = TokenBucket::new(RateLimit { per_second: 4500.0, burst: 4500.0 });
/// With the one before it, a record still fits a datagram.
const LARGEST_RECORD: usize = 400;
/// Someone who has sent nothing for this long has stopped speaking.
const PAUSE: Seconds = 0.15;
/// To take a speaker's place, another must be this many decibels louder, after they have had it this long.
const MARGIN: f32 = 6.0;
const SHORTEST_TURN: Seconds = 0.5;
/// The share of the way that a speaker's level goes toward each record's: quickly up, and slowly down.
const ATTACK: f32 = 0.5;
const RELEASE: f32 = 0.03;
/// Metres within which everyone is equally loud.
const NEAR: f32 = 2.0;

pub struct VoiceFeed {
    recent: Recent,
    last: LastVoice,
    bytes: TokenBucket,
    /// Decibels, over the last second or so.
    level: f32,
}

impl Default for VoiceFeed {
    fn default() -> Self {
        Self {
            recent: Recent::default(),
            last: LastVoice::default(),
            bytes: BYTES,
            level: -f32::from(QUIETEST),
        }
    }
}

impl VoiceFeed {
    /// `None` for a repeat, or for more than a voice needs.
    pub fn handle_record(
        &mut self,
        now: Seconds,
        sender: MemberId,
        record: &Record<'_>,
        batch: &mut Vec<u8>,
    ) -> Option<Written> {
        let size = record.size();
        if size > LARGEST_RECORD || !self.recent.is_new(record) || !self.bytes.take(now, size as f64) {
            return None;
        }
        let level = -f32::from(record.loudness.unwrap_or(QUIETEST));
        self.level += (level - self.level) * if level < self.level { RELEASE } else { ATTACK };
        let references = batch.len();
        let start = self.last.write_with(&Record { sender, layer: 0, position: None, ..*record }, batch);
        Some(Written { layer: 0, references, record: start..batch.len() })
    }

    /// Decibels, from that many metres.
    pub fn level_at(&self, distance: f32) -> f32 {
        self.level - 20.0 * (distance.max(NEAR) / NEAR).log10()
    }
}

#[derive(Clone, Copy)]
struct Turn {
    speaker: MemberId,
    level: f32,
    began: Seconds,
    heard: Seconds,
}

/// One listener's speakers.
#[derive(Default)]
pub struct Hearing([Option<Turn>; MOST_HEARD]);

impl Hearing {
    /// Whether to pass on a speaker's record.
    pub fn handle_voice(&mut self, now: Seconds, speaker: MemberId, level: f32) -> bool {
        if let Some(turn) = self.0.iter_mut().flatten().find(|turn| turn.speaker == speaker) {
            turn.level = level;
            turn.heard = now;
            return true;
        }
        let to_beat = |place: &Option<Turn>| match place.filter(|turn| now - turn.heard < PAUSE) {
            None => f32::MIN,
            Some(turn) if now - turn.began < SHORTEST_TURN => f32::MAX,
            Some(turn) => turn.level + MARGIN,
        };
        let weakest = self.0.iter_mut().min_by(|a, b| to_beat(a).total_cmp(&to_beat(b)));
        let taken = weakest.filter(|place| level > to_beat(place));
        taken.map(|place| *place = Some(Turn { speaker, level, began: now, heard: now })).is_some()
    }

    pub fn has_room_for_redundancy(&self, now: Seconds) -> bool {
        self.speakers(now) <= MOST_REPEATED
    }

    /// What to leave out of the listener's budget for poses.
    pub fn bytes_per_second(&self, now: Seconds) -> f32 {
        self.speakers(now) as f32 * 3500.0
    }

    fn speakers(&self, now: Seconds) -> usize {
        self.0.iter().flatten().filter(|turn| now - turn.heard < PAUSE).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Who is passed on in the last of two seconds, of those who speak at these levels.
    fn heard(hearing: &mut Hearing, from: f64, levels: &[(u16, f32)]) -> Vec<u16> {
        let round = |step: u32| {
            let passed = levels
                .iter()
                .filter(|(id, level)| hearing.handle_voice(from + f64::from(step) * 0.02, *id, *level));
            passed.map(|(id, _)| *id).collect()
        };
        (0..100).map(round).collect::<Vec<_>>().pop().unwrap()
    }

    #[test]
    fn the_loudest_four_are_heard_and_a_near_tie_changes_nothing() {
        let mut hearing = Hearing::default();
        let mut levels: Vec<_> = (0..50).map(|id| (id, if id >= 46 { -20.0 } else { -40.0 })).collect();
        assert_eq!(heard(&mut hearing, 0.0, &levels), [46, 47, 48, 49]);
        levels[0].1 = -17.0;
        assert_eq!(heard(&mut hearing, 2.0, &levels), [46, 47, 48, 49]);
        assert_eq!(heard(&mut hearing, 4.0, &levels[..2]), [0, 1]);
    }
}
