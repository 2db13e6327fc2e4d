//! Weighs what is known of one session, and names the cause if its call is bad.
//!
//! Only figures between this person and the server are used, so nobody is blamed for what they see of another.

use bodycast_model::clock::Seconds;
use bodycast_model::math::median;
use bodycast_model::{Verdict, ViewerReport};
use bodycast_protocol::probe::{Echo, Probe};
use bodycast_transport::LinkStats;

use super::figures::LinkFigures;
use super::latch::{Evidence, Latch};
use super::loss::{Counts, PoseCounter};
use super::one_way::{Noise, OneWay};
use super::prober::Prober;
use super::rates::Rates;
use super::series::Series;
use crate::budget::{Plan, Thinning};

/// Between probes. Each costs a packet both ways, so they are quick only while something looks wrong.
const CALM_INTERVAL: Seconds = 1.0;
const QUICK_INTERVAL: Seconds = 0.2;
const CLOSER_LOOK: Seconds = 1.3;
/// How long a new session takes to find a link bad again.
const GATHERING: Seconds = 4.0;
/// Mere distance hurts from here on. Which way is the longer cannot be known without a common clock.
const MOST_ROUND_TRIP_MS: f32 = 400.0;
/// Under about 14 pictures a second.
const MOST_FRAME_MS: f32 = 70.0;
/// Half of the time, on a client or on this server.
const MOST_LAG_MS: f32 = 50.0;
const LAG_SAMPLES: usize = 4;
/// An echo is stamped as it leaves, so a client's lag delays it further only by the system's scheduling.
const SCHEDULING: Noise = Noise { jitter: 3.0, delay: 50.0 };
/// Longer than a budget takes to recover from one burst, such as a newcomer's first poses.
const LONGEST_BACKLOG: Seconds = 7.0;
const LONGEST_SILENCE: Seconds = 2.0;
/// Two reports have been missed.
const REPORT_LASTS: Seconds = 12.0;
/// Of a report's seconds, the latest ones, by which the machine is judged.
const FRAME_SECONDS: usize = 3;

/// What the server can see of a session by itself.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    pub stats: LinkStats,
    /// So far, without the probes.
    pub datagrams_sent: u64,
    pub plan: Option<Plan>,
    /// How late this reading is.
    pub lateness: Seconds,
    pub is_overloaded: bool,
    /// So many links are bad that the fault must be at this end.
    pub is_widespread: bool,
}

#[derive(Clone, Copy)]
struct Seen {
    at: Seconds,
    playout_ms: Option<f32>,
    frame_ms: Option<f32>,
    sensor_stalled: bool,
}

pub struct Judge {
    /// `None` for an older client, which does not echo.
    prober: Option<Prober>,
    uplink: OneWay,
    downlink: OneWay,
    round_trips: Series,
    client_lag: Series,
    server_lag: Series,
    /// For the uplink and the downlink.
    noise: [Noise; 2],
    poses: PoseCounter,
    rates: Rates,
    seen: Option<Seen>,
    reading: Reading,
    read_at: Option<Seconds>,
    heard_at: Seconds,
    backlogged_since: Option<Seconds>,
    quick_until: Seconds,
    bad_uplink: Latch,
    bad_downlink: Latch,
    bad_machine: Latch,
    bad_server: Latch,
}

impl Judge {
    /// `before` is the verdict on the session that this one takes over from.
    pub fn new(now: Seconds, echoes: bool, before: Verdict) -> Self {
        let inherit = |verdicts: &[Verdict]| Latch::new(verdicts.contains(&before), now + GATHERING);
        Self {
            prober: echoes.then(Prober::default),
            uplink: OneWay::default(),
            downlink: OneWay::default(),
            round_trips: Series::default(),
            client_lag: Series::default(),
            server_lag: Series::default(),
            noise: Default::default(),
            poses: PoseCounter::default(),
            rates: Rates::default(),
            seen: None,
            reading: Reading::default(),
            read_at: None,
            heard_at: now,
            backlogged_since: None,
            quick_until: now + CLOSER_LOOK,
            bad_uplink: inherit(&[Verdict::Uplink, Verdict::UplinkAndDownlink]),
            bad_downlink: inherit(&[Verdict::Downlink, Verdict::UplinkAndDownlink]),
            bad_machine: inherit(&[Verdict::Machine]),
            bad_server: Latch::default(),
        }
    }

