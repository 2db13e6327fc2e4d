//! Notices when the machine cannot keep up, and when it can again.

/// The share of their time that the network's threads may be busy.
const SATURATED: f64 = 0.93;
/// Low enough that the work fits when its rate doubles.
const AT_EASE: f64 = 0.7;
/// So many readings in a row. A crowd arriving is no overload, and rates should not flap.
const TO_RISE: u32 = 4;
const TO_FALL: u32 = 10;
const HIGHEST: u8 = 2;

#[derive(Default)]
pub struct Strain {
    level: u8,
    saturated: u32,
    at_ease: u32,
}

impl Strain {
    /// Returns how many of the highest layers to drop for everyone.
    pub fn handle_reading(&mut self, busy: f64) -> u8 {
        let count = |count: u32, holds: bool| if holds { count.saturating_add(1) } else { 0 };
        (self.saturated, self.at_ease) =
            (count(self.saturated, busy > SATURATED), count(self.at_ease, busy < AT_EASE));
        if self.saturated >= TO_RISE {
            *self = Self { level: HIGHEST.min(self.level + 1), ..Self::default() };
        } else if self.at_ease >= TO_FALL {
            *self = Self { level: self.level.saturating_sub(1), ..Self::default() };
        }
        self.level
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lasting_overload_lowers_the_rate_and_only_lasting_ease_restores_it() {
        let mut strain = Strain::default();
        let mut after =
            |busy: f64, readings: usize| (0..readings).map(|_| strain.handle_reading(busy)).last().unwrap();
        assert_eq!([after(1.0, 3), after(0.9, 50), after(1.0, 4), after(1.0, 50)], [0, 0, 1, 2]);
        assert_eq!([after(0.8, 50), after(0.3, 10), after(0.3, 10)], [2, 1, 0]);
    }
}
