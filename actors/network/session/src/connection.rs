//! What a session knows of one open connection: its control stream, and how it is faring.

use bodycast_model::clock::Seconds;
use bodycast_protocol::ControlReader;
use bodycast_protocol::redundancy::LossDetector;
use bodycast_schemas::constants::session::{
    CHECKS_PER_PING, QUICK_PINGS, SILENT_CHECKS, SILENT_CHECKS_BEFORE_PING,
};

use crate::ConnectionId;
use crate::dialler::Opened;

pub struct Connection {
    pub id: ConnectionId,
    pub opened: Opened,
    pub reader: ControlReader,
    pub hello_sent: Seconds,
    /// Since the hello, and then since the welcome.
    pub checks: u32,
    pub datagrams_received: u32,
    pub losses: LossDetector,
    packets_received: u64,
    was_heard: bool,
    silent_checks: u32,
}

impl Connection {
    pub fn new(now: Seconds, id: ConnectionId, opened: Opened) -> Self {
        Self {
            id,
            opened,
            reader: ControlReader::default(),
            hello_sent: now,
            checks: 0,
            datagrams_received: 0,
            losses: LossDetector::default(),
            packets_received: 0,
            was_heard: false,
            silent_checks: 0,
        }
    }

    pub fn handle_sign_of_life(&mut self) {
        self.was_heard = true;
    }

    pub fn handle_stats(&mut self, now: Seconds, packets_received: u64, packets_lost: u64) {
        self.was_heard |= packets_received > self.packets_received;
        self.packets_received = packets_received;
        self.losses.handle_lost(now, packets_lost);
    }

    pub fn handle_check(&mut self) {
        self.checks += 1;
        self.silent_checks = if self.was_heard { 0 } else { self.silent_checks + 1 };
        self.was_heard = false;
    }

    pub fn is_ping_due(&self) -> bool {
        self.checks <= QUICK_PINGS
            || self.checks.is_multiple_of(CHECKS_PER_PING)
            || (SILENT_CHECKS_BEFORE_PING..SILENT_CHECKS).contains(&self.silent_checks)
    }

    pub fn is_silent(&self) -> bool {
        self.silent_checks >= SILENT_CHECKS
    }
}
