//! All that a face does by itself, but for speaking.

use bodycast_schemas::constants::animation::{
    HALF_EYE_SPACING, LID_DROP, LID_LIFT, NEAREST_FOCUS, SMILE_IN_CHEEKS,
};

use super::blinks::Blinks;
use super::gaze::{Gaze, Role, turn_eye};
use super::mood::Mood;
use super::random::Random;
use crate::clock::Seconds;
use crate::{Blendshape, Face, Side, Vec2, Vec3};

pub struct IdleFace {
    random: Random,
    blinks: Blinks,
    gaze: Gaze,
    mood: Mood,
}

impl IdleFace {
    pub fn new(seed: u32) -> Self {
        let mut random = Random::new(seed);
        Self { blinks: Blinks::new(&mut random), gaze: Gaze::new(&mut random), mood: Mood::default(), random }
    }

    /// `target` is what it looks at, from between the eyes in the head's space. `tracked` has any tracked gaze.
    pub fn advance(&mut self, elapsed: Seconds, target: Vec3, role: Role, tracked: Option<&Face>) -> Face {
        let is_speaking = role == Role::Speaking;
        let has_leapt = self.gaze.advance(elapsed, target, role, &mut self.random);
        let shut =
            self.blinks.advance(elapsed, is_speaking, has_leapt && tracked.is_none(), &mut self.random);
        self.mood.advance(elapsed, is_speaking, &mut self.random);

        let mut face = Face::NEUTRAL;
        let vergence = (HALF_EYE_SPACING / target.norm().max(NEAREST_FOCUS)).to_degrees();
        // Looking up or down moves the lids too, which would keep a blink from meeting.
        let up = self.gaze.angles.y * (1.0 - shut);
        turn_eye(Side::Left, Vec2::new(self.gaze.angles.x - vergence, up), &mut face);
        turn_eye(Side::Right, Vec2::new(self.gaze.angles.x + vergence, up), &mut face);

        let gaze = tracked.unwrap_or(&face);
        let blink = shut + (1.0 - shut) * LID_DROP * gaze[Blendshape::EYE_LOOK_DOWN_LEFT];
        let wide = (1.0 - shut) * LID_LIFT * gaze[Blendshape::EYE_LOOK_UP_LEFT];
        let Mood { smile, brows, .. } = self.mood;
        for (left, right, weight) in [
            (Blendshape::EYE_BLINK_LEFT, Blendshape::EYE_BLINK_RIGHT, blink),
            (Blendshape::EYE_WIDE_LEFT, Blendshape::EYE_WIDE_RIGHT, wide),
            (Blendshape::MOUTH_SMILE_LEFT, Blendshape::MOUTH_SMILE_RIGHT, smile),
            (Blendshape::CHEEK_SQUINT_LEFT, Blendshape::CHEEK_SQUINT_RIGHT, smile * SMILE_IN_CHEEKS),
            (Blendshape::BROW_OUTER_UP_LEFT, Blendshape::BROW_OUTER_UP_RIGHT, brows),
        ] {
            face[left] = weight;
            face[right] = weight;
        }
        face[Blendshape::BROW_INNER_UP] = brows;
        face
    }
}
