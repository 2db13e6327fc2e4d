//! What the sources of motion on the command line stand for, and which of them has the body and which the face.

use std::net::UdpSocket;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow, bail};
use bodycast_formats::motion;
use bodycast_formats::recording::is_recording;
use bodycast_model::FaceFrame;
use bodycast_model::clock::Seconds;
use bodycast_sensor::Clip;
use bodycast_sensor::camera::{CameraKind, DriverRequest, Purpose};

use crate::cameras::{SIMULATED, STAND_IN, camera_named, cast_subject, launcher};
use crate::console::note;
use crate::process::Process;
use crate::trees::{FaceTracker, LiveCamera, Tracker};

const VMC: &str = "vmc://";
const LIVE_LINK: &str = "livelink://";

#[derive(Clone)]
pub struct MotionSettings {
    pub repeats: bool,
    /// Who stands in front of a simulated camera.
    pub avatar: Option<PathBuf>,
    /// Kilobytes a minute.
    pub texture_budget: u32,
}

#[derive(Default)]
pub struct Trackers {
    /// One for each body in their source.
    pub bodies: Vec<Tracker>,
    /// The first body's.
    pub face: Option<FaceTracker>,
}

impl Trackers {
    /// When the last of them ends, if that is known beforehand.
    pub fn end(&self) -> Option<Seconds> {
        let ends =
            self.bodies.first().map(Tracker::end).into_iter().chain(self.face.as_ref().map(FaceTracker::end));
        ends.collect::<Option<Vec<_>>>()?.into_iter().reduce(f64::max)
    }
}

pub enum Clips {
    Bodies(Vec<Clip>),
    Face(Clip<FaceFrame>),
}

enum Source {
    Bodies(Vec<Tracker>),
    Face(FaceTracker),
    /// It can be either.
    Vmc(Arc<UdpSocket>),
}

/// Of at most two sources. A camera must be plugged in.
pub async fn open_motion(
    sources: &[PathBuf],
    settings: MotionSettings,
    process: &Process,
) -> Result<Trackers> {
    let mut trackers = Trackers::default();
    let mut flexible = Vec::new();
    for source in sources {
        match open_source(source.clone(), settings.clone(), process).await? {
            Source::Bodies(_) if !trackers.bodies.is_empty() => {
                return Err(two_of(true, &sources[0], source));
            }
            Source::Face(_) if trackers.face.is_some() => return Err(two_of(false, &sources[0], source)),
            Source::Bodies(bodies) => trackers.bodies = bodies,
            Source::Face(face) => trackers.face = Some(face),
            Source::Vmc(socket) => flexible.push(socket),
        }
    }
    for socket in flexible {
        if trackers.bodies.is_empty() {
            trackers.bodies.push(Tracker::Vmc(socket));
        } else {
            trackers.face = Some(FaceTracker::Vmc(socket));
        }
    }
    Ok(trackers)
}

/// The error for two sources of the same part.
pub fn two_of(are_bodies: bool, first: &Path, second: &Path) -> anyhow::Error {
    let (part, other) = if are_bodies {
        ("body", "a face, such as a Live Link Face take")
    } else {
        ("face", "a body, such as a BVH file")
    };
    let problem = format!(
        "{} and {} both move the {part}; leave one out, or give {other} in its place",
        first.display(),
        second.display()
    );
    crate::cli::WrongCall(problem).into()
}

async fn open_source(source: PathBuf, settings: MotionSettings, process: &Process) -> Result<Source> {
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
    let bytes_per_minute = 1e3 * f64::from(settings.texture_budget);
    Ok(Source::Bodies(vec![Tracker::Camera(LiveCamera { launcher, request, bytes_per_minute })]))
}

fn open_tracker(source: &Path, repeats: bool) -> Result<Source> {
    let text = source.to_str().unwrap_or_default();
    Ok(if let Some(address) = text.strip_prefix(VMC) {
        Source::Vmc(listen(VMC, address, 39539)?)
    } else if let Some(address) = text.strip_prefix(LIVE_LINK) {
        Source::Face(FaceTracker::LiveLink(listen(LIVE_LINK, address, 11111)?))
    } else {
        match open_clips(source, repeats)? {
            Clips::Bodies(clips) => Source::Bodies(clips.into_iter().map(Tracker::Recorded).collect()),
            Clips::Face(clip) => Source::Face(FaceTracker::Recorded(clip)),
        }
    })
}

fn listen(scheme: &str, address: &str, usual_port: u16) -> Result<Arc<UdpSocket>> {
    let socket = UdpSocket::bind(address.trim_end_matches('/'))
        .and_then(|socket| socket.set_nonblocking(true).map(|()| socket));
    let socket = socket.map_err(|error| {
        anyhow!(
            "{scheme}{address}: cannot listen there ({error}); expected a free address such as {scheme}127.0.0.1:{usual_port}"
        )
    })?;
    note(format_args!("Tracker: {scheme}{}/", socket.local_addr()?));
    Ok(Arc::new(socket))
}

pub fn open_clips(source: &Path, repeats: bool) -> Result<Clips> {
    match source.to_str() {
        Some(SIMULATED) => Ok(Clips::Bodies(vec![Clip::simulated(STAND_IN, repeats)])),
        Some(live) if live.starts_with(VMC) => {
            bail!("{live}: a live tracker never ends; record it with `join --joints`")
        }
        Some(live) if live.starts_with(LIVE_LINK) => {
            bail!("{live}: a live tracker never ends; record it with `join --record`, and convert that")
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
        _ => {
            let motion::Motion { bodies, face, .. } = motion::read(source)?;
            Ok(if bodies.is_empty() {
                Clips::Face(Clip::of_face(face, repeats))
            } else {
                Clips::Bodies(Clip::of_bodies(bodies, repeats))
            })
        }
    }
}
