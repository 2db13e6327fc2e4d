//! Cristian, "Probabilistic Clock Synchronization" (1989): trust the quickest recent round trip.

use std::collections::VecDeque;

use bodycast_model::clock::Seconds;

/// Few enough that drift between the clocks stays within a millisecond or two.
const ROUND_TRIPS_KEPT: usize = 10;

pub struct RoomClock {
    /// Each round trip's length and the offset that it implies. Never empty.
    trips: VecDeque<(Seconds, Seconds)>,
}

impl RoomClock {
    pub fn new(sent: Seconds, room_time: Seconds, received: Seconds) -> Self {
        let mut clock = Self { trips: VecDeque::with_capacity(ROUND_TRIPS_KEPT) };
        clock.handle_round_trip(sent, room_time, received);
        clock
    }

    pub fn handle_round_trip(&mut self, sent: Seconds, room_time: Seconds, received: Seconds) {
        if self.trips.len() == ROUND_TRIPS_KEPT {
            self.trips.pop_front();
        }
        self.trips.push_back(((received - sent).abs(), room_time - (sent + received) / 2.0));
    }

    /// The room's clock less ours.
    pub fn offset(&self) -> Seconds {
        self.trips.iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, offset)| *offset)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_delayed_answer_is_ignored_and_drift_is_followed() {
        let mut clock = RoomClock::new(0.0, 100.005, 0.01);
        clock.handle_round_trip(1.0, 101.005, 1.4);
        assert!((clock.offset() - 100.0).abs() < 1e-9);
        (2..12).map(f64::from).for_each(|sent| clock.handle_round_trip(sent, sent + 100.21, sent + 0.02));
        assert!((clock.offset() - 100.2).abs() < 1e-9);
    }
}
