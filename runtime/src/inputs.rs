//! What the avatars and views on the command line stand for.

use std::path::Path;

use anyhow::Result;
use bodycast_display::{Device, MainThread, ScreenError};
use bodycast_formats::gltf;
use bodycast_model::Avatar;

use crate::cameras::STAND_IN;
use crate::cli::ViewMode;
use crate::console::note;

/// Fails at once if there is nothing to show the room on.
pub fn open_view(
    view: ViewMode,
    is_sensor: bool,
    title: &str,
    main_thread: &MainThread,
) -> Result<Option<Device>, ScreenError> {
    let device = match view {
        ViewMode::Window => Device::Window(main_thread.desktop(&format!("{title} - Bodycast"))?),
        ViewMode::Xr => Device::Headset { is_sensor },
        ViewMode::None => return Ok(None),
    };
    device.check().map(|()| Some(device))
}

/// What the bodies of one source are called: "Name", "Name 2" and so on, within a name's limit.
pub fn numbered(name: &str, body: usize) -> String {
    if body == 0 {
        name.to_owned()
    } else {
        format!("{} {}", name.chars().take(60).collect::<String>(), body + 1)
    }
}

pub fn open_avatar(file: Option<&Path>) -> Result<Avatar> {
    let Some(file) = file else { return Ok(STAND_IN.avatar()) };
    let gltf::Import { avatar, scaled, .. } = gltf::read_import(file)?;
    if !scaled.is_empty() {
        note(format_args!("Scaled down to fit: {}", scaled.join("; ")));
    }
    Ok(avatar)
}
