//! Measures each session's link, and says what, if anything, makes that person's call worse.

mod summary;

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use bodycast_model::ViewerReport;
use bodycast_model::clock::{self, Seconds};
use bodycast_protocol::control::Hello;
use bodycast_transport::{Direction, Peer};
use parking_lot::Mutex;

pub use self::summary::LinkSummary;
use crate::Server;
use crate::quality::Reports;
use crate::room::SeatGuard;

const TICK: Duration = Duration::from_millis(200);

/// The links on this node.
#[derive(Default)]
pub struct Census {
    opened: AtomicUsize,
}

struct State {
    reports: Reports,
    heard: Seconds,
    round_trips: (f32, u32),
}

/// One session's. Clones share it.
#[derive(Clone)]
pub struct LinkMonitor {
    peer: Peer,
    state: Arc<Mutex<State>>,
}

impl LinkMonitor {
    pub fn open(server: &Server, seat_guard: &SeatGuard, peer: &Peer, _hello: &Hello) -> Self {
        server.links.opened.fetch_add(1, Ordering::Relaxed);
        let reports = Reports::new(seat_guard.id, seat_guard.room.metrics.clone());
        let state = State { reports, heard: clock::now(), round_trips: (0.0, 0) };
        Self { peer: peer.clone(), state: Arc::new(Mutex::new(state)) }
    }

    pub fn handle_datagram(&self, now: Seconds) {
        self.state.lock().heard = now;
    }

    pub fn handle_report(&self, report: &ViewerReport) {
        self.state.lock().reports.handle_report(report, self.peer.datagrams(Direction::Sent));
    }

    /// Measures for as long as it is polled.
    pub async fn watch(&self, _seat_guard: &SeatGuard) -> Infallible {
        loop {
            if let Some(round_trip) = self.peer.stats().round_trip {
                let (sum, count) = &mut self.state.lock().round_trips;
                *sum += round_trip.as_secs_f32() * 1e3;
                *count += 1;
            }
            tokio::time::sleep(TICK).await;
        }
    }

    /// Of the whole session so far.
    pub fn summary(&self) -> LinkSummary {
        let (sum, count) = self.state.lock().round_trips;
        LinkSummary {
            transport: Some(if self.peer.is_quic() { "quic" } else { "websocket" }.into()),
            rtt_ms: (count > 0).then(|| sum / count as f32),
            ..LinkSummary::default()
        }
    }
}
