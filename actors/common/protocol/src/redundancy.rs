//! On a link that loses packets, each pose or face travels with those it rests on, so a loss spoils no other.

use bodycast_model::clock::Seconds;

use bodycast_schemas::constants::wire::{LOSS_MEMORY, REORDERING_TICKS, VOICE_GAP_TICKS};

use crate::record::{MAX_DATAGRAM_BYTES, Record};

/// One sender's latest record of layer 0, and those of layer 1 since.
#[derive(Default)]
pub struct References {
    bytes: Vec<u8>,
    key_time: Option<u16>,
}

impl References {
    /// Appends what the record rests on and then the record. Returns where in `out` the record starts.
    pub fn write_with(&mut self, record: &Record<'_>, out: &mut Vec<u8>) -> usize {
        let begin = out.len();
        record.write(out);
        let length = out.len() - begin;
        let is_late = self.key_time.is_some_and(|key| key.wrapping_sub(record.time) < REORDERING_TICKS);
        if record.layer == 0 && !is_late {
            self.key_time = Some(record.time);
            self.bytes.clear();
        }
        let held = self.bytes.len();
        if is_late || held + length > MAX_DATAGRAM_BYTES {
            return begin;
        }
        out.extend_from_slice(&self.bytes);
        if record.layer < 2 {
            self.bytes.extend_from_slice(&out[begin..][..length]);
        }
        out[begin..].rotate_left(length);
        begin + held
    }

    /// All that a newcomer needs to show this sender, and to decode what comes next.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// One sender's latest record of voice.
#[derive(Default)]
pub struct LastVoice {
    bytes: Vec<u8>,
    time: u16,
}

impl LastVoice {
    /// As [`References::write_with`]. What goes first is the twenty milliseconds before, if they were sent.
    pub fn write_with(&mut self, record: &Record<'_>, out: &mut Vec<u8>) -> usize {
        if (1..VOICE_GAP_TICKS).contains(&record.time.wrapping_sub(self.time)) {
            out.extend_from_slice(&self.bytes);
        }
        self.bytes.clear();
        record.write(&mut self.bytes);
        self.time = record.time;
        out.extend_from_slice(&self.bytes);
        out.len() - self.bytes.len()
    }
}

/// Knows a repeat by its sequence number and time.
#[derive(Default)]
pub struct Recent([Option<(u8, u16)>; 16]);

impl Recent {
    pub fn is_new(&mut self, record: &Record<'_>) -> bool {
        let mark = Some((record.sequence, record.time));
        std::mem::replace(&mut self.0[usize::from(record.sequence) % 16], mark) != mark
    }
}

#[derive(Default)]
pub struct LossDetector {
    lost: u64,
    lossy_until: Option<Seconds>,
}

impl LossDetector {
    /// Given how many packets the link has lost so far, says whether it is lossy now.
    pub fn handle_lost(&mut self, now: Seconds, lost: u64) -> bool {
        if lost > std::mem::replace(&mut self.lost, lost) {
            self.lossy_until = Some(now + LOSS_MEMORY);
        }
        self.is_lossy(now)
    }

    pub fn is_lossy(&self, now: Seconds) -> bool {
        self.lossy_until > Some(now)
    }
}
