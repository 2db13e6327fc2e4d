//! Answers the server's probes, from which it judges the link.

use std::sync::Arc;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_protocol::probe::{Echo, Probe};
use bodycast_protocol::record::wrap_time;
use bodycast_schemas::constants::wire::LAG_TIMER;
use bodycast_transport::{Direction, Peer};
use parking_lot::Mutex;

/// Its multiples spread most evenly between whole numbers.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

struct Timer {
    due: Seconds,
    /// When it last fired.
    lateness: Seconds,
}

/// One connection's.
pub struct Reflector {
    peer: Peer,
    echoes: u64,
    timer: Arc<Mutex<Timer>>,
}

impl Reflector {
    pub fn new(peer: Peer) -> Self {
        Self { peer, echoes: 0, timer: Arc::new(Mutex::new(Timer { due: f64::MAX, lateness: 0.0 })) }
    }

    /// Never ends. Run it on the threads that read the socket, whose lag it finds.
    pub fn time_lag(&self) -> impl Future<Output = ()> + use<> {
        let timer = self.timer.clone();
        async move {
            let mut phase: f64 = 0.0;
            loop {
                phase = (phase + GOLDEN_RATIO).fract();
                let wait = LAG_TIMER * (1.0 + phase);
                let due = clock::now() + wait;
                timer.lock().due = due;
                tokio::time::sleep(Duration::from_secs_f64(wait)).await;
                timer.lock().lateness = clock::now() - due;
            }
        }
    }

    /// False if the datagram is no probe.
    pub fn handle_datagram(&mut self, now: Seconds, datagram: &[u8]) -> bool {
        let Some(Probe { sequence }) = Probe::parse(datagram) else { return false };
        self.echoes += 1;
        let lag = {
            let timer = self.timer.lock();
            timer.lateness.max(now - timer.due)
        };
        let echo = Echo {
            sequence,
            time: wrap_time(now),
            received: self.peer.datagrams(Direction::Received) as u16,
            sent: (self.peer.datagrams(Direction::Sent) + self.echoes) as u16,
            lag_ms: (lag * 1e3).round() as u16,
        };
        self.peer.send_measurement(&echo.to_datagram());
        self.peer.count_measurement(datagram);
        true
    }
}