    /// The newest in a datagram.
    pub fn handle_pose(&mut self, sequence: u8) {
        self.poses.handle_sequence(sequence);
    }

    /// `datagrams_received` is from this client so far, with this one.
    pub fn handle_echo(&mut self, now: Seconds, echo: Echo, datagrams_received: u64) {
        let measured =
            self.prober.as_mut().and_then(|prober| prober.handle_echo(now, echo, datagrams_received));
        let Some(measured) = measured else { return };
        self.client_lag.add(now, echo.lag_ms.into());
        self.round_trips.add(now, (measured.round_trip * 1e3) as f32);
        for (way, link) in [&mut self.uplink, &mut self.downlink].into_iter().enumerate() {
            if link.handle_delay(now, measured.delays[way], measured.round_trip, self.noise[way]) {
                self.quick_until = now + CLOSER_LOOK;
            }
            if let Some(counts) = measured.counts {
                link.loss.handle_total(now, counts[way]);
            }
        }
    }

    pub fn handle_report(&mut self, now: Seconds, report: &ViewerReport) {
        self.seen = Some(Seen {
            at: now,
            playout_ms: median(report.samples.iter().map(|sample| sample.playout.into())),
            frame_ms: median(report.frame_ms.iter().rev().take(FRAME_SECONDS).map(|&frame| frame.into())),
            sensor_stalled: report.sensor_stalled,
        });
    }

    /// When the next reading is due. An echo may bring it forward.
    pub fn poll_timeout(&self) -> Seconds {
        let Some(read_at) = self.read_at else { return self.heard_at };
        // A server in trouble does not add to its own load.
        let is_quick = self.prober.is_some() && read_at < self.quick_until && !self.bad_server.is_set;
        read_at + if is_quick { QUICK_INTERVAL } else { CALM_INTERVAL }
    }

    /// Returns a probe to send at once.
    pub fn handle_reading(&mut self, now: Seconds, reading: Reading) -> Option<Probe> {
        self.measure(now, reading);
        self.weigh(now);
        Some(self.prober.as_mut()?.next_probe(now, reading.datagrams_sent))
    }

    /// Whoever's fault it is.
    pub fn has_bad_link(&self) -> bool {
        self.bad_uplink.is_set || self.bad_downlink.is_set
    }

    /// Of several causes, the one that the others are likeliest to follow from.
    pub fn verdict(&self) -> Verdict {
        match (self.bad_uplink.is_set, self.bad_downlink.is_set) {
            _ if self.bad_server.is_set || (self.has_bad_link() && self.reading.is_widespread) => {
                Verdict::Server
            }
            (true, true) => Verdict::UplinkAndDownlink,
            (true, false) => Verdict::Uplink,
            (false, true) => Verdict::Downlink,
            _ if self.seen.is_some_and(|seen| seen.sensor_stalled) => Verdict::Tracker,
            _ if self.bad_machine.is_set => Verdict::Machine,
            _ => Verdict::Fine,
        }
    }

    pub fn figures(&self) -> LinkFigures {
        let rates = self.rates.per_second();
        LinkFigures {
            rtt_ms: self.reading.stats.round_trip.map(|round_trip| round_trip.as_secs_f32() * 1e3),
            uplink_loss: self.uplink.loss.share(),
            downlink_loss: self.downlink.loss.share(),
            uplink_jitter_ms: self.uplink.jitter_ms(),
            downlink_jitter_ms: self.downlink.jitter_ms(),
            uplink_queue_ms: self.uplink.queue_ms(),
            downlink_queue_ms: self.downlink.queue_ms(),
            uplink_kbit_s: rates.map(|rates| rates.uplink_kbit),
            downlink_kbit_s: rates.map(|rates| rates.downlink_kbit),
            uplink_poses_s: rates.map(|rates| rates.poses),
            downlink_poses_s: self.reading.plan.map(|plan| plan.poses_per_second),
            thinned: self.reading.plan.and_then(|plan| plan.thinning),
            playout_ms: self.seen.and_then(|seen| seen.playout_ms),
            frame_ms: self.seen.and_then(|seen| seen.frame_ms),
            lag_ms: self.client_lag.quantile(0.5),
        }
    }

