//! What the paths and words on the command line stand for.

use std::io::Write;
use std::net::UdpSocket;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow, bail};
use bodycast_display::{Device, MainThread, ScreenError};
use bodycast_figure::{PEOPLE, Person};
use bodycast_formats::capture::Capture;
use bodycast_formats::recording::is_recording;
use bodycast_formats::{check_writable, gltf, motion};
use bodycast_model::Avatar;
use bodycast_sensor::camera::{CameraKind, DriverRequest, Launcher, Purpose};
use bodycast_sensor::{Clip, FrameSource, SimulatedCamera};

use crate::cli::ViewMode;
use crate::console::note;
use crate::process::{Process, own_program};
use crate::trees::{LiveCamera, Tracker};

const SIMULATED: &str = "simulated";
const VMC: &str = "vmc://";

/// Whoever stands in when the user names no one.
const STAND_IN: &Person = &PEOPLE[0];

pub fn open_frames(source: &Path) -> Result<FrameSource> {
    Ok(if source == Path::new(SIMULATED) {
        simulate(STAND_IN)
    } else {
        FrameSource::Capture(Arc::new(Capture::open(source)?))
    })
}

pub fn simulate(person: &Person) -> FrameSource {
    FrameSource::Simulated(Arc::new(SimulatedCamera::front_and_back(person.name, person.avatar())))
}

pub fn camera_named(word: &Path) -> Result<Option<CameraKind>> {
    CameraKind::named(word).map_err(anyhow::Error::msg)
}

pub fn launcher() -> Result<Launcher> {
    Ok(Launcher { program: own_program()?, arguments: &["driver"] })
}

/// Gives a simulated camera the built-in person as a file, if it needs anyone, so that its driver starts at once.
pub async fn cast_subject(kind: &mut CameraKind, purpose: Purpose, process: &Process) -> Result<()> {
    let CameraKind::Simulated(simulation) = kind else { return Ok(()) };
    if simulation.subject.is_some() || !simulation.needs_images(purpose) {
        return Ok(());
    }
    let written = process.compute(|| {
        let mut file = tempfile::Builder::new().prefix("bodycast-").suffix(".glb").tempfile()?;
        file.write_all(&gltf::to_glb(&STAND_IN.avatar()))?;
        Ok(file.into_temp_path())
    });
    let file = written.await?;
    simulation.subject = Some(file.to_path_buf());
    process.delete_at_exit(file);
    Ok(())
}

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
    let order = DriverRequest { kind, purpose: Purpose::Tracking, repeats: settings.repeats, began: 0.0 };
    Ok(vec![Tracker::Camera(LiveCamera {
        launcher,
        order,
        bytes_a_minute: 1e3 * f64::from(settings.texture_budget),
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

/// Fails before any work is done if an output cannot be written, or would replace an input or another.
pub fn check_outputs(outputs: &[Option<&PathBuf>], inputs: &[Option<&PathBuf>]) -> Result<()> {
    let resolved = |path: &PathBuf| {
        path.canonicalize()
            .or_else(|_| std::path::absolute(path))
            .ok()
            .filter(|path| !path.exists() || path.is_file())
    };
    let mut taken: Vec<PathBuf> = inputs.iter().flatten().filter_map(|path| resolved(path)).collect();
    for output in outputs.iter().flatten() {
        check_writable(output)?;
        if resolved(output).is_some_and(|path| taken.contains(&path)) {
            bail!(
                "{}: is named twice, and would be overwritten; give each output a file of its own",
                output.display()
            );
        }
        taken.extend(resolved(output));
    }
    Ok(())
}
