//! How far behind a sender to play: far enough to hide the network's jitter, and no further.

use std::collections::VecDeque;

use bodycast_model::TimedPose;
use bodycast_model::clock::Seconds;

/// Arrivals that the lag is chosen from: about eight seconds.
const HISTORY: usize = 240;
const LAST_FEW: usize = 12;
/// The share of poses that should arrive in time, whatever that costs.
const USUAL_SHARE: f64 = 0.93;
/// The share that should, with the gaps left by lost ones bridged, while the latency is comfortable.
const BEST_SHARE: f64 = 0.99;
/// From capture to display. It leaves a display time to draw within the 150 ms of ITU-T G.114.
const COMFORTABLE: Seconds = 0.125;
const MARGIN: Seconds = 0.002;
/// Poses later than this, against the promptest of the last few, were held up by a stall. Waiting that
/// long for every pose would be worse than the stall.
const LARGEST_JITTER: Seconds = 0.25;

struct Arrival {
    /// The viewer's clock less the pose's motion time.
    transit: Seconds,
    /// Since the pose before, if that is near enough to move on from.
    gap: Option<Seconds>,
}

pub struct Lag {
    arrivals: VecDeque<Arrival>,
    /// Between poses. It changes when the relay thins the stream, and is remembered while the sender is still.
    interval: Seconds,
}

impl Default for Lag {
    fn default() -> Self {
        Self { arrivals: VecDeque::with_capacity(HISTORY), interval: TimedPose::INTERVAL }
    }
}

impl Lag {
    /// Returns the wanted lag: the viewer's clock less the motion time to show.
    pub fn handle_arrival(
        &mut self,
        transit: Seconds,
        gap: Option<Seconds>,
        motion_began: Seconds,
    ) -> Seconds {
        if self.arrivals.len() == HISTORY {
            self.arrivals.pop_front();
        }
        self.arrivals.push_back(Arrival { transit, gap });
        let last_few = || self.arrivals.iter().rev().take(LAST_FEW);
        let stalled = last_few().map(|arrival| arrival.transit).fold(f64::MAX, f64::min) + LARGEST_JITTER;
        let ordinary = || self.arrivals.iter().filter(|arrival| arrival.transit <= stalled);

        let interval = ranked(last_few().filter_map(|arrival| arrival.gap), 0.5).unwrap_or(self.interval);
        self.interval = interval;
        let bridging = |arrival: &Arrival| arrival.transit + arrival.gap.unwrap_or(interval);
        let usual =
            ranked(ordinary().map(|arrival| arrival.transit), USUAL_SHARE).unwrap_or(transit) + interval;
        let best = ranked(ordinary().map(bridging), BEST_SHARE).unwrap_or(usual);
        let bridged = ranked(ordinary().map(bridging), USUAL_SHARE).unwrap_or(usual);
        usual.max(bridged).max(best.min(motion_began + COMFORTABLE)) + MARGIN
    }
}

/// Rounding the rank down keeps one straggler among the first few poses from setting the lag.
fn ranked(values: impl Iterator<Item = Seconds>, share: f64) -> Option<Seconds> {
    let mut held = [0.0; HISTORY];
    let count = held.iter_mut().zip(values).map(|(slot, value)| *slot = value).count();
    let rank = (count.checked_sub(1)? as f64 * share) as usize;
    Some(*held[..count].select_nth_unstable_by(rank, f64::total_cmp).1)
}
