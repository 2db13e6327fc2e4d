//! A whole session's link in a few figures, for history.

use bodycast_model::Verdict;
use bodycast_model::clock::Seconds;
use serde::{Deserialize, Serialize};

use super::figures::LinkFigures;

/// A call that was bad for less than both of these was fine.
const TOLERABLE_SHARE: f32 = 0.1;
const TOLERABLE_SECONDS: f32 = 60.0;

/// Times are means over the session, and shares are from 0 to 1. What was never measured is `None`.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(default)]
pub struct LinkSummary {
    /// `quic` or `websocket`.
    pub transport: Option<String>,
    pub browser: Option<bool>,
    pub rtt_ms: Option<f32>,
    pub uplink_loss: Option<f32>,
    pub downlink_loss: Option<f32>,
    pub uplink_jitter_ms: Option<f32>,
    pub downlink_jitter_ms: Option<f32>,
    pub playout_ms: Option<f32>,
    pub frame_ms: Option<f32>,
    /// From the others' capture to this person's display.
    pub latency_ms: Option<f32>,
    /// Of the time, that in which they were sent someone at less than the full rate.
    pub thinned_share: Option<f32>,
    /// Time with both ways bad counts in this and in the next.
    pub bad_uplink_seconds: Option<f32>,
    pub bad_downlink_seconds: Option<f32>,
    pub bad_machine_seconds: Option<f32>,
    pub bad_tracker_seconds: Option<f32>,
    pub bad_server_seconds: Option<f32>,
    /// The bad one that held longest, unless the call was fine nearly throughout.
    pub verdict: Option<Verdict>,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    weight: f64,
}

impl Mean {
    fn add(&mut self, value: Option<f32>, weight: f64) {
        if let Some(value) = value {
            self.sum += f64::from(value) * weight;
            self.weight += weight;
        }
    }

    fn get(self) -> Option<f32> {
        (self.weight > 0.0).then(|| (self.sum / self.weight) as f32)
    }
}

/// Gathers a summary as the session goes on.
#[derive(Default)]
pub struct Tally {
    rtt_ms: Mean,
    uplink_jitter_ms: Mean,
    downlink_jitter_ms: Mean,
    playout_ms: Mean,
    frame_ms: Mean,
    latency_ms: Mean,
    thinned: Mean,
    browser: Option<bool>,
    /// Under each verdict.
    seconds: [Seconds; Verdict::ALL.len()],
}

impl Tally {
    /// They have held for `elapsed`.
    pub fn handle_figures(&mut self, elapsed: Seconds, figures: &LinkFigures, verdict: Verdict) {
        self.rtt_ms.add(figures.rtt_ms, elapsed);
        self.uplink_jitter_ms.add(figures.uplink_jitter_ms, elapsed);
        self.downlink_jitter_ms.add(figures.downlink_jitter_ms, elapsed);
        self.playout_ms.add(figures.playout_ms, elapsed);
        self.frame_ms.add(figures.frame_ms, elapsed);
        self.thinned.add(Some(figures.thinned.is_some().into()), elapsed);
        self.seconds[verdict as usize] += elapsed;
    }

    pub fn handle_report(&mut self, from_browser: bool, latency_ms: Option<f32>) {
        self.browser = Some(from_browser);
        self.latency_ms.add(latency_ms, 1.0);
    }

    /// Without the transport and the losses, which are counted elsewhere.
    pub fn summary(&self) -> LinkSummary {
        let under = |verdict: Verdict| self.seconds[verdict as usize] as f32;
        let bad = Verdict::ALL.into_iter().filter(|&verdict| verdict != Verdict::Fine);
        let bad_seconds: f32 = bad.clone().map(under).sum();
        let tolerable = TOLERABLE_SECONDS.min(TOLERABLE_SHARE * (bad_seconds + under(Verdict::Fine)));
        let longest = bad.max_by(|&a, &b| under(a).total_cmp(&under(b)));
        LinkSummary {
            browser: self.browser,
            rtt_ms: self.rtt_ms.get(),
            uplink_jitter_ms: self.uplink_jitter_ms.get(),
            downlink_jitter_ms: self.downlink_jitter_ms.get(),
            playout_ms: self.playout_ms.get(),
            frame_ms: self.frame_ms.get(),
            latency_ms: self.latency_ms.get(),
            thinned_share: self.thinned.get(),
            bad_uplink_seconds: Some(under(Verdict::Uplink) + under(Verdict::UplinkAndDownlink)),
            bad_downlink_seconds: Some(under(Verdict::Downlink) + under(Verdict::UplinkAndDownlink)),
            bad_machine_seconds: Some(under(Verdict::Machine)),
            bad_tracker_seconds: Some(under(Verdict::Tracker)),
            bad_server_seconds: Some(under(Verdict::Server)),
            verdict: Some(longest.filter(|_| bad_seconds > tolerable).unwrap_or_default()),
            ..LinkSummary::default()
        }
    }
}
