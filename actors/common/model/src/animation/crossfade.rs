//! Lays a tracked face over a made-up one, region by region.

use bodycast_schemas::constants::animation::{TRACKING_FADE_IN, TRACKING_FADE_OUT};

use super::pose_face::REGIONS;
use crate::{Blendshape, Face, TrackedFace};

pub struct Crossfade {
    /// How much of each region is the tracker's.
    shares: [f32; 4],
    /// As each region was last tracked, to fade out from.
    held: Face,
}

impl Crossfade {
    /// What is tracked from the start has nothing to fade in from.
    pub fn new(first: &TrackedFace) -> Self {
        Self { shares: REGIONS.map(|region| first.regions.contains(region).into()), held: Face::NEUTRAL }
    }

    pub fn apply(&mut self, elapsed: f32, tracked: &TrackedFace, face: &mut Face) {
        for (share, region) in self.shares.iter_mut().zip(REGIONS) {
            let time = if tracked.regions.contains(region) { TRACKING_FADE_IN } else { -TRACKING_FADE_OUT };
            *share = (*share + elapsed / time).clamp(0.0, 1.0);
        }
        for shape in Blendshape::all() {
            let region = shape.region();
            if tracked.regions.contains(region) {
                self.held[shape] = tracked.face[shape];
            }
            let share = self.shares[region as usize];
            // In this form, a whole share gives exactly what was tracked.
            face[shape] = face[shape] * (1.0 - share) + self.held[shape] * share;
        }
    }
}
