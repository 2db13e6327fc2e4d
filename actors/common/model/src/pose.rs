//! How a body stands at one instant.

use std::sync::LazyLock;

use bodycast_schemas::constants::ik::FOREARM_TWIST;
use bodycast_schemas::constants::pose_codec;
use bytes::Bytes;
use nalgebra::{Quaternion, Vector4};

use crate::clock::Seconds;
use crate::math::{blend, turn_degrees};
use crate::{Bone, PerBone, Quat, Side, Vec3, limits};

pub const EXPRESSION_COUNT: usize = 12;

pub(crate) static RELAXED: LazyLock<PerBone<Quat>> = LazyLock::new(|| {
    PerBone::from_fn(|bone| {
        let [x, y, z] = bone.row().relaxed;
        turn_degrees(x, y, z)
    })
});

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    /// In the person's own space, whose floor is y = 0.
    pub hips: Vec3,
    /// Each bone's turn away from the T-pose, in its parent's space.
    pub rotations: PerBone<Quat>,
    /// From 0 to 1: the vowels a, i, u, e, o; the left, the right and both eyes shut; joy, anger, sorrow, ease.
    // A literal length, since rustc 1.95 crashes on a named one when a closure copies a pose.
    pub face: [f32; 12],
}

impl Pose {
    /// A T-pose with loosely curled fingers: what bones do while no tracker drives them.
    pub fn relaxed(hips: Vec3) -> Self {
        Self { hips, rotations: *RELAXED, face: [0.0; EXPRESSION_COUNT] }
    }

    /// From rotations in the person's own space. Bones that have none stay relaxed.
    pub fn from_world_rotations(hips: Vec3, given: &PerBone<Option<Quat>>) -> Self {
        let mut pose = Self::relaxed(hips);
        let mut world = pose.rotations;
        for bone in Bone::all() {
            let parent = bone.parent().map_or_else(Quat::identity, |parent| world[parent]);
            if let Some(rotation) = given[bone] {
                // Unchecked, an error in length would double at every joint.
                pose.rotations[bone] = Quat::new_normalize(*(parent.inverse() * rotation));
            }
            world[bone] = parent * pose.rotations[bone];
        }
        pose
    }

    /// The pose `share` of the way from this one to `other`.
    pub fn blend(&self, other: &Self, share: f32) -> Self {
        Self {
            hips: self.hips.lerp(&other.hips, share),
            rotations: PerBone::from_fn(|bone| blend(self.rotations[bone], other.rotations[bone], share)),
            face: std::array::from_fn(|slot| self.face[slot] + (other.face[slot] - self.face[slot]) * share),
        }
    }

    /// A weighted sum, for curves through nearby poses. The weights add up to one, and may be negative.
    pub fn mix(terms: &[(&Self, f32)]) -> Self {
        let first = terms[0].0;
        let rotation = |bone: Bone| {
            let turns = terms.iter().map(|(pose, weight)| {
                let turn = pose.rotations[bone].coords;
                turn * turn.dot(&first.rotations[bone].coords).signum() * *weight
            });
            Quat::try_new(Quaternion::from(turns.sum::<Vector4<f32>>()), 1e-3)
                .unwrap_or(first.rotations[bone])
        };
        let expression =
            |slot: usize| terms.iter().map(|(pose, weight)| pose.face[slot] * weight).sum::<f32>();
        Self {
            hips: first.hips
                + terms.iter().map(|(pose, weight)| (pose.hips - first.hips) * *weight).sum::<Vec3>(),
            rotations: PerBone::from_fn(rotation),
            face: std::array::from_fn(|slot| expression(slot).clamp(0.0, 1.0)),
        }
    }

    /// It is the forearm that twists, not the wrist. The hand stays as it was.
    pub fn twist_forearm_with_hand(&mut self, side: Side) {
        let twist = Quat::from_scaled_axis(
            Vec3::x() * FOREARM_TWIST * limits::angles(side.hand(), self.rotations[side.hand()]).x,
        );
        self.rotations[side.lower_arm()] *= twist;
        self.rotations[side.hand()] = twist.inverse() * self.rotations[side.hand()];
    }

    pub fn is_finite(&self) -> bool {
        // Anything that is not finite makes a sum so, and a sum has no branches.
        let rotations: Vector4<f32> = self.rotations.0.iter().map(|rotation| rotation.coords).sum();
        (rotations.sum() + self.hips.sum() + self.face.iter().sum::<f32>()).is_finite()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TimedPose {
    /// Since this person's motion began.
    pub time: Seconds,
    pub pose: Pose,
}

impl TimedPose {
    /// Poses are sent at most this often, on average.
    pub const INTERVAL: Seconds = pose_codec::POSE_INTERVAL;
    /// The longest gap between poses that is interpolated. After a longer one the body jumps, not slides.
    pub const LONGEST_GAP: Seconds = pose_codec::LONGEST_GAP;

    /// The pose at `time`, which lies between this one's and the next's.
    pub fn toward(&self, next: &Self, time: Seconds) -> Self {
        if time >= next.time {
            *next
        } else if time <= self.time || next.time - self.time > Self::LONGEST_GAP {
            *self
        } else {
            Self {
                time,
                pose: self.pose.blend(&next.pose, ((time - self.time) / (next.time - self.time)) as f32),
            }
        }
    }
}

/// A pose as bytes, with the little that the network may know of it.
#[derive(Clone, Debug, PartialEq)]
pub struct CodedPose {
    /// Since this person's motion began.
    pub time: Seconds,
    pub sequence: u8,
    /// Layer 0 needs no other pose. The rest need only those of layers 0 and 1, back to the last layer 0.
    pub layer: u8,
    /// Now and then, x and z of the hips in decimetres, for thinning by distance.
    pub position: Option<[i16; 2]>,
    pub payload: Bytes,
}
