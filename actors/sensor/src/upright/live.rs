//! A live camera's frames, upright from when someone first stands in view.

use bodycast_model::clock::Seconds;
use bodycast_model::{Frame, Roll};

use super::standing::find_roll;

/// Frames in a row that must agree. The matter is then closed, so that whoever lies down later is not stood up.
const AGREEING: usize = 3;
/// Between looks while nobody stands in view.
const LOOK_EVERY: Seconds = 0.5;

#[derive(Default)]
pub struct Righter {
    /// What the latest frames showed, and how many did.
    run: Option<(Roll, usize)>,
    last_look: Option<Seconds>,
}

impl Righter {
    /// Frames that seem to need a turn are dropped until that is sure, since later stages would learn their tilt.
    pub fn handle_frame(&mut self, frame: Frame) -> Option<Frame> {
        let is_due = match self.run {
            Some((_, count)) => count < AGREEING,
            // A recording that repeats goes back in time.
            None => self.last_look.is_none_or(|then| (frame.time - then).abs() >= LOOK_EVERY),
        };
        if is_due {
            self.last_look = Some(frame.time);
            self.run = find_roll(&frame).map(|roll| match self.run {
                Some((before, count)) if before == roll => (roll, count + 1),
                _ => (roll, 1),
            });
        }
        match self.run {
            None | Some((Roll::None, _)) => Some(frame),
            Some((roll, count)) => (count >= AGREEING).then(|| roll.apply(frame)),
        }
    }
}
