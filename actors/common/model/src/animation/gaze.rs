//! Eyes that meet someone's, read their face, and now and then look away.
//!
//! Angles are in degrees in the head's space: to its left, and up.

use bodycast_schemas::constants::animation::{
    AVERSION_ACROSS, AVERSION_UP, EYE_LOOK_ANGLE, FIXATION_SPREAD, FIXATION_TIME, GAZE_LEAN,
    GAZE_OUT_OF_SIGHT, GAZE_RANGE_ACROSS, GAZE_RANGE_UP, GAZE_STRAIN, IDLE_GAZE, LARGE_GAZE_SHIFT,
    LISTENING_GAZE, MAX_SACCADE_SPEED, SACCADE_LAG, SPEAKING_GAZE,
};

use super::random::Random;
use crate::clock::Seconds;
use crate::math::{ease, smoothstep};
use crate::{Blendshape, Face, Side, Vec2, Vec3};

/// Someone's part in the conversation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// Nobody is speaking.
    #[default]
    Idle,
    Listening,
    Speaking,
}

#[derive(Default)]
pub struct Gaze {
    pub angles: Vec2,
    goal: Vec2,
    role: Role,
    /// `None` while the eyes are on their target.
    aversion: Option<Vec2>,
    /// Until they next look away, or back.
    phase_left: Seconds,
    fixation: Vec2,
    fixation_left: Seconds,
}

impl Gaze {
    pub fn new(random: &mut Random) -> Self {
        let mut gaze = Self::default();
        gaze.begin_phase(None, random);
        gaze
    }

    /// `target` is from between the eyes. Returns whether they have just been sent a long way.
    pub fn advance(&mut self, elapsed: Seconds, target: Vec3, role: Role, random: &mut Random) -> bool {
        self.phase_left -= elapsed;
        let begins_listening = role == Role::Listening && self.role != role;
        self.role = role;
        if begins_listening || self.phase_left < 0.0 {
            let aversion = (self.aversion.is_none() && !begins_listening).then(|| {
                let side = if random.unit() < 0.5 { -1.0 } else { 1.0 };
                Vec2::new(side * random.between(AVERSION_ACROSS), random.between(AVERSION_UP))
            });
            self.begin_phase(aversion, random);
        }
        self.fixation_left -= elapsed;
        if self.fixation_left < 0.0 {
            self.fixation_left = random.duration(FIXATION_TIME);
            self.fixation = FIXATION_SPREAD.map(|spread| random.between([-spread, spread])).into();
        }

        // Eyes that look away go back toward the middle of their range, never further out.
        let met = reach(target);
        let goal = within_range(self.aversion.map_or(met, |aversion| met / 2.0 + aversion) + self.fixation);
        let has_leapt = (goal - self.goal).norm() > LARGE_GAZE_SHIFT;
        self.goal = goal;
        let step = (goal - self.angles) * ease(elapsed as f32, SACCADE_LAG);
        self.angles += step.cap_magnitude(MAX_SACCADE_SPEED * elapsed as f32);
        has_leapt
    }

    fn begin_phase(&mut self, aversion: Option<Vec2>, random: &mut Random) {
        let [meeting, away] = match self.role {
            Role::Idle => IDLE_GAZE,
            Role::Listening => LISTENING_GAZE,
            Role::Speaking => SPEAKING_GAZE,
        };
        self.aversion = aversion;
        self.phase_left = if aversion.is_some() { away } else { meeting } * random.duration([0.4, 1.6]);
    }
}

pub fn angles_of(direction: Vec3) -> Vec2 {
    Vec2::new(direction.x.atan2(direction.z), direction.y.atan2(direction.xz().norm())).map(f32::to_degrees)
}

/// Sets one eye's four `eyeLook` shapes.
pub fn turn_eye(side: Side, angles: Vec2, face: &mut Face) {
    let [left, right, up, down] = match side {
        Side::Left => [
            Blendshape::EYE_LOOK_OUT_LEFT,
            Blendshape::EYE_LOOK_IN_LEFT,
            Blendshape::EYE_LOOK_UP_LEFT,
            Blendshape::EYE_LOOK_DOWN_LEFT,
        ],
        Side::Right => [
            Blendshape::EYE_LOOK_IN_RIGHT,
            Blendshape::EYE_LOOK_OUT_RIGHT,
            Blendshape::EYE_LOOK_UP_RIGHT,
            Blendshape::EYE_LOOK_DOWN_RIGHT,
        ],
    };
    for (shape, angle) in [(left, angles.x), (right, -angles.x), (up, angles.y), (down, -angles.y)] {
        face[shape] = (angle / EYE_LOOK_ANGLE).clamp(0.0, 1.0);
    }
}

/// Eyes that are held in their corners look sly, so they only lean toward someone whom they cannot meet.
fn reach(target: Vec3) -> Vec2 {
    let off = target.xy().norm().atan2(target.z).to_degrees();
    let strain = smoothstep(GAZE_STRAIN[0], GAZE_STRAIN[1], off);
    let in_sight = smoothstep(GAZE_OUT_OF_SIGHT[1], GAZE_OUT_OF_SIGHT[0], off);
    within_range(angles_of(target)) * (1.0 - (1.0 - GAZE_LEAN) * strain) * in_sight
}

fn within_range(angles: Vec2) -> Vec2 {
    Vec2::new(
        angles.x.clamp(-GAZE_RANGE_ACROSS, GAZE_RANGE_ACROSS),
        angles.y.clamp(GAZE_RANGE_UP[0], GAZE_RANGE_UP[1]),
    )
}
