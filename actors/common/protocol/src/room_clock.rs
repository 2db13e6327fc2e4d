//! Cristian, "Probabilistic Clock Synchronization" (1989): trust the quickest recent round trip.

use std::collections::VecDeque;

use bodycast_model::clock::Seconds;
use bodycast_schemas::constants::wire::ROUND_TRIPS_KEPT;

struct RoundTrip {
    length: Seconds,
    /// The one that it implies.
    offset: Seconds,
}

pub struct RoomClock {
    /// Never empty.
    trips: VecDeque<RoundTrip>,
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
        self.trips.push_back(RoundTrip {
            length: (received - sent).abs(),
            offset: room_time - (sent + received) / 2.0,
        });
    }

    /// The room's clock less ours.
    pub fn offset(&self) -> Seconds {
        self.trips.iter().min_by(|a, b| a.length.total_cmp(&b.length)).map_or(0.0, |trip| trip.offset)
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
