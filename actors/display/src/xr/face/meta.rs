//! Meta's face tracking, through `XR_FB_face_tracking2`.
#![expect(unsafe_code, reason = "the openxr crate has only raw bindings for this extension")]

use std::ptr::{null, null_mut};

use bodycast_model::TrackedFace;
use openxr as xr;
use openxr::sys::{self, Handle};

use super::{Runtime, meta_shapes};

pub struct MetaTracker {
    handle: sys::FaceTracker2FB,
    calls: xr::raw::FaceTracking2FB,
    /// Destroying it would destroy the tracker.
    _session: xr::Session<xr::Vulkan>,
}

impl MetaTracker {
    /// Only cameras are asked for, since every viewer makes lips from the voice itself.
    pub fn open(runtime: &Runtime, session: &xr::Session<xr::Vulkan>) -> Option<Self> {
        let calls = runtime.instance.exts().fb_face_tracking2?;
        let mut source = sys::FaceTrackingDataSource2FB::VISUAL;
        let info = sys::FaceTrackerCreateInfo2FB {
            ty: sys::FaceTrackerCreateInfo2FB::TYPE,
            next: null(),
            face_expression_set: sys::FaceExpressionSet2FB::DEFAULT,
            requested_data_source_count: 1,
            requested_data_sources: &raw mut source,
        };
        let mut handle = sys::FaceTracker2FB::NULL;
        // SAFETY: the session is alive, and every pointer outlives the call.
        let result = unsafe { (calls.create_face_tracker2)(session.as_raw(), &info, &mut handle) };
        (result == sys::Result::SUCCESS).then(|| Self { handle, calls, _session: session.clone() })
    }

    pub fn poll(&self, time: xr::Time) -> Option<TrackedFace> {
        let info = sys::FaceExpressionInfo2FB { ty: sys::FaceExpressionInfo2FB::TYPE, next: null(), time };
        let mut weights = [0.0; meta_shapes::COUNT];
        // For the lower and the upper face.
        let mut confidences = [0.0; 2];
        let mut found = sys::FaceExpressionWeights2FB {
            ty: sys::FaceExpressionWeights2FB::TYPE,
            next: null_mut(),
            weight_count: weights.len() as u32,
            weights: weights.as_mut_ptr(),
            confidence_count: confidences.len() as u32,
            confidences: confidences.as_mut_ptr(),
            is_valid: sys::FALSE,
            is_eye_following_blendshapes_valid: sys::FALSE,
            data_source: sys::FaceTrackingDataSource2FB::VISUAL,
            time,
        };
        // SAFETY: the tracker is alive, and both lists are as long as their counts say.
        let result = unsafe { (self.calls.get_face_expression_weights2)(self.handle, &info, &mut found) };
        (result == sys::Result::SUCCESS && found.is_valid.into())
            .then(|| meta_shapes::of_face(&weights, found.is_eye_following_blendshapes_valid.into()))
    }
}

impl Drop for MetaTracker {
    fn drop(&mut self) {
        // SAFETY: it is not used again.
        unsafe { (self.calls.destroy_face_tracker2)(self.handle) };
    }
}
