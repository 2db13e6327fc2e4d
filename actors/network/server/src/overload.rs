//! Notices when the machine cannot keep up, and when it can again.

use std::collections::VecDeque;

struct Threshold {
    /// The share of their time that the network's threads are busy, on average.
    busy: f64,
    readings: usize,
}

/// Short of this, packets merely fill up a little more.
const SATURATED: Threshold = Threshold { busy: 0.96, readings: 6 };
/// Low enough that the work fits when its rate doubles, for long enough that rates do not flap.
const AT_EASE: Threshold = Threshold { busy: 0.7, readings: 10 };
const HIGHEST: u8 = 2;

#[derive(Default)]
pub struct OverloadDetector {
    level: u8,
    /// Since the level last changed, the latest first.
    readings: VecDeque<f64>,
}

impl OverloadDetector {
    /// Returns how many of the highest layers to drop for everyone.
    pub fn handle_reading(&mut self, busy: f64) -> u8 {
        self.readings.push_front(busy);
        self.readings.truncate(AT_EASE.readings);
        let mean = |count: usize| {
            (self.readings.len() >= count).then(|| self.readings.range(..count).sum::<f64>() / count as f64)
        };
        let level = if mean(SATURATED.readings).is_some_and(|busy| busy > SATURATED.busy) {
            HIGHEST.min(self.level + 1)
        } else if mean(AT_EASE.readings).is_some_and(|busy| busy < AT_EASE.busy) {
            self.level.saturating_sub(1)
        } else {
            self.level
        };
        if std::mem::replace(&mut self.level, level) != level {
            self.readings.clear();
        }
        level
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lasting_overload_lowers_the_rate_and_only_lasting_ease_restores_it() {
        let mut overload_detector = OverloadDetector::default();
        let mut after =
            |busy: f64, readings: usize| (0..readings).fold(0, |_, _| overload_detector.handle_reading(busy));
        assert_eq!([after(1.0, 3), after(0.9, 50), after(1.0, 6), after(1.0, 50)], [0, 0, 1, 2]);
        assert_eq!([after(0.8, 50), after(0.3, 10), after(0.3, 10)], [2, 1, 0]);
    }
}
