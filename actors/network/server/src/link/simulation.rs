//! One client, its link and its judge, on a simulated clock.

use std::collections::BTreeMap;
use std::time::Duration;

use bodycast_model::clock::Seconds;
use bodycast_model::{Verdict, ViewerReport};
use bodycast_protocol::probe::{Echo, Probe};
use bodycast_protocol::record::wrap_time;
use bodycast_schemas::constants::wire::LAG_TIMER;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::judge::{Judge, Reading};
use super::summary::Tally;

/// One direction. It loses packets in bursts of two on average.
#[derive(Clone, Copy, Debug, Default)]
pub struct Path {
    pub delay_ms: f64,
    pub deviation_ms: f64,
    pub loss: f64,
    /// For each packet. Where it is over their interval, a queue grows.
    pub service_ms: f64,
}

#[derive(Default)]
struct Carrier {
    is_in_burst: bool,
    free_at: Seconds,
    sent: u64,
    lost: u64,
    received: u64,
}

enum Event {
    /// Both ends send a pose.
    Beat,
    Report,
    PoseUp(u8),
    PoseDown,
    Probe(Probe),
    /// The client's thread is free to answer.
    Answer(Probe, u64),
    Echo(Echo),
}

const UP: usize = 0;
const DOWN: usize = 1;

pub struct Call {
    /// The uplink and the downlink.
    pub paths: [Path; 2],
    pub poses_per_second: f64,
    /// The client's thread is busy for so long at the start of each frame, and free for `idle_ms` after it.
    pub busy_ms: f64,
    pub idle_ms: f64,
    pub sensor_stalled: bool,
    /// The client's clock less the server's, and how fast that changes.
    pub clock_offset: Seconds,
    pub clock_drift: f64,
    /// The simulation fills in the counts.
    pub reading: Reading,
    pub judge: Judge,
    pub tally: Tally,
    /// Each verdict, and when it came.
    pub verdicts: Vec<(Seconds, Verdict)>,
    pub probes: u64,
    pub now: Seconds,
    read_at: Seconds,
    sequence: u8,
    carriers: [Carrier; 2],
    events: BTreeMap<(u64, u64), Event>,
    random: StdRng,
}

impl Call {
    pub fn new(seed: u64, echoes: bool, before: Verdict) -> Self {
        let mut call = Self {
            paths: Default::default(),
            poses_per_second: 30.0,
            busy_ms: 1.0,
            idle_ms: 15.7,
            sensor_stalled: false,
            clock_offset: 1234.5 * seed as f64,
            clock_drift: 1e-4,
            reading: Reading::default(),
            judge: Judge::new(0.0, echoes, before),
            tally: Tally::default(),
            verdicts: vec![(0.0, before)],
            probes: 0,
            now: 0.0,
            read_at: 0.0,
            sequence: 0,
            carriers: Default::default(),
            events: BTreeMap::new(),
            random: StdRng::seed_from_u64(seed),
        };
        call.schedule(0.0, Event::Beat);
        call.schedule(5.0, Event::Report);
        call
    }

    pub fn run(&mut self, seconds: Seconds) {
        let end = self.now + seconds;
        while self.now < end {
            let next = self.events.first_entry().expect("there is always another beat");
            let at = next.key().0 as f64 / 1e6;
            let due = self.judge.poll_timeout();
            self.now = self.now.max(at.min(due));
            if due <= at {
                self.read();
            } else {
                let event = next.remove();
                self.handle(event);
            }
        }
    }

