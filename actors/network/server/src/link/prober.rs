//! Numbers the probes, and turns each echo into a delay and a count for each direction.

use std::collections::VecDeque;

use bodycast_model::clock::Seconds;
use bodycast_protocol::probe::{Echo, Probe};
use bodycast_protocol::record::unwrap_time;

use super::loss::Counts;

/// Half of the sequence numbers, so that a late echo is never taken for a new one's.
const MOST_AWAITED: u64 = 128;

#[derive(Clone, Copy)]
struct Sent {
    /// Counts from 1, and its low byte is the sequence number.
    number: u64,
    at: Seconds,
    /// To the client so far, with this one.
    datagrams: u64,
}

/// The uplink's and then the downlink's.
pub struct Measured {
    pub round_trip: Seconds,
    /// They include the offset between the clocks.
    pub delays: [Seconds; 2],
    /// `None` from an echo that was overtaken.
    pub counts: Option<[Counts; 2]>,
}

#[derive(Default)]
pub struct Prober {
    awaited: VecDeque<Sent>,
    probes: u64,
    /// The number of the latest probe that was answered.
    answered: u64,
    /// Roughly the client's clock less ours, by which to unwrap its times.
    offset: Seconds,
    /// The client's counts, unwrapped: of what it has sent, and of what it has received.
    counted: [i64; 2],
}

impl Prober {
    /// `datagrams_sent` is to this client so far, without the probes.
    pub fn next_probe(&mut self, now: Seconds, datagrams_sent: u64) -> Probe {
        self.probes += 1;
        self.awaited.pop_front_if(|sent| self.probes - sent.number >= MOST_AWAITED);
        self.awaited.push_back(Sent {
            number: self.probes,
            at: now,
            datagrams: datagrams_sent + self.probes,
        });
        Probe { sequence: self.probes as u8 }
    }

    /// `datagrams_received` is from this client so far, with the echoes. `None` if no such probe is awaited.
    pub fn handle_echo(&mut self, now: Seconds, echo: Echo, datagrams_received: u64) -> Option<Measured> {
        let at = self.awaited.iter().position(|sent| sent.number as u8 == echo.sequence)?;
        let sent = self.awaited.remove(at)?;
        let answered_at = unwrap_time(echo.time, now + self.offset);
        self.offset = answered_at - now;
        let counts = (sent.number > self.answered).then(|| {
            self.answered = sent.number;
            for (count, wrapped) in self.counted.iter_mut().zip([echo.sent, echo.received]) {
                *count += i64::from(wrapped.wrapping_sub(*count as u16) as i16);
            }
            let [they_sent, they_received] = self.counted;
            [
                Counts { sent: they_sent, lost: they_sent - datagrams_received as i64 },
                Counts { sent: sent.datagrams as i64, lost: sent.datagrams as i64 - they_received },
            ]
        });
        Some(Measured {
            round_trip: now - sent.at,
            delays: [now - answered_at, answered_at - sent.at],
            counts,
        })
    }

    /// How long the probes have gone without an answer.
    pub fn unanswered_for(&self, now: Seconds) -> Seconds {
        self.awaited.iter().find(|sent| sent.number > self.answered).map_or(0.0, |sent| now - sent.at)
    }
}
