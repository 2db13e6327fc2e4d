//! A face on its way from a tracker to a viewer.

use bodycast_schemas::constants::face_stream::WIDE_JAW_WEIGHT;
use bodycast_schemas::constants::voice::{JAW_OPENING, VOWEL_OPENINGS};
use bytes::Bytes;

use crate::clock::Seconds;
use crate::{Blendshape, Bone, FaceRegion, Pose, Quat, TrackedFace, Vec3};

/// What a face tracker reports at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FaceFrame {
    /// Since the motion began.
    pub time: Seconds,
    pub tracked: TrackedFace,
    /// Its turn from facing the way that the chest does.
    pub head: Option<Quat>,
    /// From VMC, which has older ways to move a face too.
    pub vrm: Option<VrmFace>,
}

impl FaceFrame {
    /// The tracker sees no face.
    pub fn absent(time: Seconds) -> Self {
        Self { time, tracked: TrackedFace::NONE, head: None, vrm: None }
    }
}

/// The parts of a pose that are of the face.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VrmFace {
    /// As in [`crate::Pose::face`].
    pub expressions: [f32; 12],
    pub jaw: Quat,
    /// Left and right.
    pub eyes: [Quat; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimedFace {
    /// Since this person's motion began.
    pub time: Seconds,
    pub tracked: TrackedFace,
}

/// A face as bytes. Its fields mean what a [`crate::CodedPose`]'s do.
#[derive(Clone, Debug, PartialEq)]
pub struct CodedFace {
    pub time: Seconds,
    pub sequence: u8,
    pub layer: u8,
    pub payload: Bytes,
}

impl Pose {
    /// Turns the jaw bone as the face's lips part, for viewers that get no faces. A jaw or vowels of its own stay.
    pub fn echo_jaw(&mut self, tracked: &TrackedFace) {
        let has_vowels = self.face[..VOWEL_OPENINGS.len()].iter().any(|&vowel| vowel > 0.0);
        if tracked.regions.contains(FaceRegion::Mouth)
            && !has_vowels
            && self.rotations[Bone::JAW].angle() == 0.0
        {
            let parting = tracked.face[Blendshape::JAW_OPEN] - tracked.face[Blendshape::MOUTH_CLOSE];
            let opening = (parting / WIDE_JAW_WEIGHT).clamp(0.0, 1.0);
            self.rotations[Bone::JAW] = Quat::from_scaled_axis(Vec3::x() * JAW_OPENING * opening);
        }
    }
}
