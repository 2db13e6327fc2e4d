//! HTC's eye tracker or its lip tracker, through `XR_HTC_facial_tracking`.
#![expect(unsafe_code, reason = "the openxr crate has only raw bindings for this extension")]

use std::ptr::null;

use openxr as xr;
use openxr::sys::{self, Handle};

use super::Runtime;

pub struct HtcTracker {
    handle: sys::FacialTrackerHTC,
    calls: xr::raw::FacialTrackingHTC,
    /// Destroying it would destroy the tracker.
    _session: xr::Session<xr::Vulkan>,
}

impl HtcTracker {
    pub fn open(
        runtime: &Runtime,
        session: &xr::Session<xr::Vulkan>,
        kind: sys::FacialTrackingTypeHTC,
    ) -> Option<Self> {
        let calls = runtime.instance.exts().htc_facial_tracking?;
        let info = sys::FacialTrackerCreateInfoHTC {
            ty: sys::FacialTrackerCreateInfoHTC::TYPE,
            next: null(),
            facial_tracking_type: kind,
        };
        let mut handle = sys::FacialTrackerHTC::NULL;
        // SAFETY: the session is alive, and both pointers outlive the call.
        let result = unsafe { (calls.create_facial_tracker)(session.as_raw(), &info, &mut handle) };
        (result == sys::Result::SUCCESS).then(|| Self { handle, calls, _session: session.clone() })
    }

    /// `COUNT` is how many expressions its kind has.
    pub fn poll<const COUNT: usize>(&self, time: xr::Time) -> Option<[f32; COUNT]> {
        let mut weights = [0.0; COUNT];
        let mut found = sys::FacialExpressionsHTC {
            ty: sys::FacialExpressionsHTC::TYPE,
            next: null(),
            is_active: sys::FALSE,
            sample_time: time,
            expression_count: COUNT as u32,
            expression_weightings: weights.as_mut_ptr(),
        };
        // SAFETY: the tracker is alive, and the list is as long as its count says.
        let result = unsafe { (self.calls.get_facial_expressions)(self.handle, &mut found) };
        (result == sys::Result::SUCCESS && found.is_active.into()).then_some(weights)
    }
}

impl Drop for HtcTracker {
    fn drop(&mut self) {
        // SAFETY: it is not used again.
        unsafe { (self.calls.destroy_facial_tracker)(self.handle) };
    }
}
