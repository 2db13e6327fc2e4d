//! Gathers one viewer's records into datagrams.

use super::fanout::DatagramSink;
use bodycast_protocol::record::Contents;
use bodycast_protocol::record::{Kind, MAX_DATAGRAM_BYTES};

#[derive(Default)]
pub struct Packet {
    bytes: Vec<u8>,
    contents: Contents,
    pub bytes_sent: usize,
}

impl Packet {
    /// `records` is one new record, after any that are repeated with it.
    pub fn add(&mut self, sink: &impl DatagramSink, kind: Kind, records: &[u8]) {
        if self.bytes.len() + records.len() > MAX_DATAGRAM_BYTES {
            self.send(sink);
        }
        self.bytes.extend_from_slice(records);
        self.contents.add(kind, records.len());
    }

    pub fn send(&mut self, sink: &impl DatagramSink) {
        if !self.bytes.is_empty() {
            sink.send(&self.bytes, std::mem::take(&mut self.contents));
            self.bytes_sent += self.bytes.len();
            self.bytes.clear();
        }
    }
}
