//! A body as a tracker reports it: Kinect v2's 25 joints, or its bones' rotations.

use std::ops::{Index, IndexMut};

use crate::clock::Seconds;
use crate::{Pose, Side, Vec3};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Joint {
    SpineBase,
    SpineMid,
    SpineShoulder,
    Neck,
    Head,
    Shoulder(Side),
    Elbow(Side),
    Wrist(Side),
    Hand(Side),
    HandTip(Side),
    Thumb(Side),
    Hip(Side),
    Knee(Side),
    Ankle(Side),
    Foot(Side),
}

impl Joint {
    pub const COUNT: usize = 25;

    /// The joints that each side has one of.
    pub const PAIRED: [fn(Side) -> Self; 10] = [
        Self::Shoulder,
        Self::Elbow,
        Self::Wrist,
        Self::Hand,
        Self::HandTip,
        Self::Thumb,
        Self::Hip,
        Self::Knee,
        Self::Ankle,
        Self::Foot,
    ];

    /// The Kinect SDK's number for it.
    pub const fn index(self) -> usize {
        match self {
            Self::SpineBase => 0,
            Self::SpineMid => 1,
            Self::Neck => 2,
            Self::Head => 3,
            Self::Shoulder(side) => 4 + 4 * side as usize,
            Self::Elbow(side) => 5 + 4 * side as usize,
            Self::Wrist(side) => 6 + 4 * side as usize,
            Self::Hand(side) => 7 + 4 * side as usize,
            Self::Hip(side) => 12 + 4 * side as usize,
            Self::Knee(side) => 13 + 4 * side as usize,
            Self::Ankle(side) => 14 + 4 * side as usize,
            Self::Foot(side) => 15 + 4 * side as usize,
            Self::SpineShoulder => 20,
            Self::HandTip(side) => 21 + 2 * side as usize,
            Self::Thumb(side) => 22 + 2 * side as usize,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tracking {
    Lost,
    Inferred,
    Tracked,
}

impl Tracking {
    /// From the Kinect SDK's `TrackingState`.
    pub fn from_code(code: f64) -> Option<Self> {
        [Self::Lost, Self::Inferred, Self::Tracked].into_iter().find(|state| f64::from(*state as u8) == code)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrackedBody {
    pub positions: [Vec3; Joint::COUNT],
    pub states: [Tracking; Joint::COUNT],
}

impl TrackedBody {
    /// Every joint at the origin, in the given state.
    pub fn blank(state: Tracking) -> Self {
        Self { positions: [Vec3::zeros(); Joint::COUNT], states: [state; Joint::COUNT] }
    }

    pub fn state(&self, joint: Joint) -> Tracking {
        self.states[joint.index()]
    }

    /// Midway between the left and the right one.
    pub fn between(&self, joint: fn(Side) -> Joint) -> Vec3 {
        (self[joint(Side::Left)] + self[joint(Side::Right)]) / 2.0
    }

    /// From the right one to the left one.
    pub fn leftward(&self, joint: fn(Side) -> Joint) -> Vec3 {
        self[joint(Side::Left)] - self[joint(Side::Right)]
    }

    pub fn map(&self, moved: impl FnMut(Vec3) -> Vec3) -> Self {
        Self { positions: self.positions.map(moved), states: self.states }
    }

    /// From a depth camera's axes to those of a [`TrackedFrame`], or back.
    pub fn with_axes_flipped(&self) -> Self {
        self.map(|joint| Vec3::new(joint.x, -joint.y, -joint.z))
    }

    pub fn swap_sides(&mut self) {
        for joint in Joint::PAIRED {
            let [left, right] = Side::BOTH.map(|side| joint(side).index());
            self.positions.swap(left, right);
            self.states.swap(left, right);
        }
    }
}

impl Index<Joint> for TrackedBody {
    type Output = Vec3;

    fn index(&self, joint: Joint) -> &Vec3 {
        &self.positions[joint.index()]
    }
}

impl IndexMut<Joint> for TrackedBody {
    fn index_mut(&mut self, joint: Joint) -> &mut Vec3 {
        &mut self.positions[joint.index()]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrackedFrame {
    /// Since the motion began.
    pub time: Seconds,
    /// Bodycast's axes, tilted with the sensor, which stands at the origin and looks along -Z.
    pub body: TrackedBody,
}

// Boxing the joints would cost an allocation for each frame of a live sensor.
#[allow(clippy::large_enum_variant)]
#[derive(Clone, Debug, PartialEq)]
pub enum Reading {
    /// As in [`TrackedFrame`].
    Joints(TrackedBody),
    /// The hips are in the same unit as `leg_length`, over a floor of unknown height.
    Bones {
        pose: Box<Pose>,
        leg_length: f32,
        /// Only from a file, whose hips are midway between the hip joints: how far the body is known to be
        /// above the floor, in that unit.
        clearance: Option<f32>,
    },
    /// A live tracker has fallen silent.
    Absent,
}

#[derive(Clone, Debug, PartialEq)]
pub struct MotionFrame {
    /// Since the motion began.
    pub time: Seconds,
    pub reading: Reading,
}
