//! The overlay's figures.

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

#[derive(Default)]
pub struct Readout {
    /// When the figures being gathered began, and the link's bytes then.
    since: Option<(Seconds, [u64; 2])>,
    frames: u32,
    pub latencies: Latencies,
    text: Arc<str>,
}

impl Readout {
    pub fn handle_frame(&mut self, now: Seconds, link: &LinkState, others: usize) -> Arc<str> {
        let (began, bytes) = *self.since.get_or_insert((now, link.bytes));
        self.frames += 1;
        if now - began >= PERIOD {
            let [up, down] =
                [0, 1].map(|way| link.bytes[way].saturating_sub(bytes[way]) as f64 / 125.0 / (now - began));
            let latency = match self.latencies.summary() {
                _ if link.is_cut_off => "cut off; reconnecting".to_owned(),
                Some(latency) => format!("{:.0} ms (p99 {:.0})", latency.median_ms, latency.p99_ms),
                None => "-".to_owned(),
            };
            let (rate, unseen) = (
                f64::from(self.frames) / (now - began),
                if link.place.is_none() { "; you only watch" } else { "" },
            );
            let text = format!(
                "Latency  {latency}\nNetwork  {down:.0} down, {up:.0} up kbit/s ({})\nFrames   {rate:.0} a second\nOthers   {others}{unseen}",
                link.transport
            );
            *self = Self { since: Some((now, link.bytes)), text: text.into(), ..Self::default() };
        }
        self.text.clone()
    }
}

/// Being muted or recorded shows even when the figures are hidden.
pub fn panel_text(figures: Option<&str>, own: &OwnVoice, is_muted: bool, notice: &Notice) -> String {
    let meter = |level: f32| {
        let lit = ((level + 60.0) / 6.0).clamp(0.0, 8.0) as usize;
        format!("Voice    {}{}", "█".repeat(lit), "░".repeat(8 - lit))
    };
    let voice = match own.level {
        Some(_) if is_muted => Some("Voice    muted".to_owned()),
        level => level.filter(|_| figures.is_some()).map(meter),
    };
    let figures = figures.filter(|figures| !figures.is_empty()).map(str::to_owned);
    figures.into_iter().chain(voice).chain(notice.lines()).collect::<Vec<_>>().join("\n")
}
