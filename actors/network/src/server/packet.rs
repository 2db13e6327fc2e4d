//! Gathers one viewer's records into datagrams.

use super::fanout::Outlet;
use crate::Contents;
use crate::wire::record::{Kind, MAX_DATAGRAM_BYTES};

#[derive(Default)]
pub struct Packet {
    bytes: Vec<u8>,
    contents: Contents,
}

impl Packet {
    /// `records` is one new record, after any that are repeated with it.
    pub fn add(&mut self, outlet: &impl Outlet, kind: Kind, records: &[u8]) {
        if self.bytes.len() + records.len() > MAX_DATAGRAM_BYTES {
            self.send(outlet);
        }
        self.bytes.extend_from_slice(records);
        self.contents.add(kind, records.len());
    }

    pub fn send(&mut self, outlet: &impl Outlet) {
        if !self.bytes.is_empty() {
            outlet.send(&self.bytes, std::mem::take(&mut self.contents));
            self.bytes.clear();
        }
    }
}
