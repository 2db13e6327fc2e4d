//! A pose as whole numbers: one for each channel of `schemas/pose-1.json`.

use std::array::from_fn;
use std::ops::Range;
use std::sync::LazyLock;

use bodycast_model::{BODY_BONE_COUNT, BONE_COUNT, Bone, EXPRESSION_COUNT, Pose, Quat, Vec3, limits};
use bodycast_schemas::{Channel, channel_table};

pub const FIRST_EXPRESSION: usize = first_of(BONE_COUNT);
pub const CHANNEL_COUNT: usize = FIRST_EXPRESSION + EXPRESSION_COUNT;
/// No channel goes further from zero. For the hips that is over ten kilometres.
pub const MOST_STEPS: i32 = 1 << 23;

/// The hips' position and the body's bones.
pub const BODY: Range<usize> = 0..first_of(BODY_BONE_COUNT);
/// The jaw and eyes, the left fingers, the right fingers, and the expressions.
pub const OPTIONAL: [Range<usize>; 4] = [
    BODY.end..first_of(25),
    first_of(25)..first_of(40),
    first_of(40)..FIRST_EXPRESSION,
    FIRST_EXPRESSION..CHANNEL_COUNT,
];

pub static CHANNELS: LazyLock<[Channel; CHANNEL_COUNT]> =
    LazyLock::new(|| channel_table().try_into().expect("the table has every channel"));

/// The first of a bone's three channels.
pub const fn first_of(bone: usize) -> usize {
    3 + 3 * bone
}

/// How far each channel is from its origin. Optional channels that are absent are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Steps(pub [i32; CHANNEL_COUNT]);

impl Steps {
    pub const ORIGIN: Self = Self([0; CHANNEL_COUNT]);

    pub fn to_pose(&self) -> Pose {
        let mut pose = Pose::relaxed(self.vector(0));
        for bone in Bone::all() {
            if bone.index() < BODY_BONE_COUNT || self.0[first_of(bone.index())..][..3] != [0; 3] {
                pose.rotations[bone] = self.rotation(bone);
            }
        }
        pose.face = from_fn(|slot| self.value(FIRST_EXPRESSION + slot).clamp(0.0, 1.0));
        pose
    }

    pub(super) fn rotation(&self, bone: Bone) -> Quat {
        limits::rotation(bone, self.vector(first_of(bone.index())))
    }

    pub(super) fn vector(&self, first: usize) -> Vec3 {
        Vec3::from_fn(|axis, _| self.value(first + axis))
    }

    pub(super) fn value(&self, channel: usize) -> f32 {
        let Channel { origin, step, .. } = CHANNELS[channel];
        (i64::from(origin) + i64::from(self.0[channel]) * i64::from(step)) as f32 * 1e-6
    }
}
