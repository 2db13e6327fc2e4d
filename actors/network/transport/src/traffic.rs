//! Counts of the bytes that cross the network.

use std::sync::atomic::{AtomicU64, Ordering};

use bodycast_protocol::record::Contents;
use metrics::{Counter, counter};

#[derive(Clone, Copy, Debug)]
pub enum Direction {
    Sent,
    Received,
}

#[derive(Clone, Copy, Debug)]
pub enum PayloadKind {
    Pose,
    Avatar,
    Control,
    Voice,
    Face,
}

/// A metric sums over the whole process and cannot be read back, so one link's own total is kept beside it.
struct Count {
    total: AtomicU64,
    metric: Counter,
}

impl Count {
    fn new(metric: Counter) -> Self {
        Self { total: AtomicU64::new(0), metric }
    }

    fn add(&self, amount: u64) {
        self.total.fetch_add(amount, Ordering::Relaxed);
        self.metric.increment(amount);
    }

    fn get(&self) -> u64 {
        self.total.load(Ordering::Relaxed)
    }
}

struct OneWay {
    /// Our own, by kind, without the transport's headers and acknowledgements.
    bytes: [Count; 5],
    /// Whole UDP payloads.
    quic_bytes: Count,
    poses: Count,
    faces: Count,
}

pub struct Traffic([OneWay; 2]);

impl Traffic {
    /// `side` is "client" or "server", since one process may be both.
    pub fn new(side: &'static str) -> Self {
        Self(["sent", "received"].map(|direction| OneWay {
            bytes: ["pose", "avatar", "control", "voice", "face"].map(|kind| {
                Count::new(counter!("bodycast_network_bytes_total", "side" => side, "direction" => direction, "kind" => kind))
            }),
            quic_bytes: Count::new(counter!("bodycast_quic_bytes_total", "side" => side, "direction" => direction)),
            poses: Count::new(counter!("bodycast_poses_total", "side" => side, "direction" => direction)),
            faces: Count::new(counter!("bodycast_faces_total", "side" => side, "direction" => direction)),
        }))
    }

    pub fn bytes(&self, direction: Direction, kind: PayloadKind) -> u64 {
        self.0[direction as usize].bytes[kind as usize].get()
    }

    pub fn poses(&self, direction: Direction) -> u64 {
        self.0[direction as usize].poses.get()
    }

    pub fn faces(&self, direction: Direction) -> u64 {
        self.0[direction as usize].faces.get()
    }

    /// UDP payload bytes, with QUIC's headers and acknowledgements.
    pub fn quic_bytes(&self, direction: Direction) -> u64 {
        self.0[direction as usize].quic_bytes.get()
    }

    pub(crate) fn count_quic(&self, direction: Direction, bytes: u64) {
        self.0[direction as usize].quic_bytes.add(bytes);
    }

    pub fn count(&self, direction: Direction, kind: PayloadKind, bytes: usize) {
        self.0[direction as usize].bytes[kind as usize].add(bytes as u64);
    }

    pub fn count_datagram(&self, direction: Direction, contents: Contents, bytes: usize) {
        self.0[direction as usize].poses.add(contents.poses as u64);
        self.0[direction as usize].faces.add(contents.faces as u64);
        self.count(direction, PayloadKind::Pose, bytes - contents.voice_bytes - contents.face_bytes);
        self.count(direction, PayloadKind::Face, contents.face_bytes);
        self.count(direction, PayloadKind::Voice, contents.voice_bytes);
    }
}

pub fn count_rejected(what: &'static str) {
    counter!("bodycast_rejected_total", "what" => what).increment(1);
}
