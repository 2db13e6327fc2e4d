//! When to restart, and when to give up.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug)]
pub struct RestartPolicy {
    /// Doubles with each failure inside the window.
    pub first_delay: Duration,
    pub longest_delay: Duration,
    /// The most restarts inside one window.
    pub limit: usize,
    pub window: Duration,
}

impl Default for RestartPolicy {
    fn default() -> Self {
        Self {
            first_delay: Duration::from_millis(10),
            longest_delay: Duration::from_millis(500),
            limit: 10,
            window: Duration::from_secs(60),
        }
    }
}

pub(crate) struct Restarts {
    policy: RestartPolicy,
    recent: VecDeque<Instant>,
}

impl Restarts {
    pub fn new(policy: RestartPolicy) -> Self {
        Self { policy, recent: VecDeque::with_capacity(policy.limit) }
    }

    /// How long to wait before restarting, or `None` to give up.
    pub fn handle_failure(&mut self, now: Instant) -> Option<Duration> {
        self.recent.retain(|&failed| now - failed < self.policy.window);
        let earlier = self.recent.len();
        if earlier >= self.policy.limit {
            return None;
        }
        self.recent.push_back(now);
        let doubled = self.policy.first_delay.saturating_mul(2_u32.saturating_pow(earlier as u32));
        Some(doubled.min(self.policy.longest_delay))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn delays_double_up_to_the_cap_and_then_it_gives_up() {
        let mut restarts = Restarts::new(RestartPolicy::default());
        let now = Instant::now();
        let delays: Vec<_> =
            std::iter::from_fn(|| restarts.handle_failure(now)).map(|delay| delay.as_millis()).collect();
        assert_eq!(delays, [10, 20, 40, 80, 160, 320, 500, 500, 500, 500]);
    }

    #[test]
    fn rare_failures_never_add_up() {
        let mut restarts = Restarts::new(RestartPolicy::default());
        let start = Instant::now();
        for hour in 0..1000 {
            let delay = restarts.handle_failure(start + Duration::from_secs(3600 * hour));
            assert_eq!(delay, Some(Duration::from_millis(10)));
        }
    }
}
