//! The viewer's own face, made up as the others' viewers make it up.

use bodycast_model::animation::{FaceAnimator, FaceInput, Role};
use bodycast_model::clock::Seconds;
use bodycast_model::{Face, Mouth, OwnPose, Vec3};

/// No member has it as their id, so nobody blinks in step with the viewer.
const SEED: u32 = u32::MAX;

pub struct OwnFace {
    pub face: Face,
    /// What it looks at: from between the eyes, in the head's space.
    pub target: Vec3,
    animator: FaceAnimator,
    is_tracked_only: bool,
}

impl OwnFace {
    pub fn new(is_tracked_only: bool) -> Self {
        Self {
            face: Face::NEUTRAL,
            target: Vec3::z() * 2.0,
            animator: FaceAnimator::new(SEED),
            is_tracked_only,
        }
    }

    pub fn handle_pose(&mut self, now: Seconds, mouth: Option<Mouth>, own: &mut OwnPose) {
        let input = FaceInput {
            tracked: &own.tracked,
            mouth,
            target: self.target,
            role: if mouth.is_some() { Role::Speaking } else { Role::Listening },
            is_live: true,
            is_near: true,
            is_tracked_only: self.is_tracked_only,
        };
        self.face = self.animator.handle_frame(now, &input, &mut own.pose);
    }
}
