//! Turns a session's running totals into rates over the last few seconds.

use std::collections::VecDeque;

use bodycast_model::clock::Seconds;

const WINDOW: Seconds = 3.0;
const BYTES_PER_KILOBIT: f32 = 125.0;

#[derive(Clone, Copy)]
pub struct Amounts {
    pub uplink_kbit: f32,
    pub downlink_kbit: f32,
    pub poses: f32,
}

struct Totals {
    at: Seconds,
    /// Sent and received.
    bytes: [u64; 2],
    poses: i64,
}

#[derive(Default)]
pub struct Rates(VecDeque<Totals>);

impl Rates {
    pub fn handle_totals(&mut self, now: Seconds, bytes: [u64; 2], poses: i64) {
        while self.0.pop_front_if(|totals| now - totals.at > WINDOW).is_some() {}
        self.0.push_back(Totals { at: now, bytes, poses });
    }

    pub fn per_second(&self) -> Option<Amounts> {
        let (first, last) = self.0.front().zip(self.0.back()).filter(|(first, last)| last.at > first.at)?;
        let seconds = (last.at - first.at) as f32;
        let [downlink_kbit, uplink_kbit] =
            [0, 1].map(|way| (last.bytes[way] - first.bytes[way]) as f32 / BYTES_PER_KILOBIT / seconds);
        Some(Amounts { uplink_kbit, downlink_kbit, poses: (last.poses - first.poses) as f32 / seconds })
    }
}
