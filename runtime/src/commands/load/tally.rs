//! Counts what was sent within a window of time, and what became of it.

use std::ops::Range;

use bodycast_client::Link;
use bodycast_model::MemberId;
use bodycast_model::clock::{self, Seconds};
use bodycast_protocol::record::{Kind, Record, unwrap_time};
use bodycast_transport::{Direction, PayloadKind};
use hdrhistogram::Histogram;
use parking_lot::Mutex;
use serde_json::{Value, json};

use super::Client;

/// Those who should be seen at the full rate.
const NEAREST: usize = 15;
/// IPv4 and UDP.
const PACKET_HEADERS: u64 = 28;
const LONGEST_MICROSECONDS: u64 = 60_000_000;

struct Counts {
    window: Range<Seconds>,
    sent: u64,
    sent_bytes: usize,
    delays: Histogram<u64>,
    /// Summed over viewers and their nearest senders.
    nearest_poses: u64,
    nearest_seconds: Seconds,
}

pub struct Tally(Mutex<Counts>);

impl Default for Tally {
    fn default() -> Self {
        let delays = Histogram::new_with_max(LONGEST_MICROSECONDS, 2).expect("the bounds are valid");
        Self(Mutex::new(Counts {
            window: 0.0..0.0,
            sent: 0,
            sent_bytes: 0,
            delays,
            nearest_poses: 0,
            nearest_seconds: 0.0,
        }))
    }
}

impl Tally {
    pub fn open(&self, window: Range<Seconds>) {
        self.0.lock().window = window;
    }

    pub fn handle_sent(&self, now: Seconds, bytes: usize) {
        let mut counts = self.0.lock();
        if counts.window.contains(&now) {
            counts.sent += 1;
            counts.sent_bytes += bytes;
        }
    }

    /// Each pose should have reached `viewers`.
    pub fn stats(&self, viewers: usize) -> Value {
        let Counts { window, sent, sent_bytes, delays, nearest_poses, nearest_seconds } = &*self.0.lock();
        let rounded = |value: f64, places: i32| (value * 10_f64.powi(places)).round() / 10_f64.powi(places);
        let delay = |share: f64| {
            (!delays.is_empty()).then(|| rounded(delays.value_at_quantile(share) as f64 / 1e3, 1))
        };
        let delivered = delays.len() as f64;
        let seconds = window.end - window.start;
        // A pose sent within a tick of the window's edge may be counted on one side only.
        let share = (delivered / (sent * viewers as u64) as f64).min(1.0);
        json!({
            "delivered_share": rounded(share, 5),
            "lost_share": rounded(1.0 - share, 5),
            "deliveries_per_second": (delivered / seconds).round(),
            "sent_per_second": (*sent as f64 / seconds).round(),
            "delay_p50_ms": delay(0.5),
            "delay_p99_ms": delay(0.99),
            "delay_max_ms": delay(1.0),
            "pose_bytes_mean": rounded(*sent_bytes as f64 / *sent as f64, 1),
            "nearest_15_hz": rounded(*nearest_poses as f64 / nearest_seconds, 1),
        })
    }
}

struct Sender {
    /// On the wire.
    id: MemberId,
    /// Among the clients.
    number: usize,
    motion_began: Seconds,
    /// The times of recent poses, by sequence number, by which repeats are known.
    recent: [u16; 8],
    this_second: u64,
    was_near: bool,
}

/// What one viewer receives.
#[derive(Default)]
pub struct Inbox {
    /// In order of id.
    senders: Vec<Sender>,
    second_began: Seconds,
    pub voice_bytes: usize,
}

impl Inbox {
    /// All clients share one clock, so each sender's own zero is used and no estimate of it.
    pub fn handle_senders(&mut self, link: &Link, clients: &[Client]) {
        let known = link.senders().into_iter().filter_map(|(id, member)| {
            let number: usize = member.name.parse().ok()?;
            let motion_began = clients.get(number)?.link.motion_began;
            Some(Sender { id, number, motion_began, recent: [0; 8], this_second: 0, was_near: false })
        });
        self.senders = known.collect();
        self.senders.sort_by_key(|sender| sender.id);
    }

    pub fn handle_datagram(&mut self, now: Seconds, datagram: &[u8], tally: &Tally) {
        self.voice_bytes += Record::all_in(datagram)
            .filter(|record| record.kind == Kind::Voice)
            .map(|record| record.size())
            .sum::<usize>();
        let mut counts = tally.0.lock();
        for record in Record::all_in(datagram).filter(|record| record.kind == Kind::Pose) {
            let Ok(at) = self.senders.binary_search_by_key(&record.sender, |sender| sender.id) else {
                continue;
            };
            let sender = &mut self.senders[at];
            if std::mem::replace(&mut sender.recent[usize::from(record.sequence % 8)], record.time)
                != record.time
            {
                let sent = sender.motion_began + unwrap_time(record.time, now - sender.motion_began);
                sender.this_second += 1;
                if counts.window.contains(&sent) {
                    counts.delays.saturating_record(((now - sent) * 1e6) as u64);
                }
            }
        }
    }

    /// Counts the rate of those who were among the nearest at both ends of the last second or so.
    pub fn handle_second(&mut self, viewer: &Client, clients: &[Client], tally: &Tally) {
        if viewer.link.generation() > 0 || self.senders.len() != viewer.link.roster().load().len() {
            self.handle_senders(&viewer.link, clients);
        }
        let now = clock::now();
        let here = *viewer.spot.lock();
        let mut counts = tally.0.lock();
        let distances: Vec<f32> =
            self.senders.iter().map(|sender| (*clients[sender.number].spot.lock() - here).norm()).collect();
        let mut sorted = distances.clone();
        sorted.sort_unstable_by(f32::total_cmp);
        for (sender, distance) in self.senders.iter_mut().zip(distances) {
            let poses = std::mem::take(&mut sender.this_second);
            let is_near = sorted.get(NEAREST).is_none_or(|&far| distance < far);
            if std::mem::replace(&mut sender.was_near, is_near) && is_near {
                counts.nearest_poses += poses;
                counts.nearest_seconds += now - self.second_began;
            }
        }
        self.second_began = now;
    }
}

/// Over QUIC, whole IP packets. Over a WebSocket, only our own bytes can be seen.
pub fn bytes_received(link: &Link) -> f64 {
    let whole = link.quic_bytes(Direction::Received) + PACKET_HEADERS * link.packets_received();
    whole.max(link.traffic().bytes(Direction::Received, PayloadKind::Pose)) as f64
}
