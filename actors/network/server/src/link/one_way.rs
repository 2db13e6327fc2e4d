//! One direction of a link: its loss, its jitter and its queue.

use bodycast_model::clock::Seconds;

use super::latch::Evidence;
use super::loss::Loss;
use super::series::Series;

/// Good Wi-Fi has 2 ms. At this much, playout must add some 30 ms to hide the worst of it.
const MOST_JITTER_MS: f32 = 4.5;
/// Good Wi-Fi seldom changes by this much from the last probe or from the usual, and a bad link more often than not.
const SUSPICIOUS_CHANGE_MS: f32 = 7.0;
/// Fewer delays than this say too little of the jitter, and of the queue.
const JITTER_SAMPLES: usize = 15;
const QUEUE_SAMPLES: usize = 4;
/// For a quarter of the time. Over TCP this is also how loss shows.
const MOST_QUEUE_MS: f32 = 100.0;
const TIMER_RESOLUTION_MS: f32 = 2.0;
/// How fast the two clocks may drift apart: 200 parts in a million.
const DRIFT: f64 = 2e-4;

/// What the machines at the two ends add to the delays by running late, in milliseconds.
#[derive(Clone, Copy, Default)]
pub struct Noise {
    pub jitter: f32,
    pub delay: f32,
}

impl Noise {
    /// A timer waits behind the same work as a packet does. These are its worse moments, since both are sampled thinly.
    pub fn of_lag(lag: &Series) -> Self {
        let [usual, large] = [0.5, 0.8].map(|share| lag.variation(share).unwrap_or(0.0));
        // Between long stalls the timer always starts at the same point, so its lag varies less than a packet's wait.
        let standing = lag.quantile(0.5).unwrap_or(0.0) - TIMER_RESOLUTION_MS;
        Self { jitter: large.max(3.0 * usual.max(standing)), delay: lag.quantile(1.0).unwrap_or(0.0) }
    }

    pub fn with(self, other: Self) -> Self {
        Self { jitter: self.jitter.hypot(other.jitter), delay: self.delay + other.delay }
    }

    pub fn at_most(self, most: Self) -> Self {
        Self { jitter: self.jitter.min(most.jitter), delay: self.delay.min(most.delay) }
    }
}

#[derive(Default)]
pub struct OneWay {
    pub loss: Loss,
    /// Each delay beyond the least.
    queues: Series,
    /// When it was last revised, and the least delay.
    floor: Option<(Seconds, Seconds)>,
}

impl OneWay {
    /// `delay` includes the unknown offset between the two clocks. Returns whether it is worth a closer look.
    pub fn handle_delay(&mut self, now: Seconds, delay: Seconds, round_trip: Seconds, noise: Noise) -> bool {
        let drifted = self.floor.map_or(delay, |(then, floor)| floor + DRIFT * (now - then));
        // A queue longer than the whole round trip can only be a clock that has jumped.
        let floor = drifted.min(delay).max(delay - round_trip);
        self.floor = Some((now, floor));
        let queue = ((delay - floor) * 1e3) as f32;
        let fall = ((drifted - floor).max(0.0) * 1e3) as f32;
        let before = [self.queues.latest(), self.queues.quantile(0.5)];
        let change =
            before.into_iter().flatten().map(|before| (queue - fall - before).abs()).fold(0.0, f32::max);
        self.queues.add(now, queue);
        change > SUSPICIOUS_CHANGE_MS.hypot(noise.jitter) || queue > MOST_QUEUE_MS + noise.delay
    }

    pub fn handle_time(&mut self, now: Seconds) {
        self.loss.handle_time(now);
        self.queues.handle_time(now);
    }

    pub fn jitter_ms(&self) -> Option<f32> {
        self.queues.variation(0.5)
    }

    pub fn queue_ms(&self) -> Option<f32> {
        self.queues.quantile(0.75)
    }

    pub fn evidence(&self, noise: Noise) -> Evidence {
        let jitter = self.jitter_ms().filter(|_| self.queues.len() >= JITTER_SAMPLES);
        let queue = self.queue_ms().filter(|_| self.queues.len() >= QUEUE_SAMPLES);
        // The link and the machines vary independently, so it is their squares that add.
        let own = |jitter: f32| (jitter.powi(2) - noise.jitter.powi(2)).max(0.0).sqrt();
        let jitter = Evidence::of(jitter.map(own), MOST_JITTER_MS);
        let queue = Evidence::of(queue.map(|queue| queue - noise.delay), MOST_QUEUE_MS);
        self.loss.evidence().max(jitter).max(queue)
    }
}