    fn read(&mut self) {
        let [up, down] = &self.carriers;
        let round_trip = self.paths.iter().map(|path| path.delay_ms / 1e3).sum::<f64>()
            + [up, down].iter().map(|carrier| (carrier.free_at - self.now).max(0.0)).sum::<f64>();
        let stats = &mut self.reading.stats;
        stats.round_trip = Some(Duration::from_secs_f64(round_trip));
        stats.packets_received = up.received;
        stats.packets_sent = down.sent;
        stats.packets_lost = down.lost;
        stats.bytes = [100 * down.sent, 100 * up.received];
        self.reading.datagrams_sent = down.sent - self.probes;
        if let Some(probe) = self.judge.handle_reading(self.now, self.reading) {
            self.probes += 1;
            self.carry(DOWN, Event::Probe(probe));
        }
        let verdict = self.judge.verdict();
        self.tally.handle_figures(self.now - self.read_at, &self.judge.figures(), verdict);
        self.read_at = self.now;
        if self.verdicts.last().is_none_or(|&(_, last)| last != verdict) {
            self.verdicts.push((self.now, verdict));
        }
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Beat => {
                self.sequence = self.sequence.wrapping_add(1);
                self.carry(UP, Event::PoseUp(self.sequence));
                self.carry(DOWN, Event::PoseDown);
                self.schedule(self.now + 1.0 / self.poses_per_second, Event::Beat);
            }
            Event::Report => {
                let frame_ms = vec![(self.busy_ms + self.idle_ms) as u16; 5];
                let report =
                    ViewerReport { frame_ms, sensor_stalled: self.sensor_stalled, ..Default::default() };
                self.judge.handle_report(self.now, &report);
                self.schedule(self.now + 5.0, Event::Report);
            }
            Event::PoseUp(sequence) => {
                self.carriers[UP].received += 1;
                self.judge.handle_pose(sequence);
            }
            Event::PoseDown => self.carriers[DOWN].received += 1,
            Event::Probe(probe) => {
                self.carriers[DOWN].received += 1;
                let wait = self.wait_at(self.now);
                self.schedule(self.now + wait, Event::Answer(probe, self.carriers[DOWN].received));
            }
            Event::Answer(Probe { sequence }, received) => {
                // The timer can only have been started while the thread was free, as it is now.
                let due = self.now + LAG_TIMER * self.random.random_range(1.0..2.0);
                let echo = Echo {
                    sequence,
                    time: wrap_time(self.now * (1.0 + self.clock_drift) + self.clock_offset),
                    received: received as u16,
                    sent: (self.carriers[UP].sent + 1) as u16,
                    lag_ms: (self.wait_at(due) * 1e3).round() as u16,
                };
                self.carry(UP, Event::Echo(echo));
            }
            Event::Echo(echo) => {
                self.carriers[UP].received += 1;
                self.judge.handle_echo(self.now, echo, self.carriers[UP].received);
            }
        }
    }

    /// Until the client's thread is free.
    fn wait_at(&self, time: Seconds) -> Seconds {
        (self.busy_ms - (time * 1e3) % (self.busy_ms + self.idle_ms)).max(0.0) / 1e3
    }

    fn carry(&mut self, way: usize, event: Event) {
        let Path { delay_ms, deviation_ms, loss, service_ms } = self.paths[way];
        let carrier = &mut self.carriers[way];
        let chance = if carrier.is_in_burst { loss.max(0.5) } else { loss / (1.0 - loss) / 2.0 };
        carrier.is_in_burst = self.random.random::<f64>() < chance;
        carrier.sent += 1;
        if carrier.is_in_burst {
            carrier.lost += 1;
            return;
        }
        carrier.free_at = carrier.free_at.max(self.now) + service_ms / 1e3;
        let delay = (delay_ms + deviation_ms * self.random.sample::<f64, _>(StandardNormal)).max(0.0);
        let arrival = carrier.free_at + delay / 1e3;
        self.schedule(arrival, event);
    }

    /// Those of one microsecond happen in the order in which they were scheduled.
    fn schedule(&mut self, at: Seconds, event: Event) {
        let at = (at * 1e6).ceil() as u64;
        let place = self.events.range((at, 0)..(at + 1, 0)).next_back().map_or(0, |((_, last), _)| last + 1);
        self.events.insert((at, place), event);
    }
}
