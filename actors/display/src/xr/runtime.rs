//! Finding the OpenXR runtime and its headset.

use openxr as xr;

use crate::ScreenError;

pub struct Runtime {
    pub(super) instance: xr::Instance,
    pub(super) system: xr::SystemId,
}

impl Runtime {
    pub fn find() -> Result<Self, ScreenError> {
        let no_runtime = |result: xr::sys::Result| ScreenError::NoRuntime(result.to_string());
        let entry = load()?;
        let offered = entry.enumerate_extensions().map_err(no_runtime)?;
        if !offered.khr_vulkan_enable2 {
            return Err(ScreenError::NoRuntime("the one that is installed cannot take Vulkan".into()));
        }
        let mut wanted = xr::ExtensionSet::default();
        wanted.khr_vulkan_enable2 = true;
        wanted.ext_hand_tracking = offered.ext_hand_tracking;
        wanted.fb_face_tracking2 = offered.fb_face_tracking2;
        wanted.htc_facial_tracking = offered.htc_facial_tracking;
        wanted.ext_eye_gaze_interaction = offered.ext_eye_gaze_interaction;
        wanted.fb_body_tracking = offered.fb_body_tracking;
        wanted.meta_body_tracking_full_body =
            offered.fb_body_tracking && offered.meta_body_tracking_full_body;
        let application = xr::ApplicationInfo {
            application_name: "Bodycast",
            api_version: xr::Version::new(1, 0, 0),
            ..Default::default()
        };
        let instance = entry.create_instance(&application, &wanted, &[], &()).map_err(no_runtime)?;
        let system = instance.system(xr::FormFactor::HEAD_MOUNTED_DISPLAY);
        Ok(Self { system: system.map_err(|result| ScreenError::NoHeadset(result.to_string()))?, instance })
    }

    pub(super) fn tracks_hands(&self) -> bool {
        self.instance.exts().ext_hand_tracking.is_some()
            && self.instance.supports_hand_tracking(self.system) == Ok(true)
    }

    pub fn describe(&self) -> Result<String, ScreenError> {
        let runtime = self.instance.properties()?;
        let system = self.instance.system_properties(self.system)?;
        let has = |has: bool| if has { "with" } else { "without" };
        Ok(format!(
            "{} on {} {}, {} hand tracking and {} body tracking",
            system.system_name,
            runtime.runtime_name,
            runtime.runtime_version,
            has(self.tracks_hands()),
            has(super::body_tracker::joint_set(self).is_some()),
        ))
    }
}

#[expect(unsafe_code, reason = "loading a library runs its code")]
fn load() -> Result<xr::Entry, ScreenError> {
    // SAFETY: both names are the Khronos loader's. Linux has the one with no number only with its headers.
    let loaded = unsafe {
        xr::Entry::load_from("libopenxr_loader.so.1".as_ref(), &()).or_else(|_| xr::Entry::load(&()))
    };
    loaded.map_err(|_| ScreenError::NoLoader("its library was not found".into()))
}
