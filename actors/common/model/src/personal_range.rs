//! The limits that one person has of their own, which travel with their avatar.

use std::collections::BTreeMap;
use std::fmt;

use crate::Bone;
use crate::range_of_motion::{joint_of, widest};

/// One way in which one joint moves, such as `left-knee.flexion`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Movement {
    pub bone: Bone,
    pub axis: usize,
    /// Toward the higher angles about that axis.
    pub is_positive: bool,
}

impl Movement {
    /// Those of the trunk and the limbs.
    pub fn all() -> impl Iterator<Item = Self> {
        let of_bone = |bone| (0..6).map(move |way| Self { bone, axis: way / 2, is_positive: way % 2 == 1 });
        Bone::body().skip(1).flat_map(of_bone)
    }

    pub fn named(name: &str) -> Result<Self, RangeError> {
        Self::all()
            .find(|movement| movement.to_string() == name)
            .ok_or_else(|| RangeError::Unknown(name.to_owned()))
    }

    pub fn opposite(self) -> Self {
        Self { is_positive: !self.is_positive, ..self }
    }

    /// Of the angle about its axis.
    pub fn sign(self) -> f32 {
        if self.is_positive { 1.0 } else { -1.0 }
    }

    /// The most that a trained body does, in degrees.
    pub fn trained_degrees(self) -> i16 {
        let (low, high) = widest(self.bone);
        let limit = if self.is_positive { high[self.axis] } else { -low[self.axis] };
        limit.to_degrees().round() as i16
    }
}

impl fmt::Display for Movement {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joint = joint_of(self.bone).ok_or(fmt::Error)?;
        write!(formatter, "{}.{}", joint.name, joint.movements[self.axis][usize::from(self.is_positive)])
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RangeError {
    #[error("{0:?} is not a movement; `bodycast range AVATAR` lists them")]
    Unknown(String),
    #[error("{0} must be from -180 to 180 degrees")]
    Beyond(Movement),
    #[error("{0} and {opposite} leave the joint no angle to be at", opposite = .0.opposite())]
    Crossed(Movement),
}

/// Whole degrees for some movements. A negative one stops short of the T-pose, as a knee does that cannot straighten.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PersonalRange(BTreeMap<Movement, i16>);

impl PersonalRange {
    /// Of two for one movement, the later counts.
    pub fn new(limits: impl IntoIterator<Item = (Movement, i16)>) -> Result<Self, RangeError> {
        let range = Self(limits.into_iter().collect());
        if let Some((movement, _)) = range.iter().find(|(_, degrees)| !(-180..=180).contains(degrees)) {
            return Err(RangeError::Beyond(movement));
        }
        let crossed =
            range.iter().find(|&(movement, degrees)| degrees + range.degrees(movement.opposite()) < 0);
        crossed.map_or(Ok(range), |(movement, _)| Err(RangeError::Crossed(movement)))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Movement, i16)> {
        self.0.iter().map(|(&movement, &degrees)| (movement, degrees))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn own(&self, movement: Movement) -> Option<i16> {
        self.0.get(&movement).copied()
    }

    /// Their own limit, or else a trained body's.
    pub fn degrees(&self, movement: Movement) -> i16 {
        self.own(movement).unwrap_or_else(|| movement.trained_degrees())
    }
}
