//! The wearer's face and eyes, through whichever extensions the runtime has.

mod gaze;
mod htc;
mod htc_shapes;
mod meta;
mod meta_shapes;

use bodycast_model::{Blendshape, FaceRegion, TrackedFace};
use openxr as xr;

pub use self::gaze::EyeGaze;
use self::htc::HtcTracker;
use self::meta::MetaTracker;
use super::Runtime;

pub struct FaceTracker {
    meta: Option<MetaTracker>,
    htc_eyes: Option<HtcTracker>,
    htc_lips: Option<HtcTracker>,
    gaze: Option<EyeGaze>,
}

impl FaceTracker {
    /// It goes without whatever the headset lacks, or the user has not allowed.
    pub fn open(runtime: &Runtime, session: &xr::Session<xr::Vulkan>, gaze: Option<EyeGaze>) -> Self {
        let htc = |kind: xr::sys::FacialTrackingTypeHTC| HtcTracker::open(runtime, session, kind);
        Self {
            meta: MetaTracker::open(runtime, session),
            htc_eyes: htc(xr::sys::FacialTrackingTypeHTC::EYE_DEFAULT),
            htc_lips: htc(xr::sys::FacialTrackingTypeHTC::LIP_DEFAULT),
            gaze,
        }
    }

    /// Call it after the session's actions have been synchronised.
    pub fn poll(&self, head: &xr::Space, time: xr::Time) -> TrackedFace {
        let faces = [
            self.meta.as_ref().and_then(|tracker| tracker.poll(time)),
            self.htc_eyes
                .as_ref()
                .and_then(|tracker| tracker.poll(time))
                .map(|eyes| htc_shapes::of_eyes(&eyes)),
            self.htc_lips
                .as_ref()
                .and_then(|tracker| tracker.poll(time))
                .map(|lips| htc_shapes::of_lips(&lips)),
            self.gaze.as_ref().and_then(|gaze| gaze.poll(head, time)),
        ];
        merged(faces.into_iter().flatten())
    }
}

/// Each region from the first that has it.
fn merged(faces: impl Iterator<Item = TrackedFace>) -> TrackedFace {
    let mut merged = TrackedFace::NONE;
    for TrackedFace { face, regions } in faces {
        for shape in Blendshape::all().filter(|shape| !merged.regions.contains(shape.region())) {
            merged.face[shape] = face[shape];
        }
        merged.regions.0 |= regions.0;
    }
    merged
}

/// Each of the table's shapes in those regions is the mean of its expressions.
fn mapped<E: Copy>(
    table: &[(Blendshape, &[E])],
    regions: &[FaceRegion],
    weight: impl Fn(E) -> f32,
) -> TrackedFace {
    let mut tracked = TrackedFace::NONE;
    for &(shape, expressions) in table.iter().filter(|(shape, _)| regions.contains(&shape.region())) {
        let mean = expressions.iter().copied().map(&weight).sum::<f32>() / expressions.len() as f32;
        tracked.face[shape] = if mean.is_finite() { mean.clamp(0.0, 1.0) } else { 0.0 };
        tracked.regions = tracked.regions.with(shape.region());
    }
    tracked
}

#[cfg(test)]
mod tests;
