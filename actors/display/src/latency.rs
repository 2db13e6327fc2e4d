//! Capture-to-display latencies, kept in constant memory for reports.

use bodycast_model::clock::Seconds;
use hdrhistogram::Histogram;

const LONGEST_MICROSECONDS: u64 = 60_000_000;

#[derive(Clone, Debug)]
pub struct Latencies(Histogram<u64>);

#[derive(Clone, Copy, Debug)]
pub struct LatencySummary {
    pub mean_ms: f64,
    pub median_ms: f64,
    pub p99_ms: f64,
}

impl Default for Latencies {
    fn default() -> Self {
        Self(Histogram::new_with_max(LONGEST_MICROSECONDS, 2).expect("the bounds are valid"))
    }
}

impl Latencies {
    pub fn record(&mut self, latency: Seconds) {
        self.0.saturating_record((latency * 1e6) as u64);
    }

    pub fn count(&self) -> u64 {
        self.0.len()
    }

    pub fn summary(&self) -> Option<LatencySummary> {
        let at = |share: f64| self.0.value_at_quantile(share) as f64 / 1e3;
        (!self.0.is_empty()).then(|| LatencySummary {
            mean_ms: self.0.mean() / 1e3,
            median_ms: at(0.5),
            p99_ms: at(0.99),
        })
    }
}
