//! A token bucket: so much a second, with some saved up for a burst.

use crate::clock::Seconds;

#[derive(Clone, Copy, Debug)]
pub struct RateLimit {
    pub per_second: f64,
    pub burst: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct TokenBucket {
    rate: f64,
    /// How long it takes to fill.
    depth: Seconds,
    /// When it will be full again.
    full_at: Seconds,
}

impl TokenBucket {
    pub const fn new(RateLimit { per_second, burst }: RateLimit) -> Self {
        Self { rate: per_second, depth: burst / per_second, full_at: f64::MIN }
    }

    /// Takes nothing if there is not enough.
    pub fn take(&mut self, now: Seconds, amount: f64) -> bool {
        let full_at = self.full_at.max(now) + amount / self.rate;
        let is_allowed = full_at - now <= self.depth;
        if is_allowed {
            self.full_at = full_at;
        }
        is_allowed
    }

    /// What could be taken at `now`.
    pub fn available(&self, now: Seconds) -> f64 {
        (self.depth - (self.full_at - now).max(0.0)) * self.rate
    }

    pub fn is_full(&self, now: Seconds) -> bool {
        self.full_at <= now
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_gets_the_burst_and_then_the_rate() {
        let mut bucket = TokenBucket::new(RateLimit { per_second: 10.0, burst: 50.0 });
        let taken = (0..10_000).filter(|&tick| bucket.take(f64::from(tick) / 1000.0, 1.0)).count();
        assert!((148..=150).contains(&taken) && !bucket.is_full(14.0) && bucket.is_full(15.1));
    }

    #[test]
    fn what_is_available_falls_with_each_take_and_rises_to_the_burst() {
        let mut bucket = TokenBucket::new(RateLimit { per_second: 10.0, burst: 50.0 });
        assert!(bucket.take(0.0, 30.0));
        assert_eq!([0.0, 1.0, 60.0].map(|now| bucket.available(now)), [20.0, 30.0, 50.0]);
    }
}
