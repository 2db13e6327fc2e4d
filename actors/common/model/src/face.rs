//! What a face is doing at one instant.

use std::ops::{Index, IndexMut};

use bodycast_schemas::FaceRegion;

use crate::{BLENDSHAPE_COUNT, Blendshape};

/// The weight of each blendshape, from 0 to 1.
// A literal length, since rustc 1.95 crashes on a named one when a closure copies it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Face(pub [f32; 52]);

impl Face {
    pub const NEUTRAL: Self = Self([0.0; BLENDSHAPE_COUNT]);

    /// Neutral but for these.
    pub fn with(weights: &[(Blendshape, f32)]) -> Self {
        let mut face = Self::NEUTRAL;
        for &(shape, weight) in weights {
            face[shape] = weight;
        }
        face
    }

    /// The face `share` of the way from this one to `other`.
    pub fn blend(&self, other: &Self, share: f32) -> Self {
        Self(std::array::from_fn(|slot| self.0[slot] + (other.0[slot] - self.0[slot]) * share))
    }
}

impl Index<Blendshape> for Face {
    type Output = f32;

    #[inline]
    fn index(&self, shape: Blendshape) -> &f32 {
        &self.0[shape.index()]
    }
}

impl IndexMut<Blendshape> for Face {
    #[inline]
    fn index_mut(&mut self, shape: Blendshape) -> &mut f32 {
        &mut self.0[shape.index()]
    }
}

/// A set of regions: bit 0 is the lids, then the gaze, the brows and the mouth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FaceRegions(pub u8);

impl FaceRegions {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(0b1111);

    pub fn with(self, region: FaceRegion) -> Self {
        Self(self.0 | 1 << region as u8)
    }

    pub fn contains(self, region: FaceRegion) -> bool {
        self.with(region) == self
    }
}

/// As much of a face as a tracker follows. Weights outside its regions are zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrackedFace {
    pub face: Face,
    pub regions: FaceRegions,
}

impl TrackedFace {
    pub const NONE: Self = Self { face: Face::NEUTRAL, regions: FaceRegions::NONE };
}
