//! The last few seconds of some measured time, summed up in ways that one outlier cannot move.

use std::collections::VecDeque;

use bodycast_model::clock::Seconds;
use bodycast_model::math::quantile;

const WINDOW: Seconds = 5.0;

/// Milliseconds. Its owner adds at most one for each probe, which bounds it.
#[derive(Default)]
pub struct Series(VecDeque<(Seconds, f32)>);

impl Series {
    pub fn add(&mut self, now: Seconds, milliseconds: f32) {
        self.0.push_back((now, milliseconds));
    }

    pub fn handle_time(&mut self, now: Seconds) {
        while self.0.pop_front_if(|(at, _)| now - *at > WINDOW).is_some() {}
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn latest(&self) -> Option<f32> {
        Some(self.0.back()?.1)
    }

    pub fn quantile(&self, share: f32) -> Option<f32> {
        quantile(&mut self.values().collect::<Vec<_>>(), share)
    }

    /// Of the changes from each to the next, either way: the delay variation of RFC 3393.
    pub fn variation(&self, share: f32) -> Option<f32> {
        let changes = self.values().zip(self.values().skip(1)).map(|(before, after)| (after - before).abs());
        quantile(&mut changes.collect::<Vec<_>>(), share)
    }

    fn values(&self) -> impl Iterator<Item = f32> {
        self.0.iter().map(|&(_, value)| value)
    }
}
