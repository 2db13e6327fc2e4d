//! A step that someone has put a foot on, which shows that the rise to come is real however low it is.

use bodycast_model::{Bone, PerBone, Rigid, RigidExt, Side, Vec3};

/// Metres a second below which a foot is still.
const STILL_SPEED: f32 = 0.25;
/// Seconds for which both must be. A dancer's feet are still for less.
const STILL_FOR: f32 = 0.09;
/// The cosine of the most that a foot on a step is tilted.
const FLAT: f32 = 0.9;
/// Metres within which two heights are the same.
const SAME: f32 = 0.035;

#[derive(Default)]
pub struct Tread {
    last_ankles: [Vec3; 2],
    still_for: f32,
    /// Of an ankle on it, in the tracker's space.
    height: Option<f32>,
}

impl Tread {
    pub fn is_known(&self) -> bool {
        self.height.is_some()
    }

    /// A foot that rests more than `lowest` metres above the other is on a step.
    pub fn handle_pose(&mut self, world: &PerBone<Rigid>, lowest: f32, is_on_floor: bool, elapsed: f32) {
        let feet: [Bone; 2] = Side::BOTH.map(Side::foot);
        let ankles = feet.map(|foot| world[foot].origin());
        let before = std::mem::replace(&mut self.last_ankles, ankles);
        let is_still = (0..2).all(|foot| (ankles[foot] - before[foot]).norm() < STILL_SPEED * elapsed);
        self.still_for = if is_still { self.still_for + elapsed } else { 0.0 };
        let higher = usize::from(ankles[1].y > ankles[0].y);
        let rise = ankles[higher].y - ankles[1 - higher].y;
        let is_flat = (world[feet[higher]].rotation * Vec3::y()).y > FLAT;
        if self.still_for > STILL_FOR && rise > lowest && is_flat {
            self.height = Some(ankles[higher].y);
        } else if rise < SAME && is_on_floor {
            self.height.take_if(|height| *height > ankles[higher].y + SAME);
        }
    }
}
