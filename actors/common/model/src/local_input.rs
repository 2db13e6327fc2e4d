//! How a person steers themselves from their own view: by keys and sticks, and with a headset.

use crate::clock::Seconds;
use crate::{Bone, PerBone, Pose, Quat, Rigid, Side, Skeleton, TrackedFace, Vec3};

/// One frame's worth.
#[derive(Clone, Debug)]
pub struct LocalInput {
    /// Since this person's motion began.
    pub time: Seconds,
    /// Where walking and turning have carried the real floor that they stand on, in their own space.
    pub person_from_play_area: Rigid,
    /// Of that walking, in their own space.
    pub velocity: Vec3,
    pub headset: Option<Headset>,
    /// As much as the headset tracks.
    pub face: TrackedFace,
}

/// In the person's own space. Rotations are from the T-pose, as bones' are.
#[derive(Clone, Debug)]
pub struct Headset {
    /// Between the eyes.
    pub eyes: Rigid,
    /// Left and right.
    pub hands: [Option<TrackedHand>; 2],
    pub posture: Option<Posture>,
}

impl Headset {
    /// What one with two controllers would report of a body that is known.
    pub fn worn_by(skeleton: &Skeleton, world: &PerBone<Rigid>) -> Self {
        let hand =
            |side: Side| Some(TrackedHand { wrist: world[side.hand()], fingers: Fingers::Curled([0.0; 5]) });
        Self {
            eyes: world[Bone::HEAD] * Rigid::from(skeleton.eyes()),
            hands: Side::BOTH.map(hand),
            posture: None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TrackedHand {
    pub wrist: Rigid,
    pub fingers: Fingers,
}

/// From the thumb to the little finger.
#[derive(Clone, Copy, Debug)]
pub enum Fingers {
    /// From 0, relaxed, to 1, in a fist: all that a controller can tell.
    Curled([f32; 5]),
    /// The way that each finger's three bones point, in the wrist's space.
    Pointing([[Vec3; 3]; 5]),
}

/// What a body tracker knows of the parts that a headset cannot see.
#[derive(Clone, Copy, Debug)]
pub struct Posture {
    pub hips: Quat,
    pub chest: Quat,
    pub elbows: [Vec3; 2],
    /// Each knee, and its foot at the ankle.
    pub legs: Option<[(Vec3, Rigid); 2]>,
}

/// A person's own pose, for their own view.
#[derive(Clone, Copy, Debug)]
pub struct OwnPose {
    pub pose: Pose,
    pub tracked: TrackedFace,
    /// As it was when the pose was made. The view may have moved on since.
    pub person_from_play_area: Rigid,
}
