//! A hint of a smile and a slight lift of the brows, which come and go. A face with neither looks stern.

use bodycast_schemas::constants::animation::{
    MOOD_LAG, MOOD_TIME, RESTING_BROWS, RESTING_SMILE, SPEAKING_BROWS,
};

use super::random::Random;
use crate::clock::Seconds;
use crate::math::ease;

#[derive(Default)]
pub struct Mood {
    pub smile: f32,
    pub brows: f32,
    smile_goal: f32,
    /// The share of the most that the brows may rise.
    brow_goal: f32,
    time_left: Seconds,
}

impl Mood {
    pub fn advance(&mut self, elapsed: Seconds, is_speaking: bool, random: &mut Random) {
        self.time_left -= elapsed;
        if self.time_left < 0.0 {
            self.time_left = random.duration(MOOD_TIME);
            self.smile_goal = random.between(RESTING_SMILE);
            // Squared, so that they are seldom high.
            self.brow_goal = random.unit().powi(2) as f32;
        }
        let share = ease(elapsed as f32, MOOD_LAG);
        let highest = if is_speaking { SPEAKING_BROWS } else { RESTING_BROWS };
        self.smile += (self.smile_goal - self.smile) * share;
        self.brows += (self.brow_goal * highest - self.brows) * share;
    }
}
