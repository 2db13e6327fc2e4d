//! The overlay's statistics.

use std::sync::Arc;

use bodycast_model::clock::Seconds;
use bodycast_model::{Notice, OwnVoice, Place};

use crate::Latencies;

const PERIOD: Seconds = 1.0;

/// What a display needs to know of its link.
#[derive(Clone, Debug, Default)]
pub struct LinkState {
    /// `None` for someone who only watches.
    pub place: Option<Place>,
    pub transport: &'static str,
    /// Sent and received so far.
    pub bytes: [u64; 2],
    pub is_cut_off: bool,
    pub notice: Notice,
}

/// When the statistics being gathered began.
#[derive(Clone, Copy)]
struct PeriodStart {
    time: Seconds,
    /// The link's, then.
    bytes: [u64; 2],
}

#[derive(Default)]
pub struct StatsPanel {
    start: Option<PeriodStart>,
    frames: u32,
    pub latencies: Latencies,
    text: Arc<str>,
}

impl StatsPanel {
    pub fn handle_frame(&mut self, now: Seconds, link: &LinkState, others: usize) -> Arc<str> {
        let current = PeriodStart { time: now, bytes: link.bytes };
        let PeriodStart { time: began, bytes } = *self.start.get_or_insert(current);
        self.frames += 1;
        if now - began >= PERIOD {
            let [up, down] =
                [0, 1].map(|way| link.bytes[way].saturating_sub(bytes[way]) as f64 / 125.0 / (now - began));
            let latency = match self.latencies.summary() {
                _ if link.is_cut_off => "cut off; reconnecting".to_owned(),
                Some(latency) => format!("{:.0} ms (p99 {:.0})", latency.median_ms, latency.p99_ms),
                None => "-".to_owned(),
            };
            let rate = f64::from(self.frames) / (now - began);
            let unseen = if link.place.is_none() { "; you only watch" } else { "" };
            let text = format!(
                "Latency  {latency}\nNetwork  {down:.0} down, {up:.0} up kbit/s ({})\nFrames   {rate:.0} a second\nOthers   {others}{unseen}",
                link.transport
            );
            *self = Self { start: Some(current), text: text.into(), ..Self::default() };
        }
        self.text.clone()
    }
}

/// Being muted or recorded shows even when the statistics are hidden.
pub fn panel_text(stats: Option<&str>, own: &OwnVoice, is_muted: bool, notice: &Notice) -> String {
    let meter = |level: f32| {
        let lit = ((level + 60.0) / 6.0).clamp(0.0, 8.0) as usize;
        format!("Voice    {}{}", "█".repeat(lit), "░".repeat(8 - lit))
    };
    let voice = match own.level {
        Some(_) if is_muted => Some("Voice    muted".to_owned()),
        level => level.filter(|_| stats.is_some()).map(meter),
    };
    let stats = stats.filter(|stats| !stats.is_empty()).map(str::to_owned);
    stats.into_iter().chain(voice).chain(notice.lines()).collect::<Vec<_>>().join("\n")
}
