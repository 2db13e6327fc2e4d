//! What a face tracker adds to a body's pose: the head's turn, and a jaw for viewers that get no faces.

use bodycast_model::clock::Seconds;
use bodycast_model::math::{blend, minimum_jerk};
use bodycast_model::{Bone, FaceFrame, Pose, Quat, Side, TimedPose, TrackedFace, VrmFace};

/// A frame that is older than this says nothing of the face now.
const STALE: Seconds = 0.5;
/// Seconds over which the tracker takes the head over, and gives it back.
const EASE_IN: Seconds = 0.2;
const EASE_OUT: Seconds = 0.8;
/// Of the head's turn. The rest is at the top of the neck.
const NECK_SHARE: f32 = 0.4;

#[derive(Default)]
pub struct FaceOverlay {
    latest: Option<FaceFrame>,
    /// The last that was known.
    head: Quat,
    /// From 0 to 1: how far the head has been taken over.
    takeover: Seconds,
    last_pose: Option<Seconds>,
}

impl FaceOverlay {
    pub fn handle_frame(&mut self, frame: &FaceFrame) {
        self.latest = Some(*frame);
        self.head = frame.head.unwrap_or(self.head);
    }

    /// Of the latest frame.
    pub fn time(&self) -> Option<Seconds> {
        self.latest.map(|frame| frame.time)
    }

    pub fn tracked_at(&self, time: Seconds) -> TrackedFace {
        self.frame_at(time).tracked
    }

    /// Without `moves_head`, something better has it, such as a headset.
    pub fn apply_to(&mut self, TimedPose { time, pose }: &mut TimedPose, moves_head: bool) {
        let frame = self.frame_at(*time);
        let elapsed = self.last_pose.replace(*time).map_or(EASE_IN, |last| (*time - last).max(0.0));
        let change = if moves_head && frame.head.is_some() { elapsed / EASE_IN } else { -elapsed / EASE_OUT };
        self.takeover = (self.takeover + change).clamp(0.0, 1.0);
        if self.takeover > 0.0 {
            self.turn_head(pose);
        }
        if let Some(VrmFace { expressions, jaw, eyes }) = frame.vrm {
            pose.face = expressions;
            pose.rotations[Bone::JAW] = jaw;
            for (side, eye) in Side::BOTH.into_iter().zip(eyes) {
                pose.rotations[side.eye()] = eye;
            }
        }
        pose.echo_jaw(&frame.tracked);
    }

    fn frame_at(&self, time: Seconds) -> FaceFrame {
        self.latest.filter(|frame| time - frame.time < STALE).unwrap_or(FaceFrame::absent(time))
    }

    fn turn_head(&self, pose: &mut Pose) {
        let share = minimum_jerk(self.takeover as f32);
        let neck = blend(Quat::identity(), self.head, NECK_SHARE);
        for (bone, turn) in [(Bone::NECK, neck), (Bone::HEAD, neck.inverse() * self.head)] {
            pose.rotations[bone] = blend(pose.rotations[bone], turn, share);
        }
    }
}
