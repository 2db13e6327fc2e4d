//! The 55 bones of the VRM 1.0 humanoid, numbered as in `schemas/skeleton.json`.

use std::ops::{Index, IndexMut};
use std::sync::LazyLock;

use bodycast_schemas::{BoneRow, bone_table};

pub const BONE_COUNT: usize = 55;
/// The trunk and limbs come first; the face and fingers follow.
pub const BODY_BONE_COUNT: usize = 22;

static TABLE: LazyLock<Vec<BoneRow>> = LazyLock::new(bone_table);
static PARENTS: LazyLock<PerBone<Option<Bone>>> =
    LazyLock::new(|| PerBone::from_fn(|bone| bone.row().parent.as_deref().and_then(Bone::named)));

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bone(u8);

impl Bone {
    pub const HIPS: Self = Self(0);
    pub const SPINE: Self = Self(1);
    pub const CHEST: Self = Self(2);
    pub const UPPER_CHEST: Self = Self(3);
    pub const NECK: Self = Self(4);
    pub const HEAD: Self = Self(5);
    pub const JAW: Self = Self(22);

    /// Every bone, parents before children.
    pub fn all() -> impl DoubleEndedIterator<Item = Self> + Clone {
        (0..BONE_COUNT as u8).map(Self)
    }

    /// The trunk and limbs.
    pub fn body() -> impl DoubleEndedIterator<Item = Self> + Clone {
        (0..BODY_BONE_COUNT as u8).map(Self)
    }

    pub fn numbered(index: usize) -> Option<Self> {
        (index < BONE_COUNT).then_some(Self(index as u8))
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|bone| bone.name() == name)
    }

    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub fn name(self) -> &'static str {
        &self.row().name
    }

    #[inline]
    pub fn parent(self) -> Option<Self> {
        PARENTS[self]
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        Self::all().filter(move |bone| bone.parent() == Some(self))
    }

    /// Whether this bone is `ancestor` or hangs from it.
    pub fn is_under(self, ancestor: Self) -> bool {
        std::iter::successors(Some(self), |bone| bone.parent()).any(|bone| bone == ancestor)
    }

    pub const fn is_finger(self) -> bool {
        self.0 >= 25
    }

    pub(crate) fn row(self) -> &'static BoneRow {
        &TABLE[self.index()]
    }
}

impl std::fmt::Debug for Bone {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finger {
    Thumb,
    Index,
    Middle,
    Ring,
    Little,
}

impl Finger {
    pub const ALL: [Self; 5] = [Self::Thumb, Self::Index, Self::Middle, Self::Ring, Self::Little];
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// The sign of x on this side of the body.
    pub const fn sign(self) -> f32 {
        match self {
            Self::Left => 1.0,
            Self::Right => -1.0,
        }
    }

    pub const fn other(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }

    /// Shoulder, upper arm, lower arm and hand.
    pub const fn arm(self) -> [Bone; 4] {
        let first = 6 + 4 * self as u8;
        [Bone(first), Bone(first + 1), Bone(first + 2), Bone(first + 3)]
    }

    /// Upper leg, lower leg, foot and toes.
    pub const fn leg(self) -> [Bone; 4] {
        let first = 14 + 4 * self as u8;
        [Bone(first), Bone(first + 1), Bone(first + 2), Bone(first + 3)]
    }

    /// A finger's three bones, from the palm outward.
    pub const fn finger(self, finger: Finger) -> [Bone; 3] {
        let first = 25 + 15 * self as u8 + 3 * finger as u8;
        [Bone(first), Bone(first + 1), Bone(first + 2)]
    }

    pub const fn shoulder(self) -> Bone {
        self.arm()[0]
    }

    pub const fn upper_arm(self) -> Bone {
        self.arm()[1]
    }

    pub const fn lower_arm(self) -> Bone {
        self.arm()[2]
    }

    pub const fn hand(self) -> Bone {
        self.arm()[3]
    }

    pub const fn upper_leg(self) -> Bone {
        self.leg()[0]
    }

    pub const fn lower_leg(self) -> Bone {
        self.leg()[1]
    }

    pub const fn foot(self) -> Bone {
        self.leg()[2]
    }

    pub const fn toes(self) -> Bone {
        self.leg()[3]
    }

    pub const fn eye(self) -> Bone {
        Bone(23 + self as u8)
    }
}

/// One value for each bone, with no allocation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PerBone<T>(pub [T; BONE_COUNT]);

impl<T> PerBone<T> {
    pub fn from_fn(mut value: impl FnMut(Bone) -> T) -> Self {
        Self(std::array::from_fn(|index| value(Bone(index as u8))))
    }
}

impl<T> Index<Bone> for PerBone<T> {
    type Output = T;

    #[inline]
    fn index(&self, bone: Bone) -> &T {
        &self.0[bone.index()]
    }
}

impl<T> IndexMut<Bone> for PerBone<T> {
    #[inline]
    fn index_mut(&mut self, bone: Bone) -> &mut T {
        &mut self.0[bone.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_agree_with_the_table() {
        assert_eq!(TABLE.len(), BONE_COUNT);
        assert_eq!(Side::Right.lower_arm().name(), "rightLowerArm");
        assert_eq!(Side::Left.toes().name(), "leftToes");
        assert_eq!(Side::Right.eye().name(), "rightEye");
        assert_eq!(Side::Right.finger(Finger::Ring)[2].name(), "rightRingDistal");
        assert_eq!(Bone::JAW.name(), "jaw");
        assert!(Bone::all().skip(1).all(|bone| bone.parent().unwrap() < bone));
    }
}
