//! A pose in plain numbers, so that no maths library is part of the interface.

use bodycast_model::math::nalgebra::Quaternion;
use bodycast_model::{Bone, PerBone, Quat};

/// How a body stands: in metres, right-handed, with +Y up. At rest it faces +Z, and its left is +X.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// In the person's own space, whose floor is y = 0.
    pub hips: [f32; 3],
    /// Each bone's turn from the T-pose in its parent's space, as a quaternion's x, y, z and w.
    /// [`Pose::bone`] gives the order.
    pub rotations: [[f32; 4]; 55],
    /// From 0 to 1: the vowels a, i, u, e and o; the left, the right and both eyes shut; joy, anger, sorrow and ease.
    pub face: [f32; 12],
}

impl Pose {
    /// The index in [`Pose::rotations`] of a bone of the VRM 1.0 humanoid, such as `"leftUpperArm"`.
    pub fn bone(name: &str) -> Option<usize> {
        Bone::named(name).map(Bone::index)
    }

    pub(crate) fn from_model(pose: &bodycast_model::Pose) -> Self {
        Self {
            hips: pose.hips.into(),
            rotations: pose.rotations.0.map(|turn| turn.coords.into()),
            face: pose.face,
        }
    }

    /// `None` if it holds something that is not a number, or a quaternion of no length.
    pub(crate) fn to_model(&self) -> Option<bodycast_model::Pose> {
        let rotations = PerBone(self.rotations.map(|turn| Quat::new_normalize(Quaternion::from(turn))));
        Some(bodycast_model::Pose { hips: self.hips.into(), rotations, face: self.face })
            .filter(bodycast_model::Pose::is_finite)
    }
}
