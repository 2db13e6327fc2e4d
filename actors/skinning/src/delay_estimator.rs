//! How far behind a sender to play: far enough to hide the network's jitter, and no further.

use std::collections::VecDeque;

use bodycast_model::TimedPose;
use bodycast_model::clock::Seconds;
use bodycast_schemas::constants::playout::{
    COMFORTABLE_LATENCY, DELAY_HISTORY, DELAY_MARGIN, DESIRED_SHARE, MAX_JITTER, RECENT_ARRIVALS,
    REQUIRED_SHARE,
};

struct Arrival {
    /// The viewer's clock less the pose's motion time.
    transit: Seconds,
    /// Since the pose before, if that is near enough to interpolate from.
    gap: Option<Seconds>,
}

pub struct DelayEstimator {
    arrivals: VecDeque<Arrival>,
    /// Between poses. It changes when the relay thins the stream, and is remembered while the sender is still.
    interval: Seconds,
}

impl Default for DelayEstimator {
    fn default() -> Self {
        Self { arrivals: VecDeque::with_capacity(DELAY_HISTORY), interval: TimedPose::INTERVAL }
    }
}

impl DelayEstimator {
    /// Returns the target delay: the viewer's clock less the motion time to show.
    pub fn handle_arrival(
        &mut self,
        transit: Seconds,
        gap: Option<Seconds>,
        motion_began: Seconds,
    ) -> Seconds {
        if self.arrivals.len() == DELAY_HISTORY {
            self.arrivals.pop_front();
        }
        self.arrivals.push_back(Arrival { transit, gap });

        let recent = || self.arrivals.iter().rev().take(RECENT_ARRIVALS);
        let interval = quantile(recent().filter_map(|arrival| arrival.gap), 0.5).unwrap_or(self.interval);
        self.interval = interval;

        let stalled = recent().map(|arrival| arrival.transit).fold(f64::MAX, f64::min) + MAX_JITTER;
        let ordinary = || self.arrivals.iter().filter(|arrival| arrival.transit <= stalled);
        let transits = ordinary().map(|arrival| arrival.transit);
        let bridged = || ordinary().map(|arrival| arrival.transit + arrival.gap.unwrap_or(interval));

        let in_time = quantile(transits, REQUIRED_SHARE).unwrap_or(transit) + interval;
        let required = quantile(bridged(), REQUIRED_SHARE).unwrap_or(in_time).max(in_time);
        let desired = quantile(bridged(), DESIRED_SHARE).unwrap_or(in_time);
        required.max(desired.min(motion_began + COMFORTABLE_LATENCY)) + DELAY_MARGIN
    }
}

/// Rounding the rank down keeps one straggler among the first few poses from setting the delay.
fn quantile(values: impl Iterator<Item = Seconds>, share: f64) -> Option<Seconds> {
    let mut scratch = [0.0; DELAY_HISTORY];
    let mut count: usize = 0;
    for value in values {
        scratch[count] = value;
        count += 1;
    }
    let rank = (count.checked_sub(1)? as f64 * share) as usize;
    let (_, value, _) = scratch[..count].select_nth_unstable_by(rank, f64::total_cmp);
    Some(*value)
}
