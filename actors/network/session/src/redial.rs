//! When to dial: at once and often after a loss, and now and then to get from a WebSocket back to QUIC.

use bodycast_model::clock::Seconds;
use bodycast_schemas::constants::session::{
    EAGER_ATTEMPTS, EAGER_PAUSE, FIRST_UPGRADE, LAST_UPGRADE, PATIENT_PAUSE,
};

pub struct RedialSchedule {
    due: Option<Seconds>,
    attempts: u32,
    upgrade_after: Seconds,
    /// Never zero.
    random: u32,
}

impl RedialSchedule {
    pub fn new(seed: u32) -> Self {
        Self { due: None, attempts: 0, upgrade_after: FIRST_UPGRADE, random: seed | 1 }
    }

    pub fn due(&self) -> Option<Seconds> {
        self.due
    }

    pub fn start_at(&mut self, due: Seconds) {
        self.due = Some(due);
        self.attempts = 0;
    }

    pub fn stop(&mut self) {
        self.due = None;
    }

    /// Returns how many attempts came before this one, and schedules the next.
    pub fn handle_attempt(&mut self, now: Seconds) -> u32 {
        let pause = if self.attempts < EAGER_ATTEMPTS { EAGER_PAUSE } else { PATIENT_PAUSE };
        // Scattered, so that a whole room does not knock at once.
        self.due = Some(now + pause * (0.75 + self.next_random() / 2.0));
        self.attempts += 1;
        self.attempts - 1
    }

    pub fn upgrade_later(&mut self, now: Seconds) {
        self.due = Some(now + self.upgrade_after);
    }

    pub fn handle_upgrade_attempt(&mut self, now: Seconds) {
        self.upgrade_after = LAST_UPGRADE.min(2.0 * self.upgrade_after);
        self.upgrade_later(now);
    }

    /// From 0 to 1, by Marsaglia's xorshift32, which the page can follow bit for bit.
    fn next_random(&mut self) -> f64 {
        self.random ^= self.random << 13;
        self.random ^= self.random >> 17;
        self.random ^= self.random << 5;
        f64::from(self.random) / f64::from(u32::MAX)
    }
}
