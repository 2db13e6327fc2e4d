//! Our own records become datagrams.
//!
//! On a lossy link each travels with those that it rests on. A packet's headers are larger than any record, so a pose
//! and a face wait for each other if the other is nearly due, and while someone talks both wait for the next voice.

use std::collections::VecDeque;
use std::ops::Range;

use bodycast_model::clock::Seconds;
use bodycast_protocol::record::{Contents, Kind, MAX_DATAGRAM_BYTES, Record};
use bodycast_protocol::redundancy::{LastVoice, References};
use bodycast_schemas::constants::pose_codec::{PACING_SLACK, POSE_INTERVAL};
use bodycast_schemas::constants::session::{SHARING_WAIT, VOICE_PAUSE};

/// The poses, or the faces.
#[derive(Default)]
struct Stream {
    references: References,
    is_waiting: bool,
    /// By when the next should have come.
    due: Option<Seconds>,
}

#[derive(Default)]
pub struct Outbox {
    poses: Stream,
    faces: Stream,
    last_voice: LastVoice,
    /// Until when more voice can be expected.
    talking_until: Option<Seconds>,
    /// Until when a pose waits for a face, or a face for a pose.
    sharing_until: Option<Seconds>,
    /// The latest record, after any that are repeated with it.
    scratch: Vec<u8>,
    /// The datagram that is being gathered.
    waiting: Vec<u8>,
    contents: Contents,
    /// The datagrams that are ready, one after another.
    bytes: Vec<u8>,
    ready: VecDeque<(Range<usize>, Contents)>,
}

impl Outbox {
    pub fn handle_record(&mut self, now: Seconds, record: &Record<'_>, is_lossy: bool) {
        self.scratch.clear();
        let (redundant, is_second) = match record.kind {
            Kind::Pose => {
                (self.poses.references.write_with(record, &mut self.scratch), self.poses.is_waiting)
            }
            Kind::Face => {
                (self.faces.references.write_with(record, &mut self.scratch), self.faces.is_waiting)
            }
            Kind::Voice => (self.last_voice.write_with(record, &mut self.scratch), false),
        };
        if !is_lossy {
            self.scratch.drain(..redundant);
        }
        if is_second || self.waiting.len() + self.scratch.len() > MAX_DATAGRAM_BYTES {
            self.send();
        }
        self.waiting.extend_from_slice(&self.scratch);
        self.contents.add(record.kind, self.scratch.len());

        let (own, other) = match record.kind {
            Kind::Pose => (&mut self.poses, &self.faces),
            Kind::Face => (&mut self.faces, &self.poses),
            Kind::Voice => {
                self.talking_until = Some(now + VOICE_PAUSE);
                return self.send();
            }
        };
        own.is_waiting = true;
        own.due = Some(now + POSE_INTERVAL + PACING_SLACK);
        self.sharing_until = other.due.filter(|due| !other.is_waiting && due - now <= SHARING_WAIT);
        self.handle_timeout(now);
    }

    pub fn handle_timeout(&mut self, now: Seconds) {
        if self.poll_timeout() <= Some(now) {
            self.send();
        }
    }

    pub fn poll_timeout(&self) -> Option<Seconds> {
        let waits = [self.talking_until, self.sharing_until];
        waits.into_iter().flatten().reduce(f64::max).filter(|_| !self.waiting.is_empty())
    }

    pub fn poll_datagram(&mut self) -> Option<(&[u8], Contents)> {
        let (range, contents) = self.ready.pop_front()?;
        Some((&self.bytes[range], contents))
    }

    fn send(&mut self) {
        if self.waiting.is_empty() {
            return;
        }
        if self.ready.is_empty() {
            self.bytes.clear();
        }
        let start = self.bytes.len();
        self.bytes.append(&mut self.waiting);
        self.ready.push_back((start..self.bytes.len(), std::mem::take(&mut self.contents)));
        self.poses.is_waiting = false;
        self.faces.is_waiting = false;
    }
}
