//! Counts of the bytes that cross the network.

use std::sync::atomic::{AtomicU64, Ordering};

use metrics::{Counter, counter};

use crate::wire::record::Kind;

#[derive(Clone, Copy, Debug)]
pub enum Direction {
    Sent,
    Received,
}

#[derive(Clone, Copy, Debug)]
pub enum Cargo {
    Pose,
    Avatar,
    Control,
    Voice,
}

/// What a datagram holds, as far as the counts need to know. Its other bytes are poses'.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contents {
    pub poses: usize,
    pub voice_bytes: usize,
}

impl Contents {
    pub fn of(kind: Kind, bytes: usize) -> Self {
        let mut contents = Self::default();
        contents.add(kind, bytes);
        contents
    }

    pub fn add(&mut self, kind: Kind, bytes: usize) {
        match kind {
            Kind::Pose => self.poses += 1,
            Kind::Voice => self.voice_bytes += bytes,
        }
    }
}

/// Our own bytes, without the transport's headers and acknowledgements.
pub struct Traffic {
    bytes: [[(AtomicU64, Counter); 4]; 2],
    /// Whole UDP payloads.
    quic_bytes: [(AtomicU64, Counter); 2],
    poses: [(AtomicU64, Counter); 2],
}

impl Traffic {
    /// `side` is "client" or "server", since one process may be both.
    pub(crate) fn new(side: &'static str) -> Self {
        let directions = ["sent", "received"];
        let bytes = |direction: &'static str, kind: &'static str| {
            (
                AtomicU64::new(0),
                counter!("bodycast_network_bytes_total", "side" => side, "direction" => direction, "kind" => kind),
            )
        };
        let total = |name: &'static str, direction: &'static str| counter!(name, "side" => side, "direction" => direction);
        Self {
            bytes: directions
                .map(|direction| ["pose", "avatar", "control", "voice"].map(|kind| bytes(direction, kind))),
            quic_bytes: directions
                .map(|direction| (AtomicU64::new(0), total("bodycast_quic_bytes_total", direction))),
            poses: directions.map(|direction| (AtomicU64::new(0), total("bodycast_poses_total", direction))),
        }
    }

    pub fn bytes(&self, direction: Direction, cargo: Cargo) -> u64 {
        self.bytes[direction as usize][cargo as usize].0.load(Ordering::Relaxed)
    }

    pub fn poses(&self, direction: Direction) -> u64 {
        self.poses[direction as usize].0.load(Ordering::Relaxed)
    }

    /// UDP payload bytes, with QUIC's headers and acknowledgements.
    pub(crate) fn quic_bytes(&self) -> [u64; 2] {
        self.quic_bytes.each_ref().map(|(total, _)| total.load(Ordering::Relaxed))
    }

    pub(crate) fn count_quic(&self, direction: Direction, bytes: u64) {
        add(&self.quic_bytes[direction as usize], bytes as usize);
    }

    pub(crate) fn count(&self, direction: Direction, cargo: Cargo, bytes: usize) {
        add(&self.bytes[direction as usize][cargo as usize], bytes);
    }

    pub(crate) fn count_datagram(
        &self,
        direction: Direction,
        Contents { poses, voice_bytes }: Contents,
        bytes: usize,
    ) {
        add(&self.poses[direction as usize], poses);
        self.count(direction, Cargo::Pose, bytes - voice_bytes);
        self.count(direction, Cargo::Voice, voice_bytes);
    }
}

fn add((total, metric): &(AtomicU64, Counter), amount: usize) {
    total.fetch_add(amount as u64, Ordering::Relaxed);
    metric.increment(amount as u64);
}

pub(crate) fn count_rejected(what: &'static str) {
    counter!("bodycast_rejected_total", "what" => what).increment(1);
}
