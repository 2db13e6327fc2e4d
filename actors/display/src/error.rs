//! Why the room cannot be shown.

#[derive(Clone, Debug, thiserror::Error)]
pub enum ScreenError {
    #[error("there is no display to open a window on ({0})")]
    NoDisplay(String),
    #[error("no graphics driver answers ({0}); install one for Vulkan, such as mesa-vulkan-drivers")]
    NoGraphics(String),
    #[error(
        "there is no OpenXR loader ({0}); install your headset's software, and on Linux libopenxr-loader1"
    )]
    NoLoader(String),
    #[error("no OpenXR runtime answers ({0}); start SteamVR, Monado, WiVRn or your headset's own")]
    NoRuntime(String),
    #[error("the OpenXR runtime has no headset ({0}); plug it in and switch it on")]
    NoHeadset(String),
    #[error("the device was lost: {0}")]
    Lost(String),
}

impl From<openxr::sys::Result> for ScreenError {
    fn from(result: openxr::sys::Result) -> Self {
        Self::Lost(result.to_string())
    }
}