    /// Of the whole session: the uplink's and the downlink's.
    pub fn losses(&self) -> [Option<f32>; 2] {
        [self.uplink.loss.total.share(), self.downlink.loss.total.share()]
    }

    fn measure(&mut self, now: Seconds, reading: Reading) {
        let Reading { stats, plan, .. } = reading;
        if stats.packets_received > self.reading.stats.packets_received {
            self.heard_at = now;
        }
        self.reading = reading;
        self.read_at = Some(now);
        self.server_lag.add(now, (reading.lateness * 1e3) as f32);
        self.rates.handle_totals(now, stats.bytes, self.poses.counts.sent - self.poses.counts.lost);
        if self.prober.is_none() {
            self.uplink.loss.handle_total(now, self.poses.counts);
            let sent = Counts { sent: stats.packets_sent as i64, lost: stats.packets_lost as i64 };
            self.downlink.loss.handle_total(now, sent);
        }
        let is_backlogged = plan.is_some_and(|plan| plan.thinning == Some(Thinning::Backlog));
        self.backlogged_since = is_backlogged.then(|| self.backlogged_since.unwrap_or(now));
        self.seen.take_if(|seen| now - seen.at > REPORT_LASTS);
        self.uplink.handle_time(now);
        self.downlink.handle_time(now);
        for series in [&mut self.round_trips, &mut self.client_lag, &mut self.server_lag] {
            series.handle_time(now);
        }
        let [client, server] = [&self.client_lag, &self.server_lag].map(Noise::of_lag);
        self.noise = [server.with(client.at_most(SCHEDULING)), server.with(client)];
    }

    fn weigh(&mut self, now: Seconds) {
        let figures = self.figures();
        let uplink = self.uplink.evidence(self.noise[0]);
        let is_backlogged = self.backlogged_since.is_some_and(|since| now - since > LONGEST_BACKLOG);
        let downlink = self.downlink.evidence(self.noise[1]).max(Evidence::bad_if(is_backlogged));
        // What tells nothing of the direction counts only while nothing else does.
        let either = if uplink.max(downlink) == Evidence::Bad
            || self.bad_uplink.is_set != self.bad_downlink.is_set
        {
            Evidence::Good
        } else {
            let quickest = figures.rtt_ms.into_iter().chain(self.round_trips.quantile(0.0)).reduce(f32::min);
            Evidence::of(quickest, MOST_ROUND_TRIP_MS)
        };
        let is_silent = now - self.heard_at > LONGEST_SILENCE + f64::from(self.noise[0].delay) / 1e3;
        let either = either.max(Evidence::bad_if(is_silent));
        self.bad_uplink.handle_evidence(now, uplink.max(either));
        self.bad_downlink.handle_evidence(now, downlink.max(either));

        let machine = Evidence::of(figures.frame_ms, MOST_FRAME_MS).max(evidence_of_lag(&self.client_lag));
        self.bad_machine.handle_evidence(now, machine);
        let server = Evidence::bad_if(self.reading.is_overloaded).max(evidence_of_lag(&self.server_lag));
        self.bad_server.handle_evidence(now, server);

        let is_unanswered =
            self.prober.as_ref().is_some_and(|prober| prober.unanswered_for(now) > CALM_INTERVAL / 2.0);
        if is_unanswered || self.has_bad_link() || uplink.max(downlink) == Evidence::Bad {
            self.quick_until = now + CLOSER_LOOK;
        }
    }
}

fn evidence_of_lag(lag: &Series) -> Evidence {
    Evidence::of(lag.quantile(0.5).filter(|_| lag.len() >= LAG_SAMPLES), MOST_LAG_MS)
}
