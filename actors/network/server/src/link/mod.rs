//! Measures each session's link, and says what, if anything, makes that person's call worse.
//!
//! This file has the timer and the socket. The judge, and all that it uses, has neither.

mod census;
mod figures;
mod judge;
mod latch;
mod loss;
mod one_way;
mod prober;
mod rates;
mod series;
#[cfg(test)]
mod simulation;
mod summary;
#[cfg(test)]
mod tests;

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{MemberId, Verdict, ViewerReport};
use bodycast_protocol::control::Hello;
use bodycast_protocol::probe::Echo;
use bodycast_transport::{Direction, Peer};
use parking_lot::Mutex;
use tokio::sync::Notify;

pub use self::census::Census;
use self::census::Entry;
pub use self::figures::LinkFigures;
use self::judge::{Judge, Reading};
pub use self::summary::LinkSummary;
use self::summary::Tally;
use crate::Server;
use crate::quality::Reports;
use crate::room::SeatGuard;
use crate::room_metrics::RoomMetrics;

struct State {
    judge: Judge,
    tally: Tally,
    reports: Reports,
    entry: Entry,
}

struct Shared {
    id: MemberId,
    peer: Peer,
    room: Arc<RoomMetrics>,
    overload: Arc<AtomicU8>,
    state: Mutex<State>,
    /// The next reading is due sooner than it was.
    hurry: Notify,
}

/// One session's. Clones share it.
#[derive(Clone)]
pub struct LinkMonitor(Arc<Shared>);

impl LinkMonitor {
    pub fn open(server: &Server, seat_guard: &SeatGuard, peer: &Peer, hello: &Hello) -> Self {
        let room = seat_guard.room.metrics.clone();
        let before = seat_guard.seat.attendee.verdict.unwrap_or_default();
        let state = State {
            judge: Judge::new(clock::now(), hello.echoes, before),
            tally: Tally::default(),
            reports: Reports::new(seat_guard.id, room.clone()),
            entry: Entry::new(server.links.clone(), peer.address().ip()),
        };
        Self(Arc::new(Shared {
            id: seat_guard.id,
            peer: peer.clone(),
            room,
            overload: server.overload.clone(),
            state: Mutex::new(state),
            hurry: Notify::new(),
        }))
    }

    /// The newest in a datagram.
    pub fn handle_pose(&self, sequence: u8) {
        self.0.state.lock().judge.handle_pose(sequence);
    }

    pub fn handle_echo(&self, now: Seconds, echo: Echo) {
        let judge = &mut self.0.state.lock().judge;
        let due = judge.poll_timeout();
        judge.handle_echo(now, echo, self.0.peer.datagrams(Direction::Received));
        if judge.poll_timeout() < due {
            self.0.hurry.notify_one();
        }
    }

    pub fn handle_report(&self, report: &ViewerReport) {
        let State { judge, tally, reports, .. } = &mut *self.0.state.lock();
        judge.handle_report(clock::now(), report);
        let latency_ms = reports.handle_report(report, self.0.peer.datagrams(Direction::Sent));
        tally.handle_report(report.from_browser, latency_ms);
    }

    /// Measures for as long as it is polled, and keeps the verdict in the seat, from where everyone hears of it.
    pub async fn watch(&self, seat_guard: &SeatGuard) -> Infallible {
        let mut told = seat_guard.seat.attendee.verdict;
        let mut read_at = clock::now();
        loop {
            let now = clock::now();
            let due = self.0.state.lock().judge.poll_timeout().max(now);
            tokio::select! {
                () = tokio::time::sleep(Duration::from_secs_f64(due - now)) => {}
                () = self.0.hurry.notified() => continue,
            }
            let now = clock::now();
            let verdict = Some(self.read(now, now - due, now - read_at));
            read_at = now;
            if verdict != told {
                seat_guard.change(|attendee| attendee.verdict = verdict);
                told = verdict;
            }
        }
    }

    /// Of the whole session so far.
    pub fn summary(&self) -> LinkSummary {
        let Shared { peer, state, .. } = &*self.0;
        let latest_rtt_ms = peer.stats().round_trip.map(|round_trip| round_trip.as_secs_f32() * 1e3);
        let State { judge, tally, .. } = &*state.lock();
        let [uplink_loss, downlink_loss] = judge.losses();
        let summary = tally.summary();
        LinkSummary {
            transport: Some(peer.transport().into()),
            rtt_ms: summary.rtt_ms.or(latest_rtt_ms),
            uplink_loss,
            downlink_loss,
            ..summary
        }
    }

    fn read(&self, now: Seconds, lateness: Seconds, elapsed: Seconds) -> Verdict {
        let Shared { id, peer, room, overload, state, .. } = &*self.0;
        let State { judge, tally, reports, entry } = &mut *state.lock();
        let reading = Reading {
            stats: peer.stats(),
            datagrams_sent: peer.datagrams(Direction::Sent),
            plan: room.plans.lock().get(id).copied(),
            lateness,
            is_overloaded: overload.load(Ordering::Relaxed) > 0,
            is_widespread: entry.is_widespread(),
        };
        if let Some(probe) = judge.handle_reading(now, reading) {
            peer.send_measurement(&probe.to_datagram());
        }
        let verdict = judge.verdict();
        let figures = judge.figures();
        tally.handle_figures(elapsed, &figures, verdict);
        entry.update(verdict, judge.has_bad_link());
        reports.handle_figures(figures);
        verdict
    }
}
