//! Our own records become datagrams.
//!
//! On a lossy link each travels with those that it rests on. While someone talks, a pose waits for the next record
//! of voice and shares its packet, whose headers are larger than either.

use std::collections::VecDeque;
use std::ops::Range;

use bodycast_model::clock::Seconds;
use bodycast_protocol::record::{Contents, Kind, MAX_DATAGRAM_BYTES, Record};
use bodycast_protocol::redundancy::{LastVoice, References};
use bodycast_schemas::constants::session::VOICE_PAUSE;

#[derive(Default)]
pub struct Outbox {
    references: References,
    last_voice: LastVoice,
    /// Until when more voice can be expected.
    talking_until: Option<Seconds>,
    /// Empty unless a pose is waiting.
    waiting_pose: Vec<u8>,
    voice: Vec<u8>,
    /// The datagrams that are ready, one after another.
    bytes: Vec<u8>,
    ready: VecDeque<(Range<usize>, Contents)>,
}

impl Outbox {
    pub fn handle_record(&mut self, now: Seconds, record: &Record<'_>, is_lossy: bool) {
        match record.kind {
            Kind::Pose => {
                self.send_waiting_pose();
                let redundant = self.references.write_with(record, &mut self.waiting_pose);
                if !is_lossy {
                    self.waiting_pose.drain(..redundant);
                }
                self.handle_timeout(now);
            }
            Kind::Voice => {
                let redundant = self.last_voice.write_with(record, &mut self.voice);
                if !is_lossy {
                    self.voice.drain(..redundant);
                }
                if self.waiting_pose.len() + self.voice.len() > MAX_DATAGRAM_BYTES {
                    let voice = std::mem::take(&mut self.voice);
                    self.send_waiting_pose();
                    self.voice = voice;
                }
                self.send();
                self.talking_until = Some(now + VOICE_PAUSE);
            }
        }
    }

    pub fn handle_timeout(&mut self, now: Seconds) {
        if self.talking_until <= Some(now) {
            self.send_waiting_pose();
        }
    }

    pub fn poll_timeout(&self) -> Option<Seconds> {
        self.talking_until.filter(|_| !self.waiting_pose.is_empty())
    }

    pub fn poll_datagram(&mut self) -> Option<(&[u8], Contents)> {
        let (range, contents) = self.ready.pop_front()?;
        Some((&self.bytes[range], contents))
    }

    fn send_waiting_pose(&mut self) {
        if !self.waiting_pose.is_empty() {
            self.send();
        }
    }

    fn send(&mut self) {
        if self.ready.is_empty() {
            self.bytes.clear();
        }
        let mut contents = Contents::of(Kind::Voice, self.voice.len());
        if !self.waiting_pose.is_empty() {
            contents.add(Kind::Pose, self.waiting_pose.len());
        }
        let start = self.bytes.len();
        self.bytes.append(&mut self.waiting_pose);
        self.bytes.append(&mut self.voice);
        self.ready.push_back((start..self.bytes.len(), contents));
    }
}
