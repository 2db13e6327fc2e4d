//! What the sources of motion, avatars and views on the command line stand for.

use std::net::UdpSocket;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow, bail};
use bodycast_display::{Device, MainThread, ScreenError};
use bodycast_formats::recording::is_recording;
use bodycast_formats::{gltf, motion};
use bodycast_model::Avatar;
use bodycast_sensor::Clip;
use bodycast_sensor::camera::{CameraKind, DriverRequest, Purpose};

use crate::cameras::{SIMULATED, STAND_IN, camera_named, cast_subject, launcher};
use crate::cli::ViewMode;
use crate::console::note;
use crate::process::Process;
use crate::trees::{LiveCamera, Tracker};

const VMC: &str = "vmc://";

pub struct MotionSettings {
    pub repeats: bool,
    /// Who stands in front of a simulated camera.
    pub avatar: Option<PathBuf>,
    /// Kilobytes a minute.
    pub texture_budget: u32,
}

/// One for each body in the source. A camera must be plugged in.
pub async fn open_motion(
    source: PathBuf,
    settings: MotionSettings,
    process: &Process,
) -> Result<Vec<Tracker>> {
    let Some(mut kind) = camera_named(&source)? else {
        return process.compute(move || open_tracker(&source, settings.repeats)).await;
    };
    let launcher = launcher()?;
    match &mut kind {
        CameraKind::Simulated(simulation) => simulation.subject = settings.avatar,
        real => drop(process.finish(async { Ok(launcher.list(real).await?) }).await?),
    }
    cast_subject(&mut kind, Purpose::Tracking, process).await?;
    let request = DriverRequest { kind, purpose: Purpose::Tracking, repeats: settings.repeats, began: 0.0 };
    Ok(vec![Tracker::Camera(LiveCamera {
        launcher,
        request,
        bytes_per_minute: 1e3 * f64::from(settings.texture_budget),
    })])
}

fn open_tracker(source: &Path, repeats: bool) -> Result<Vec<Tracker>> {
    let Some(address) = source.to_str().and_then(|source| source.strip_prefix(VMC)) else {
        return Ok(open_clips(source, repeats)?.into_iter().map(Tracker::Recorded).collect());
    };
    let socket = UdpSocket::bind(address.trim_end_matches('/'))
        .and_then(|socket| socket.set_nonblocking(true).map(|()| socket));
    let socket = socket.map_err(|error| {
        anyhow!(
            "{}: cannot listen there ({error}); expected a free address such as {VMC}127.0.0.1:39539",
            source.display()
        )
    })?;
    note(format_args!("Tracker: {VMC}{}/", socket.local_addr()?));
    Ok(vec![Tracker::Vmc(Arc::new(socket))])
}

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

pub fn open_clips(source: &Path, repeats: bool) -> Result<Vec<Clip>> {
    match source.to_str() {
        Some(SIMULATED) => Ok(vec![Clip::simulated(STAND_IN, repeats)]),
        Some(live) if live.starts_with(VMC) => {
            bail!("{live}: a live tracker never ends; record it with `join --joints`")
        }
        _ if camera_named(source)?.is_some() => {
            bail!(
                "{}: a camera is tracked in a room; record it with `join --record`, and convert that",
                source.display()
            )
        }
        _ if is_recording(source) => {
            bail!("{}: is a recording of a room; play it with `bodycast replay`", source.display())
        }
        _ => Ok(Clip::of_bodies(motion::read(source)?.bodies, repeats)),
    }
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
    Ok(file.map(gltf::read).transpose()?.unwrap_or_else(|| STAND_IN.avatar()))
}
