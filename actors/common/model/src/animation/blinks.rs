//! Spontaneous blinks, at the rates of Bentivoglio and others, "Analysis of blink rate patterns in normal subjects".

use bodycast_schemas::constants::animation::{
    BLINK_CLOSED, BLINK_CLOSING, BLINK_OPENING, BLINK_SPREAD, GAZE_BLINK_WINDOW, RESTING_BLINK_RATE,
    SPEAKING_BLINK_RATE,
};

use super::random::Random;
use crate::clock::Seconds;

const DURATION: Seconds = BLINK_CLOSING + BLINK_CLOSED + BLINK_OPENING;

pub struct Blinks {
    /// Until the next, in mean intervals, so that a change of rate takes effect at once.
    due_in: f64,
    /// Since the last began.
    age: Seconds,
}

impl Blinks {
    pub fn new(random: &mut Random) -> Self {
        Self { due_in: random.unit(), age: DURATION }
    }

    /// Returns how far the lids are shut.
    pub fn advance(
        &mut self,
        elapsed: Seconds,
        is_speaking: bool,
        has_gaze_leapt: bool,
        random: &mut Random,
    ) -> f32 {
        let rate = if is_speaking { SPEAKING_BLINK_RATE } else { RESTING_BLINK_RATE };
        self.due_in -= elapsed * rate / 60.0;
        self.age += elapsed;
        let window = if has_gaze_leapt { GAZE_BLINK_WINDOW } else { 0.0 };
        if self.due_in < window && self.age > DURATION {
            self.due_in += random.log_normal(BLINK_SPREAD);
            self.age = 0.0;
        }
        let falling = (self.age / BLINK_CLOSING).min(1.0);
        let rising = ((self.age - BLINK_CLOSING - BLINK_CLOSED) / BLINK_OPENING).clamp(0.0, 1.0);
        // It sets out from rest, and has a long tail.
        (falling * falling * (1.0 - rising).powi(3) * (1.0 + 3.0 * rising)) as f32
    }
}
